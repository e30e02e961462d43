from collections.abc import Iterable
from datetime import date

from ledger.events.base import Event, Movement, PartyAmount
from ledger.keys import Party, ServiceName


class MemberAdmitted(Event):
    """`funder` is the party that contributes for it: itself, its sponsor, the house, or nobody."""

    party: Party
    service: ServiceName
    funder: Party
    category: str = ""
    sponsor: Party = ""
    separate: bool = False


class RequirementNotified(PartyAmount):
    """What the party then lacks is owed by `due`, as the obligation `id`, beyond what it already owes by then."""

    id: str
    due: date
    clause: str
    scheduled: bool = False  # `due` is a contribution day
    excused: int = 0  # the part that was drawn after the day of determination, and is not owed

    def movements(self) -> Iterable[Movement]:
        return self.movement("is required to hold", self.due, level=True)


class RequirementReset(PartyAmount):
    """A change for the sake of a replenishment, which leaves the last ordinary notification standing."""

    clause: str

    def movements(self) -> Iterable[Movement]:
        return self.movement("is required to hold", level=True)


class FundedPartSet(PartyAmount):
    """The part of its funder's requirement that stands for a sponsored or exempt participant."""

    def movements(self) -> Iterable[Movement]:
        return self.movement("is contributed for, with", level=True)


class AdjustmentSet(PartyAmount):
    """A sum, perhaps negative, that each calculation adds to the party's requirement."""

    def movements(self) -> Iterable[Movement]:
        return self.movement("has its calculations adjusted by", level=True)


class ContributionDayAdded(Event):
    """A contribution day beside the rulebook's yearly ones."""

    service: ServiceName
    day: date
