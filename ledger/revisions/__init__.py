"""The corrections that each revision of the rules made, each with the behaviour that it replaced."""

from ledger.topics import import_topics

import_topics(__name__)
