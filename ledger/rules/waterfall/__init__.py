"""The waterfall. `run` covers one round's losses from a position; `true_up` posts how that differs from the book."""

from ledger.topics import import_topics

import_topics(__name__)
