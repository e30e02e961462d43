"""A whole book in a few lines, for someone who has just been handed its export."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from ledger import Book, History
from ledger.commands.book import Init, Upgrade, Void
from ledger.derived.parties import details_of
from ledger.instants import BEGINNING, TICK, from_micros, micros
from ledger.keys import CurrencyCode
from ledger.money import to_decimal
from ledger.records.defaults import Default
from ledger.state import State
from ledger.store import selecting
from ledger.store.database import Mark
from ledger.values import HOUSE
from projections.declaration import plain_cell
from projections.revision_notes import restates_the_past


class RevisionReached(NamedTuple):
    """`since` is None if it holds from the opening, as after an upgrade that restated the past."""

    revision: int
    entry: int
    since: datetime | None


class DefaultInBrief(NamedTuple):
    """The latest figures of its loss, and what has been recovered net of costs, each by currency."""

    defaulter: str
    declared: datetime
    loss: dict[CurrencyCode, Decimal]
    recovered: dict[CurrencyCode, Decimal]


class CorrectionInBrief(NamedTuple):
    """One append that changed the past. `reach` is the earliest time that it touched, or None for the opening."""

    first_entry: int
    last_entry: int
    recorded: datetime
    reach: datetime | None
    actor: str
    rows: int
    voided: int
    restated: int


class BookSummary(NamedTuple):
    """Times are in the rulebook's zone. `house` and `lei` are empty unless the house has described itself."""

    house: str
    lei: str
    rulebook: str
    edition: str
    zone: str
    book: str
    entries: int
    members: int
    first_effective: datetime | None
    last_effective: datetime | None
    first_recorded: datetime
    last_recorded: datetime
    revisions: list[RevisionReached]
    defaults: list[DefaultInBrief]
    corrections: list[CorrectionInBrief]

    def content(self) -> Any:
        """As a JSON object."""
        return _plain(self)


def summary_of(book: Book) -> BookSummary:
    log = book.log
    head = log.head()
    history = book.history().at(from_micros(head.horizon))
    state = history.state
    house = details_of(state, HOUSE)
    first = selecting.first_effective(log, after=micros(BEGINNING + TICK), known=head.number)
    return BookSummary(
        house=house.name,
        lei=house.lei,
        rulebook=state.rulebook.title,
        edition=state.rulebook.edition,
        zone=book.zone.key,
        book=log.mark(1).hash,
        entries=head.number,
        members=len(state.members),
        first_effective=_local(book, first) if first else None,
        last_effective=_local(book, head.horizon) if first else None,
        first_recorded=_local(book, log.mark(1).recorded),
        last_recorded=_local(book, head.recorded),
        revisions=_revisions(book, history),
        defaults=[_default(state, default) for default in state.defaults.values()],
        corrections=[_correction(book, marks) for marks in selecting.corrections(log, known=head.number)],
    )


def _local(book: Book, time: int) -> datetime:
    return from_micros(time).astimezone(book.zone)


def _revisions(book: Book, history: History) -> list[RevisionReached]:
    reached = []
    for entry in book.log.some(selecting.first_recorded(book.log, (Init.verb, Upgrade.verb), known=history.entry)):
        from_the_opening = entry.verb == Init.verb or restates_the_past(entry)
        since = None if from_the_opening else entry.at.astimezone(book.zone)
        reached.append(RevisionReached(entry.revision, entry.number, since))
    return reached


def _default(state: State, default: Default) -> DefaultInBrief:
    losses = ((state.currency(service), loss.amount) for service, loss in default.losses.items())
    recoveries = ((each.recovered.currency, each.recovered.amount) for each in default.instalments)
    declared = default.declared.astimezone(state.rulebook.zone)
    return DefaultInBrief(default.defaulter, declared, _by_currency(losses), _by_currency(recoveries))


def _by_currency(amounts: Iterable[tuple[CurrencyCode, int]]) -> dict[CurrencyCode, Decimal]:
    sums: Counter[CurrencyCode] = Counter()
    for currency, amount in amounts:
        sums[currency] += amount
    return {currency: to_decimal(sums[currency], currency) for currency in sorted(sums)}


def _correction(book: Book, marks: list[Mark]) -> CorrectionInBrief:
    last = marks[-1]
    voided = sum(mark.verb == Void.verb for mark in marks)
    restated = sum(mark.slot != mark.number for mark in marks)
    reach = last.reach or 0
    return CorrectionInBrief(
        first_entry=marks[0].number,
        last_entry=last.number,
        recorded=_local(book, last.recorded),
        reach=_local(book, reach) if reach > micros(BEGINNING + TICK) else None,
        actor=book.log.entry(last.number).actor,
        rows=len(marks) - voided - restated,
        voided=voided,
        restated=restated,
    )


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, tuple):
        return _plain(value._asdict())  # type: ignore[attr-defined]
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return plain_cell(value)
