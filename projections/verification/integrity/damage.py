"""Keeping what is found wrong with the entries, so that a check can go on."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.store.entries import Damaged
from projections.verification.outcomes import LISTED

# What folding and posting may raise on events that no book would have let through.
UNFIT = (
    *(LookupError, ValueError, TypeError, AttributeError, ArithmeticError),
    *(StopIteration, RuntimeError, AssertionError),
)


class Flaw(NamedTuple):
    """What one check found wrong, and the first entry concerned."""

    entry: int
    message: str


class DamageFound:
    """The earliest damaged entries, each with the first thing found wrong. `more` says that there are others."""

    def __init__(self) -> None:
        self._messages: dict[int, str] = {}
        self.more = False

    def add(self, damage: Damaged) -> None:
        self._messages.setdefault(damage.entry, damage.message)
        if len(self._messages) > LISTED:
            del self._messages[max(self._messages)]
            self.more = True

    def __iter__(self) -> Iterator[Flaw]:
        return (Flaw(number, self._messages[number]) for number in sorted(self._messages))
