"""A merger. The first two events tell what passes, and post it; the last one moves it."""

from collections.abc import Iterable

from ledger.events import Event
from ledger.events.base import Movement, PartyAmount
from ledger.keys import Party


class HoldingPassedOn(PartyAmount):
    """Cash, or the nominal amount of another `asset`, becomes the successor's. `currency` is the asset's."""

    successor: Party
    asset: str

    def movements(self) -> Iterable[Movement]:
        what = "cash" if self.asset == self.currency else f"{self.asset}, quantity"
        yield from self.movement(f"passes on {what}")
        yield Movement(self.successor, self.service, f"takes over {what}", self.currency, self.amount)


class ClaimsPassedOn(PartyAmount):
    """What a party owes the house or is to be called for, net of what it is owed, becomes the successor's."""

    successor: Party

    def movements(self) -> Iterable[Movement]:
        what = "debts" if self.amount > 0 else "claims"
        yield Movement(self.party, self.service, f"passes on {what} of", self.currency, abs(self.amount))
        yield Movement(self.successor, self.service, f"takes over {what} of", self.currency, abs(self.amount))


class MembersMerged(Event):
    """From this instant the two count as one, under the successor's name, in old defaults too."""

    party: Party
    successor: Party
