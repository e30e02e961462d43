"""The book's side: the cash that it has recorded, what is still owed, and the command that pays each kind."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from ledger import History
from ledger.commands import ApplySuspense, Command, Contribute, ReturnPayment, SetOff, SettleInstruction
from ledger.commands.paying import OWN_VERBS, cells_paying, verb_paying
from ledger.derived.parties import in_place_of
from ledger.events import Event
from ledger.events.banking import CashMoved, InstructionEnded, PaymentsInstructed, RecoveryConverted, SuspenseEntered
from ledger.events.obligations import KINDS
from ledger.events.opening import AssetBroughtForward, BalanceBroughtForward
from ledger.instants import TICK, instant
from ledger.money import to_decimal, to_minor
from ledger.postings import Posting, postings_of
from ledger.postings.chart import cash
from ledger.revising import FIRST_REVISION
from ledger.state import State, evolve
from ledger.store.entries import Entry
from projections import view
from projections.reconciliation.fingerprints import IMPORTED, Fingerprint, fingerprint_in
from projections.reconciliation.statements import BankLine, Flowing
from projections.views.obligations import Due

_BANK = cash("")[:-1]
BROUGHT_FORWARD = (BalanceBroughtForward, AssetBroughtForward)  # cash that was at the bank already
# These may touch several services and suspense, where the bank sees one payment or none.
_ONE_PAYMENT = {ApplySuspense.verb, ReturnPayment.verb, SetOff.verb, SettleInstruction.verb}


@dataclass(slots=True, eq=False)
class Payment:
    """What one entry moved through the bank for one party. `references` and `kinds` are of the obligations it met.

    `references` also has the id of an instruction that it settled. `party` is empty for cash that is no party's.
    """

    entry: int
    ref: str
    command: str
    at: datetime
    day: date
    party: str
    service: str
    currency: str
    amount: int
    references: tuple[str, ...]
    kinds: frozenset[str]
    fingerprint: Fingerprint | None  # None if a person typed it in
    is_exchange: bool = False  # a recovery's change of currency, or what the bank's rate made of it

    @property
    def flowing(self) -> Flowing:
        return Flowing(self.day, self.currency, self.amount > 0)

    def may_pay(self, due: Due) -> bool:
        """It may have met another of the party's debts, but only one that is paid in the same way."""
        ways = {self.command, *(OWN_VERBS.get(kind, kind) for kind in self.kinds)}
        alike = not self.kinds or OWN_VERBS.get(due.kind, due.kind) in ways
        return alike and (self.party, self.service) == (due.party, due.service)


@dataclass(slots=True, eq=False)
class Owed:
    """An open obligation. `left` is what no line has paid yet, and is positive if the house is to get it."""

    due: Due
    left: int
    raised_at: datetime | None  # if that was within the days looked at
    release: str = ""

    def row(self, amount: int, *, quoting: bool = False) -> dict[str, object]:
        """The command that records a payment of it, as the cells of a journal."""
        target = self.release or (self.due.reference if quoting else "")
        return cells_paying(self.due, to_decimal(abs(amount), self.due.currency), target)

    @property
    def to_house(self) -> bool:
        return KINDS[self.due.kind].to_house

    @property
    def takes_more(self) -> bool:
        """Whether the book accepts a payment of more than is owed, and keeps the rest as a contribution."""
        return verb_paying(self.due) == Contribute.verb


class OtherPurpose(NamedTuple):
    """What a line is recorded as, if that is no payment of an open obligation."""

    party: str
    what: str
    reference: str = ""


class Lapsed(NamedTuple):
    """An entry that was imported for a bank's line, and is voided or later than the instant asked about."""

    entry: int
    ref: str
    fingerprint: Fingerprint
    voided_by: int | None
    at: datetime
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
    raised: dict[str, datetime] = field(default_factory=dict)  # the time of each recent obligation and instruction
    upgraded: datetime | None = None  # since when the book is past its first revision, within the days looked at

    def is_upgraded_by(self, line: BankLine) -> bool:
        """Whether the rules of the line's own time know suspense, returns and quoted references."""
        moment = line.at or instant(line.day, self.history.rulebook.zone, end_of_day=True)
        return self.upgraded is not None and self.upgraded <= moment

    def due(self, reference: str) -> Due | None:
        return self.owed[reference].due if reference in self.owed else self._ever_due.get(reference)

    def alike(self, due: Due) -> list[Owed]:
        """The open obligations that a payment of this one may go to, itself first."""
        own = (owed for owed in self.of_party(due.party) if debt_of(owed.due) == debt_of(due))
        found = (owed for owed in own if not owed.release or owed.due == due)
        return sorted(found, key=lambda owed: (owed.due != due, owed.due.raised))

    def rivals(self, due: Due) -> list[Owed]:
        """The open obligations that one command pays, so that a row must say which of them it is for."""
        own = self.of_party(due.party)
        return [owed for owed in own if owed.due.service == due.service and verb_paying(owed.due) == verb_paying(due)]

    def of_party(self, party: str) -> list[Owed]:
        return self._of_party.get(party, [])

    @cached_property
    def _of_party(self) -> dict[str, list[Owed]]:
        own: dict[str, list[Owed]] = {}
        for owed in self.owed.values():
            own.setdefault(owed.due.party, []).append(owed)
        return own

    @cached_property
    def _ever_due(self) -> dict[str, Due]:
        """This reads the whole book, so it waits until a line needs it."""
        rows = view("obligations", self.history).rows
        return {due.reference: due._replace(party=in_place_of(self.history.state, due.party)) for due in rows}


def book_side(history: History, since: datetime) -> BookSide:
    side = BookSide(history, lapsed=list(_lapsed(history, since)))
    state = history.at(since - TICK).state
    side.upgraded = since if state.revision > FIRST_REVISION else None
    for entry in history.entries(since):
        day = entry.at.astimezone(history.rulebook.zone).date()
        side.last_entries[day] = entry.at
        side.payments += _payments(state, entry, day)
        if state.revision > FIRST_REVISION:
            side.upgraded = side.upgraded or entry.at
        for event in entry.events:
            for named in event.orders if isinstance(event, PaymentsInstructed) else (event,):
                side.raised.setdefault(getattr(named, "id", ""), entry.at)
    for payment in side.payments:
        payment.party = in_place_of(history.state, payment.party)
    releases = {release.obligation: release.ref for release in history.state.releases.values()}
    for due in view("obligations", history, unsettled=True).rows:
        left = to_minor(due.outstanding, due.currency) * (1 if KINDS[due.kind].to_house else -1)
        side.owed[due.reference] = Owed(due, left, side.raised.get(due.reference), releases.get(due.reference, ""))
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
            yield Lapsed(entry.slot, ref, fingerprint, voided_by, entry.at, day, entry.command)


def cash_postings(events: Iterable[Event]) -> Iterator[Posting]:
    return (posting for posting in postings_of(events) if posting.account[: len(_BANK)] == _BANK)


class _Payer(NamedTuple):
    party: str
    service: str
    currency: str


def _payments(state: State, entry: Entry, day: date) -> Iterator[Payment]:
    """Moves the state past the entry. No event says which demand a contribution met, so the state is watched."""
    sums = _sums(entry)
    before = [(each, each.paid) for payer in sums for each in state.obligations.get(payer.party, {}).values()]
    evolve(state, entry.at, entry.events)
    ended = (state.banking.instructions.get(e.instruction) for e in entry.events if isinstance(e, InstructionEnded))
    instructed = [name for each in ended if each for name in (each.order.reference, each.order.id)]
    for (party, service, currency), amount in sums.items():
        met = {each.id: each.kind for each, paid in before if each.paid > paid and each.party == party}
        if amount:
            yield Payment(
                entry=entry.slot,
                ref=entry.ref,
                command=entry.verb,
                at=entry.at,
                day=day,
                party=party,
                service=service,
                currency=currency,
                amount=amount,
                references=tuple(dict.fromkeys((*met, *instructed))),
                kinds=frozenset(met.values()),
                fingerprint=fingerprint_in(entry.ref),
                is_exchange=not party and any(map(_is_exchange, entry.events)),
            )


def _is_exchange(event: Event) -> bool:
    return isinstance(event, RecoveryConverted) or (isinstance(event, CashMoved) and event.purpose == "exchange")


def _sums(entry: Entry) -> dict[_Payer, int]:
    sums: dict[_Payer, int] = {}
    for event in (each for each in entry.events if not isinstance(each, BROUGHT_FORWARD)):
        for posting in cash_postings([event]):
            payer = _Payer(_party(event), getattr(event, "service", ""), posting.currency)
            sums[payer] = sums.get(payer, 0) + posting.amount
    if entry.verb not in _ONE_PAYMENT and not any(isinstance(event, SuspenseEntered) for event in entry.events):
        return sums
    whole: dict[_Payer, int] = {}
    for payer, amount in sums.items():
        first = max((each for each in sums if each.currency == payer.currency), key=lambda each: bool(each.service))
        whole[first] = whole.get(first, 0) + amount
    return whole


def _party(event: Event) -> str:
    if isinstance(event, CashMoved | RecoveryConverted):  # the defaulter is not the one who is paid
        return ""
    return str(getattr(event, "party", "") or getattr(event, "defaulter", "") or getattr(event, "bank", ""))
