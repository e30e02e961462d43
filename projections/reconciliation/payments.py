"""The book's side: the cash that it has recorded, what is still owed, and the command that pays each kind."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from ledger import History
from ledger.commands import COMMANDS, Command
from ledger.events import Event
from ledger.events.obligations import KINDS
from ledger.instants import TICK
from ledger.money import to_decimal, to_minor
from ledger.state import State, evolve
from ledger.store.entries import Entry
from ledger.values import CONTRIBUTION
from projections import view
from projections.postings import postings_of
from projections.postings.chart import cash
from projections.reconciliation.fingerprints import IMPORTED, Fingerprint, fingerprint_in
from projections.reconciliation.statements import Flowing
from projections.views.obligations import Due

_BANK = cash("")[:-1]
_COMMANDS = {
    "contribution": "contribute",
    "replenishment": "contribute",
    "deficit": "contribute",
    "transition-funding": "contribute",
    "capital-refill": "fund-capital",
    "cash-call": "pay-cash-call",
    "guarantee": "pay-guarantee",
    "redistribution": "pay-redistribution",
    "exit-release": "repay-contribution",
}


@dataclass(slots=True, eq=False)
class Payment:
    """What one entry moved through the bank for one party. `references` and `kinds` are of the obligations it met."""

    entry: int
    ref: str
    command: str
    day: date
    party: str
    service: str
    currency: str
    amount: int
    references: tuple[str, ...]
    kinds: frozenset[str]
    fingerprint: Fingerprint | None  # None if a person typed it in

    @property
    def flowing(self) -> Flowing:
        return Flowing(self.day, self.currency, self.amount > 0)

    def may_pay(self, due: Due) -> bool:
        """It may have met another of the party's debts, but only one that is paid in the same way."""
        ways = {self.command, *(_COMMANDS.get(kind, kind) for kind in self.kinds)}
        alike = not self.kinds or _COMMANDS.get(due.kind, due.kind) in ways
        return alike and (self.party, self.service) == (due.party, due.service)


@dataclass(slots=True, eq=False)
class Owed:
    """An open obligation. `left` is what no line has paid yet, and is positive if the house is to get it."""

    due: Due
    left: int
    raised_at: datetime | None  # if that was within the days looked at
    release: str = ""

    def row(self, amount: int) -> dict[str, object] | None:
        """The command that records a payment of it, as the cells of a journal."""
        due = self.due
        command = self._command()
        if command is None:
            return None
        cells = {
            "member": due.party,
            "service": due.service,
            "amount": to_decimal(abs(amount), due.currency),
            "currency": due.currency,
            "tranche": "" if due.tranche == CONTRIBUTION else due.tranche,
            "kind": due.kind,
            "target": self.release,
        }
        return {"command": command, **{name: cells[name] for name in COMMANDS[command].model_fields if name in cells}}

    def _command(self) -> str | None:
        due = self.due
        if self.release:
            return "settle-release"
        if due.kind == "cash-call" and not due.service:  # a tranche that all services share
            return "fund-capital"
        if KINDS[due.kind].claim and not due.service:  # a claim's own command needs a service
            return "record-payment"
        return _COMMANDS.get(due.kind) or ("record-payment" if KINDS[due.kind].claim else None)

    @property
    def to_house(self) -> bool:
        return KINDS[self.due.kind].to_house

    @property
    def takes_more(self) -> bool:
        """Whether the book accepts a payment of more than is owed, and keeps the rest as a contribution."""
        return self._command() == "contribute"


class Lapsed(NamedTuple):
    """An entry that was imported for a bank's line, and is voided or later than the instant asked about."""

    entry: int
    ref: str
    fingerprint: Fingerprint
    voided_by: int | None
    day: date
    command: Command

    def records(self, row: Mapping[str, object]) -> bool:
        """Whether its command is the one in these cells."""
        filled = {name: value for name, value in row.items() if value != "" and name != "command"}
        same = all(getattr(self.command, name, None) == value for name, value in filled.items())
        return same and self.command.verb == row["command"]


def debt_of(due: Due) -> tuple[str, ...]:
    """Obligations that agree in this are paid as one."""
    return due.party, due.kind, due.service, due.currency, due.tranche


@dataclass
class BookSide:
    history: History
    payments: list[Payment] = field(default_factory=list)
    lapsed: list[Lapsed] = field(default_factory=list)
    owed: dict[str, Owed] = field(default_factory=dict)  # by payment reference
    last_entries: dict[date, datetime] = field(default_factory=dict)  # the time of each day's last entry

    def due(self, reference: str) -> Due | None:
        return self.owed[reference].due if reference in self.owed else self._ever_due.get(reference)

    def alike(self, due: Due) -> list[Owed]:
        """The open obligations that a payment of this one may go to, itself first. The book pays the oldest."""
        found = (owed for owed in self._debts.get(debt_of(due), ()) if not owed.release or owed.due == due)
        return sorted(found, key=lambda owed: (owed.due != due, owed.due.raised))

    @cached_property
    def _debts(self) -> dict[tuple[str, ...], list[Owed]]:
        debts: dict[tuple[str, ...], list[Owed]] = {}
        for owed in self.owed.values():
            debts.setdefault(debt_of(owed.due), []).append(owed)
        return debts

    @cached_property
    def _ever_due(self) -> dict[str, Due]:
        """This reads the whole book, so it waits until a line needs it."""
        return {due.reference: due for due in view("obligations", self.history).rows}


def book_side(history: History, since: datetime) -> BookSide:
    side = BookSide(history, lapsed=list(_lapsed(history, since)))
    raised: dict[str, datetime] = {}
    state = history.at(since - TICK).state
    for entry in history.entries(since):
        day = entry.at.astimezone(history.rulebook.zone).date()
        side.last_entries[day] = entry.at
        side.payments += _payments(state, entry, day)
        for event in entry.events:
            raised.setdefault(getattr(event, "id", ""), entry.at)
    releases = {release.obligation: release.ref for release in history.state.releases.values()}
    for due in view("obligations", history, unsettled=True).rows:
        left = to_minor(due.outstanding, due.currency) * (1 if KINDS[due.kind].to_house else -1)
        side.owed[due.reference] = Owed(due, left, raised.get(due.reference), releases.get(due.reference, ""))
    return side


def _lapsed(history: History, since: datetime) -> Iterator[Lapsed]:
    """A restatement keeps its entry's ref, so whatever replaces the last entry with a ref is a void."""
    latest = {entry.ref: entry for entry in history.recorded(since=since, holding=[IMPORTED.encode()])}
    replacements = history.replacements() if latest else {}
    for ref, entry in latest.items():
        fingerprint = fingerprint_in(ref)
        voided_by = replacements.get(entry.number)
        if fingerprint and (voided_by or entry.at > history.as_of):
            day = entry.at.astimezone(history.rulebook.zone).date()
            yield Lapsed(entry.slot, ref, fingerprint, voided_by, day, entry.command)


def _payments(state: State, entry: Entry, day: date) -> Iterator[Payment]:
    """Moves the state past the entry. No event says which demand a contribution met, so the state is watched."""
    sums: dict[tuple[str, str, str], int] = {}
    for event in entry.events:
        for posting in postings_of([event]):
            if posting.account[: len(_BANK)] == _BANK:
                key = (_party(event), getattr(event, "service", ""), posting.currency)
                sums[key] = sums.get(key, 0) + posting.amount
    before = [(each, each.paid) for party, _, _ in sums for each in state.obligations.get(party, {}).values()]
    evolve(state, entry.at, entry.events)
    for (party, service, currency), amount in sums.items():
        met = {each.id: each.kind for each, paid in before if each.paid > paid and each.party == party}
        if amount:
            yield Payment(
                entry=entry.slot,
                ref=entry.ref,
                command=entry.verb,
                day=day,
                party=party,
                service=service,
                currency=currency,
                amount=amount,
                references=tuple(met),
                kinds=frozenset(met.values()),
                fingerprint=fingerprint_in(entry.ref),
            )


def _party(event: Event) -> str:
    return str(getattr(event, "party", "") or getattr(event, "defaulter", "") or getattr(event, "bank", ""))
