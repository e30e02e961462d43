from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from pydantic import Field

from ledger import Entry, History, Refusal
from ledger.events.obligations import KINDS
from ledger.instants import BEGINNING, TICK, instant
from ledger.money import to_decimal
from ledger.state import State
from ledger.state.valuation import held
from ledger.store.snapshots import fold
from ledger.values import CONTRIBUTION, Name
from projections.declaration import AUDIT, Filters, Money, Note, declare
from projections.figures import sole_party


class StatementOptions(Filters):
    member: Name = Field(description="The member, or HOUSE")
    since: Name | None = Field(None, description="When the period begins. Default: with the book")


class Line(NamedTuple):
    """`line` is opening, movement or closing. In each account, opening and movements add up to closing."""

    party: str
    service: str
    currency: str
    account: str
    day: date
    entry: int | None
    description: str
    called: Money
    posted: Money
    line: str
    at: datetime
    ref: str


class _Account(NamedTuple):
    service: str
    currency: str
    owed: bool  # an obligation, rather than money in the fund
    name: str


_Sums = dict[_Account, tuple[int, int]]


class _Member:
    """Reads one party's sums, called and posted, off a state as it is folded."""

    def __init__(self, state: State, party: str) -> None:
        self.state, self.party = state, party
        self._settled: _Sums = {}
        state.archive = []
        # Of an obligation that is brought forward, only what is still outstanding belongs to the period.
        for o in state.obligations.get(party, {}).values():
            self._add(self._settled, o.kind, o.service, o.currency, -o.paid, -o.paid)

    @staticmethod
    def _add(sums: _Sums, kind: str, service: str, currency: str, called: int, posted: int) -> None:
        if kind != CONTRIBUTION:  # that demand is the gap between called and posted in the account itself
            key = _Account(service, currency, True, f"{kind}, due {'to' if KINDS[kind].to_house else 'from'} the house")
            was = sums.get(key, (0, 0))
            sums[key] = (was[0] + called, was[1] + posted)

    def sums(self) -> _Sums:
        state = self.state
        for o in state.archive or ():
            if o.party == self.party:
                self._add(self._settled, o.kind, o.service, o.currency, o.amount, o.paid)
        state.archive, sums = [], dict(self._settled)
        for o in state.obligations.get(self.party, {}).values():
            self._add(sums, o.kind, o.service, o.currency, o.amount, o.paid)
        for a in state.accounts.values():
            if a.party == self.party:
                sums[_Account(a.service, a.currency, False, a.tranche)] = (a.required, held(state, a))
        return sums


@declare(Line, group=AUDIT, sections=("party", "service", "currency", "account"), extras=("ref", "line", "at"))
def statement(history: History, options: StatementOptions) -> Iterator[Line | Note]:
    """A member's accounts over a period: opening, movements and closing, called beside posted."""
    zone, party, end = history.rulebook.zone, options.member, history.as_of
    start = instant(options.since, zone, field="since") if options.since else BEGINNING + TICK
    if start > end:
        raise Refusal("option-is-invalid", f"since {options.since} is later than the statement's end", field="since")
    member = _Member(history.at(start - TICK).state, party)
    opening = closing = member.sums()
    movements: dict[_Account, list[Line]] = {}

    def line(key: _Account, kind: str, at: datetime, sums: tuple[int, int], entry: Entry | None = None) -> Line:
        called, posted = (to_decimal(amount, key.currency) for amount in sums)
        words = _described(entry) if entry else "revaluation" if kind == "movement" else kind
        local, number, ref = at.astimezone(zone), entry.number if entry else None, entry.ref if entry else ""
        where = (party, key.service, key.currency, key.name)
        return Line(*where, local.date(), number, words, called, posted, kind, local, ref)

    def catch_up(at: datetime, entry: Entry | None = None) -> None:
        nonlocal closing
        member.state.now = at
        before, closing = closing, member.sums()
        for key in {**before, **closing} if before != closing else ():
            was, now = before.get(key, (0, 0)), closing.get(key, (0, 0))
            if was != now:
                change = (now[0] - was[0], now[1] - was[1])
                movements.setdefault(key, []).append(line(key, "movement", at, change, entry))

    for entry in history.entries(start):
        if sole_party(entry) not in (None, party):
            fold(member.state, entry)
            continue
        catch_up(entry.at)
        fold(member.state, entry)
        catch_up(entry.at, entry)
    catch_up(end)
    if not options.since:
        start = min((own[0].at for own in movements.values()), default=end)
    for key in sorted({*opening, *closing, *movements}):
        if key in movements or any(opening.get(key, ())):
            yield line(key, "opening", start, opening.get(key, (0, 0)))
            yield from movements.get(key, ())
            yield line(key, "closing", end, closing.get(key, (0, 0)))


def _described(entry: Entry) -> str:
    return entry.verb + (f" (restates {entry.slot})" if entry.slot != entry.number else "")
