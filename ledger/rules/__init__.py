"""`decide(state, command, occasion)` gives a command's events or refuses it. It is pure."""

from ledger.rules.deciding import Occasion, decide
from ledger.topics import import_topics

__all__ = ["Occasion", "decide"]

import_topics(__name__)
