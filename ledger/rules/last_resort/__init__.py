"""The tools that follow the waterfall."""

from ledger.topics import import_topics

import_topics(__name__)
