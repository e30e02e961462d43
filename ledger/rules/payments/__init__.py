"""Money that settles a claim, or comes back from an estate, an insurer or a bank."""

from ledger.topics import import_topics

import_topics(__name__)
