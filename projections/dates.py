"""The days that a book has fixed, so that two runs of it or two of its states can be compared by them."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from ledger.derived.deadlines import current_obligations, on_its_day
from ledger.derived.exits import exit_date
from ledger.records.obligations import Obligation
from ledger.state import State
from ledger.values import HOUSE


class PartyDate(NamedTuple):
    """Names one day. `reference` is that of the payment or request, if it is about one."""

    party: str
    service: str
    what: str
    reference: str = ""

    @property
    def order(self) -> tuple[str, ...]:
        """Tables list each kind of day for all parties before the next."""
        return self.service, self.what, self.party, self.reference


Dates = dict[PartyDate, date]


def dates(state: State, settled: Iterable[Obligation] = ()) -> Dates:
    """When each sum is due and each answer owed, when each exit takes effect, and when each fence falls."""
    found: Dates = {}
    for o in (*current_obligations(state), *(on_its_day(state, each) for each in settled)):
        if o.amount:
            found[PartyDate(o.party, o.service, f"{o.kind} is due", o.id)] = o.due
    for release in (each for each in state.releases.values() if not each.due):
        found[PartyDate(release.party, release.service, "release is to be answered", release.ref)] = release.answer_by
    for name, service, notice in state.exit_notices():
        if day := exit_date(state, name, service):
            found[PartyDate(name, service, "exit date")] = day
        elif notice.answer_by:
            found[PartyDate(name, service, "exit notice is to be answered")] = notice.answer_by
    for service, periods in state.periods.items():
        for period in periods:
            found[PartyDate(period.defaults[0].defaulter, service, "interim period ends")] = period.last_day
    for service, day in state.refill_windows.items():
        found[PartyDate(HOUSE, service, "refills regain their rank")] = day
    return found


def moved_dates(*sides: Dates) -> Iterator[PartyDate]:
    """Those that the sides do not agree on. A payment that only one side has is a difference of money, not of date."""
    for key in sorted({key for side in sides for key in side}, key=lambda key: key.order):
        days = {side.get(key) for side in sides}
        if len(days - {None} if key.reference else days) > 1:
            yield key
