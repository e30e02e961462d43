"""Members' statements: each change in what is called and what is posted, line by line."""

from collections.abc import Collection, Iterable, Iterator
from copy import copy
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

from msgspec.structs import asdict

from ledger import History
from ledger.derived.deadlines import stated_exit_releases
from ledger.derived.exits import takes_effect
from ledger.derived.valuation import held
from ledger.events.returns import ObligationReopened
from ledger.instants import BEGINNING, TICK
from ledger.money import to_decimal
from ledger.records.fund import State
from ledger.records.obligations import Obligation
from ledger.refusals import Refusal
from ledger.store.entries import Entry
from ledger.store.packing import pack, unpack
from ledger.store.snapshots import fold
from ledger.store.waypoints import Resumed
from ledger.values import CONTRIBUTION
from projections.declaration import Money
from projections.figures import sole_party


class StatementLine(NamedTuple):
    """One line of a statement. In each account, the opening and the movements add up to the closing.

    Columns:
        account: The contribution or tranche, or a kind of obligation with the direction in which it is due.
        day: The day of the line.
        entry: The entry that made the movement. Empty if time alone did, and for an opening or closing line.
        description: The command behind the movement, or what else the line is.
        called: What was asked for: the requirement, or the amount of the obligations. In a movement, its change.
        posted: What was provided: the value held, or the amount paid. In a movement, its change.
        line: opening, movement or closing.
        at: The instant of the line.
        ref: The reference of the entry.
    """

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

    def __init__(self, state: State, party: str, zone: ZoneInfo) -> None:
        self.state = state
        self.party = party
        self.zone = zone
        self._seen = state.now
        self._settled: _Sums = {}
        self._movements: dict[_Account, list[StatementLine]] = {}
        # Of an obligation that is brought forward, only what is still outstanding belongs to the period.
        self._exits = self._exit_releases()
        for o in (*state.obligations.get(party, {}).values(), *self._exits.values()):
            self._add(self._settled, o, -o.paid, -o.paid)
        self._opening = self._closing = self._sums()

    def carried_to(self, state: State) -> Self:
        """One that goes on from here with a copy of the state, and leaves this one as it is."""
        twin = copy(self)
        twin.state = state
        twin._settled = dict(self._settled)
        twin._movements = {key: list(lines) for key, lines in self._movements.items()}
        return twin

    @staticmethod
    def _add(sums: _Sums, o: Obligation, called: int, posted: int) -> None:
        if o.kind != CONTRIBUTION:  # that demand is the gap between called and posted in the account itself
            direction = "to" if o.kind.to_house else "from"
            key = _Account(o.service, o.currency, True, f"{o.kind}, due {direction} the house")
            was = sums.get(key, (0, 0))
            sums[key] = (was[0] + called, was[1] + posted)

    def settle(self, o: Obligation) -> None:
        self._add(self._settled, o, o.amount, o.paid)

    def unsettle(self, event: ObligationReopened) -> None:
        """Before the event is applied. A payment that goes back lowers what is posted, and calls nothing."""
        held = self.state.obligations.get(self.party, {}).get(event.id)
        settled = max(0, event.amount - (held.paid if held else 0))
        self._add(self._settled, Obligation(**asdict(event)), -settled, -settled)

    def _exit_releases(self) -> dict[str, Obligation]:
        state = self.state
        if self.party not in state.exits and self.party not in state.service_exits:
            return {}
        accounts = (account for account in state.accounts.values() if account.party == self.party)
        return {release.id: release for release in stated_exit_releases(state, accounts)}

    def _follow_exit(self) -> None:
        """A leaver's release is in no archive, so what was paid of one is kept here when the party joins anew."""
        earlier = self._exits
        self._exits = self._exit_releases()
        for gone in (release for id, release in earlier.items() if id not in self._exits):
            self.settle(replace(gone, amount=gone.paid))

    def _sums(self) -> _Sums:
        state = self.state
        sums = dict(self._settled)
        for o in (*state.obligations.get(self.party, {}).values(), *self._exits.values()):
            self._add(sums, o, o.amount, o.paid)
        for a in state.accounts.values():
            if a.party == self.party:
                sums[_Account(a.service, a.currency, False, a.tranche)] = (a.required, held(state, a))
        return sums

    def _line(
        self, key: _Account, kind: str, at: datetime, sums: tuple[int, int], words: str = "", entry: Entry | None = None
    ) -> StatementLine:
        called, posted = (to_decimal(amount, key.currency) for amount in sums)
        local = at.astimezone(self.zone)
        number = entry.number if entry else None
        ref = entry.ref if entry else ""
        where = (self.party, key.service, key.currency, key.name)
        return StatementLine(*where, local.date(), number, words or kind, called, posted, kind, local, ref)

    def catch_up(self, at: datetime, entry: Entry | None = None) -> None:
        """Give a line to each change since the last, which is the entry's work or else that of time."""
        since = self._seen
        self.state.now = at
        services = () if entry else ("", *self.state.service_exits.get(self.party, ()))
        for leaves in sorted(filter(None, (takes_effect(self.state, self.party, service) for service in services))):
            self.state.now = at
            if since < leaves <= at and self._exit_releases().keys() - self._exits.keys():
                self._note(leaves, "exit takes effect")
        self._note(at, _described(entry) if entry else "revaluation", entry)

    def _note(self, at: datetime, words: str, entry: Entry | None = None) -> None:
        self.state.now = self._seen = at
        self._follow_exit()
        before = self._closing
        self._closing = self._sums()
        for key in {**before, **self._closing} if before != self._closing else ():
            was = before.get(key, (0, 0))
            now = self._closing.get(key, (0, 0))
            if was != now:
                change = (now[0] - was[0], now[1] - was[1])
                self._movements.setdefault(key, []).append(self._line(key, "movement", at, change, words, entry))

    def lines(self, since: datetime | None, end: datetime) -> Iterator[StatementLine]:
        self.catch_up(end)
        opening = self._opening
        closing = self._closing
        movements = self._movements
        start = since or min((own[0].at for own in movements.values()), default=end)
        for key in sorted({*opening, *closing, *movements}):
            if key in movements or any(opening.get(key, ())):
                yield self._line(key, "opening", start, opening.get(key, (0, 0)))
                yield from movements.get(key, ())
                yield self._line(key, "closing", end, closing.get(key, (0, 0)))


class _Paused(NamedTuple):
    """A walk for all the members, from which each of them can go on alone."""

    state: bytes
    members: dict[str, _Member]


class _StatementWalk(NamedTuple):
    state: State
    members: dict[str, _Member]

    @classmethod
    def from_start(cls, history: History, parties: Iterable[str], start: datetime) -> Self:
        state = history.at(start - TICK).state
        members = {party: _Member(state, party, history.rulebook.zone) for party in parties}
        return cls(state, members).through(history.entries(start))

    @classmethod
    def from_pause(cls, found: Resumed[_Paused], parties: Iterable[str]) -> Self:
        return cls.on(unpack(found.value.state), found.value, parties).through(found.rest)

    @classmethod
    def on(cls, state: State, paused: _Paused, parties: Iterable[str]) -> Self:
        return cls(state, {party: paused.members[party].carried_to(state) for party in parties})

    def paused(self) -> _Paused:
        return _Paused(pack(self.state), self.members)

    def through(self, entries: Iterable[Entry]) -> Self:
        members = self.members
        settled: list[Obligation] = []
        self.state.archive = settled
        for entry in entries:
            sole = sole_party(entry)
            concerned = [*members.values()] if sole is None else [members[sole]] if sole in members else []
            for member in concerned:
                member.catch_up(entry.at)
            for event in entry.events:
                if isinstance(event, ObligationReopened) and event.party in members:
                    members[event.party].unsettle(event)
            fold(self.state, entry)
            while settled:
                if (o := settled.pop()).party in members:
                    members[o.party].settle(o)
            for member in concerned:
                member.catch_up(entry.at, entry)
        return self


def statements(history: History, parties: Collection[str], since: datetime | None) -> dict[str, list[StatementLine]]:
    """The statement of each party, from one walk through the period."""
    start = since or BEGINNING + TICK
    if start > history.as_of:
        message = f"since {start.astimezone(history.rulebook.zone):%Y-%m-%d %H:%M} is later than the statement's end"
        raise Refusal("option-is-invalid", message, field="since")
    found = walk_for_all(history, since) if history.can_resume(("statements", since)) else None
    if not (found and all(party in found.value.members for party in parties)):
        walk = _StatementWalk.from_start(history, parties, start)
    elif any(sole_party(entry) in (None, *parties) for entry in found.rest):
        walk = _StatementWalk.from_pause(found, parties)
    else:  # nothing since the pause concerns them, so the walk changes only the state's `now`
        walk = _StatementWalk.on(copy(history.state), found.value, parties)
    return {party: list(member.lines(since, history.as_of)) for party, member in walk.members.items()}


def walk_for_all(history: History, since: datetime | None) -> Resumed[_Paused] | None:
    """Has a server walk the period once for all members, so that the statement of each then comes at once."""
    return history.shared(("statements", since), lambda: _resumed_walk(history, since))


def _resumed_walk(history: History, since: datetime | None) -> Resumed[_Paused] | None:
    return history.resumed(
        ("statements", since),
        lambda: _StatementWalk.from_start(history, history.state.members, since or BEGINNING + TICK).paused(),
        lambda found: _StatementWalk.from_pause(found, found.value.members).paused(),
        since,
    )


def _described(entry: Entry) -> str:
    return entry.verb + (f" (restates {entry.slot})" if entry.slot != entry.number else "")
