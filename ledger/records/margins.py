"""Members' initial margin and volume, for as long as a calculation can look back."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from ledger.keys import ByParty, ByService, Party, ServiceName

SWEPT = 20  # dropped days leave the lists so many at a time, as that goes through every account


@dataclass(slots=True)
class Daily:
    """One service's figures, by party and account. Each list lines up with `days`, and may stop short of its end."""

    days: list[date] = field(default_factory=list)
    margins: ByParty[dict[str, list[int | None]]] = field(default_factory=dict)
    volumes: ByParty[dict[str, list[Decimal | None]]] = field(default_factory=dict)
    dropped: date | None = None  # the last day that is no longer kept

    def between(self, first: date, last: date) -> slice:
        kept = bisect_right(self.days, self.dropped or date.min)
        return slice(bisect_left(self.days, first, kept), bisect_right(self.days, last, kept))

    def place_for(self, day: date) -> int:
        """The day's place in each list, which is made if there is none."""
        place = bisect_left(self.days, day)
        if self.days[place : place + 1] != [day]:
            self.days.insert(place, day)
            for table in (self.margins, self.volumes):
                for accounts in table.values():
                    for figures in accounts.values():
                        if place < len(figures):
                            figures.insert(place, None)
        return place

    def drop_before(self, day: date) -> None:
        if count := bisect_left(self.days, day):
            self.dropped = max(self.days[count - 1], self.dropped or date.min)
        if count >= SWEPT:
            del self.days[:count]
            for table in (self.margins, self.volumes):
                for accounts in table.values():
                    for figures in accounts.values():
                        del figures[:count]


@dataclass(slots=True)
class Margins:
    """Each member's latest margin, and the daily figures that a calculation may still need."""

    last: ByService[ByParty[dict[str, int]]] = field(default_factory=dict)  # by margin account
    daily: ByService[Daily] = field(default_factory=dict)

    def latest(self, party: Party, service: ServiceName) -> int | None:
        """The party's latest margin over all its accounts, or None if none was ever recorded."""
        accounts = self.last.get(service, {}).get(party)
        return sum(accounts.values()) if accounts else None
