"""A default, from its declaration to the posting of who bears it."""

from ledger.topics import import_topics

import_topics(__name__)
