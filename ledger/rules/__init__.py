"""`decide(state, command, occasion)` gives a command's events or refuses it. It is pure."""

from ledger.rules.deciding import Occasion, decide

__all__ = ["Occasion", "decide"]
