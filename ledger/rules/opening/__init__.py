"""The position with which a book opens: members, holdings, old defaults, obligations, and the totals that check it."""

from ledger.topics import import_topics

import_topics(__name__)
