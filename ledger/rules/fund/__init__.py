"""The fund between defaults: who takes part, what each must hold, and money in and out."""

from ledger.topics import import_topics

import_topics(__name__)
