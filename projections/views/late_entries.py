"""Backdated entries, corrections, upgrades and reopened periods, and the figures that they changed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from heapq import nlargest
from itertools import groupby
from typing import Literal, NamedTuple

from pydantic import Field

from ledger import History
from ledger.money import show, to_decimal
from ledger.phrases import plainly
from ledger.receipts import results
from projections.declaration import AUDIT, Money, declare
from projections.details import details
from projections.explanations.explanation import ranges
from projections.views.log import AuthorFilters, concerns
from projections.year_end.lateness import LateChange, LateKind, Lateness, late_entries_of
from projections.year_end.period import WITH_THE_BOOK, PeriodOptions, period_start

SPELLED = 3  # of an entry's changes, the largest
COUNTED = 5  # of the commands that share a line, the commonest


class LateOptions(PeriodOptions, AuthorFilters):
    kind: Literal["late", "backdated", "void", "restatement", "upgrade", "reopening"] | None = Field(
        None, description="Only entries of this kind"
    )


class LateEntry(NamedTuple):
    """One late entry. Rows that were recorded together, late but in order, share one line.

    Columns:
        entry: The entry's number, or the first of those that share the line.
        last_entry: The last of the entries that share the line.
        kind: late, backdated, void, restatement, upgrade or reopening.
        command: The entry's command, or "several".
        details: The command's fields, or a count of the commands that share the line.
        at: The instant from which it changes the book. Empty if that is the book's beginning.
        recorded: When it was recorded.
        days_late: The calendar days between those two times.
        after_closing: Whether it falls in a period that had been closed before.
        actor: Who gave the command.
        approver: Who approved it. Empty if no second person did, as on the command line.
        replaces: The entry that it voids or restates.
        changed: Its three largest changes, in words.
    """

    entry: int
    last_entry: int | None
    kind: str
    command: str
    details: str
    at: datetime | None
    recorded: datetime
    days_late: int | None
    after_closing: bool
    actor: str
    approver: str
    replaces: int | None
    changed: str


@declare(
    LateEntry,
    group=AUDIT,
    extras=("after_closing", "last_entry", "at", "recorded", "replaces"),
    beneath=("details", "changed"),
    parties=(),
)
def late_entries(history: History, options: LateOptions) -> Iterator[LateEntry]:
    """Every backdated entry, correction, upgrade and reopened period: how late, by whom, and what it changed."""
    zone = history.rulebook.zone
    for _, together in groupby(_chosen(history, options), _line_of):
        group = list(together)
        first = group[0]
        entry = first.entry
        verbs = Counter(each.entry.verb for each in group)
        yield LateEntry(
            entry=entry.number,
            last_entry=group[-1].entry.number if len(group) > 1 else None,
            kind=first.kind.value,
            command=entry.verb if len(verbs) == 1 else "several",
            details=_counted(verbs) if len(group) > 1 else details(entry.data["command"]),
            at=first.reach.astimezone(zone) if first.reach > WITH_THE_BOOK else None,
            recorded=entry.recorded.astimezone(zone),
            days_late=first.days,
            after_closing=first.after_closing,
            actor=entry.actor,
            approver=entry.approver,
            replaces=entry.replaces,
            changed=_changed(history, group, options),
        )


def _counted(verbs: Counter[str]) -> str:
    commonest = dict(verbs.most_common(COUNTED))
    named = ", ".join(f"{count:,} {verb}" for verb, count in commonest.items())
    rest = verbs.total() - sum(commonest.values())
    return f"{named} and {rest:,} more" if rest else named


class LateFigure(NamedTuple):
    """One figure of one party that a late entry changed.

    Columns:
        entry: The late entry.
        kind: late, backdated, void, restatement, upgrade or reopening.
        command: The entry's command.
        what: Which figure it is, such as a payment or a share of a loss.
        before: The figure without this entry. Empty if the entry is new.
        after: The figure with it. Empty if the entry is a void.
        change: The figure after, less the figure before.
        due: The day on which the sum is due, if it is an obligation.
    """

    entry: int
    kind: str
    command: str
    party: str
    service: str
    currency: str
    what: str
    before: Money | None
    after: Money | None
    change: Money
    defaulter: str
    due: date | None


@declare(
    LateFigure, group=AUDIT, sections=("entry", "kind", "command", "service", "currency"), extras=("due", "defaulter")
)
def late_changes(history: History, options: LateOptions) -> Iterator[LateFigure]:
    """Each party's figures before and after each late entry or correction."""
    for late in _chosen(history, options):
        for each in sorted(late.changes(), key=lambda each: (each.figure.service, each.figure.currency)):
            figure = each.figure
            yield LateFigure(
                entry=late.entry.number,
                kind=late.kind.value,
                command=late.entry.verb,
                party=figure.party,
                service=figure.service,
                currency=figure.currency,
                what=figure.what,
                before=_decimal(each.before, figure.currency),
                after=_decimal(each.after, figure.currency),
                change=to_decimal(each.change, figure.currency),
                defaulter=figure.defaulter,
                due=figure.due,
            )


def _decimal(amount: int | None, currency: str) -> Decimal | None:
    return None if amount is None else to_decimal(amount, currency)


def _chosen(history: History, options: LateOptions) -> Iterator[Lateness]:
    """An upgrade or a reopening concerns every party. One without a date is later than any number of days."""
    for late in late_entries_of(history, period_start(history, options.since)):
        entry = late.entry
        if options.kind not in (None, late.kind) or (late.days is not None and late.days < (options.late_by or 0)):
            continue
        if not options.admits(entry):
            continue
        versions = filter(None, (entry, late.replaced))
        is_for_all = late.kind in (LateKind.UPGRADE, LateKind.REOPENING)
        is_revalued = any(_is_asked_for(each, options) for each in late.revalued)
        if is_for_all or is_revalued or any(concerns(each, options) for each in versions):
            yield late


def _is_asked_for(change: LateChange, options: LateOptions) -> bool:
    return options.member in (None, change.figure.party) and options.service in (None, change.figure.service)


def _line_of(late: Lateness) -> object:
    entry = late.entry
    if late.kind is LateKind.LATE:
        return entry.recorded, entry.actor, entry.approver, late.after_closing
    return entry.number


def _changed(history: History, group: Sequence[Lateness], options: LateOptions) -> str:
    first = group[0]
    changes = [each for late in group for each in late.changes() if _is_asked_for(each, options)]
    if len(group) > 1:
        return f"{len(changes):,} figures, which late-changes lists" if changes else ""
    parts = [*_of_its_kind(history, first), *map(_spelled, nlargest(SPELLED, changes, lambda each: abs(each.change)))]
    if len(changes) > SPELLED:
        parts.append(f"and {len(changes) - SPELLED:,} more, which late-changes lists")
    return "; ".join(parts)


def _of_its_kind(history: History, late: Lateness) -> Iterator[str]:
    entry = late.entry
    if days := late.reopened:
        yield f"reopens {f'{days.first} to' if days.first else 'every day up to'} {days.last}"
    elif late.kind is LateKind.UPGRADE:
        since = "" if late.reach > WITH_THE_BOOK else ", from the book's beginning"
        yield f"the rules move to revision {entry.revision}{since}"
        if entry.correction and (restated := _restated_with(history, late)):
            yield f"restated: {ranges(restated)}"
    elif late.replaced and late.kind is LateKind.VOID:
        yield f"withdraws entry {late.replaced.slot}, {late.replaced.verb} {details(late.replaced.data['command'])}"
    elif late.replaced:
        same = results(late.replaced.events) == results(entry.events)
        yield f"restates {'only the working of ' if same else ''}entry {late.replaced.number}"


def _restated_with(history: History, late: Lateness) -> list[int]:
    """The entries that the same append restates."""
    last = late.entry.correction.last if late.entry.correction else 0
    return sorted(old for old, new in history.replacements().items() if late.entry.number < new <= last)


def _spelled(change: LateChange) -> str:
    figure = change.figure
    words = plainly(figure.what)
    whose = f"{figure.party} {words}" if words == figure.what else f"{figure.party}, {words}:"
    if change.after is None:
        return f"undoes: {whose} {show(change.before or 0, figure.currency)}"
    instead = "" if change.before is None else f" instead of {show(change.before, figure.currency)}"
    return f"{whose} {show(change.after, figure.currency)}{instead}"
