"""Statements among themselves: copies are left out, pages are joined, and each must follow on from the last."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice, takewhile

from ledger.money import show
from projections.grouping import grouped
from projections.reconciliation.statements import REISSUED, MessageKind, Paging, Statement
from projections.reconciliation.totals import disagreement

_LISTED = 5  # missing pages


def collated(statements: Sequence[Statement]) -> list[Statement]:
    """Each statement once and whole, in order of account and time, with what the bank's own checks find."""
    originals = [_original(copies) for copies in grouped(statements, _substance).values()]
    pages: dict[str, set[Paging]] = defaultdict(set)
    for page in filter(None, (statement.page for statement in originals)):
        pages[page.series].add(page)
    whole = [_balance_report(_joined(parts, pages)) for parts in grouped(originals, _paged_together).values()]
    runs = count(1)
    accounts = grouped(whole, lambda statement: (statement.account, statement.currency, statement.kind))
    return [statement for series in accounts.values() for statement in _chained(series, runs)]


def _remarked(statement: Statement, remark: str) -> Statement:
    return replace(statement, remarks=(*statement.remarks, remark))


def _substance(statement: Statement) -> Hashable:
    """All that a bank keeps when it sends a statement again."""
    entries = tuple((line.fingerprint, each.status) for each in statement.bookings for line in each.lines)
    page = statement.page.number if statement.page else 1
    figures = (statement.opening, statement.closing, statement.totals, entries)
    return statement.kind, statement.account, statement.currency, statement.id, page, figures


def _original(copies: list[Statement]) -> Statement:
    original = min(copies, key=lambda statement: statement.copy)
    if len(copies) > 2:
        return _remarked(original, f"{len(copies) - 1} copies of it were left out.")
    if len(copies) == 2:
        return _remarked(original, "A second copy of it was left out.")
    return _remarked(original, "The bank marks it as a copy.") if original.copy else original


def _paged_together(statement: Statement) -> Hashable:
    if statement.page is None or statement.page.only:
        return id(statement)
    return statement.kind, statement.account, statement.currency, statement.id, statement.page.series


def _joined(parts: list[Statement], pages: Mapping[str, set[Paging]]) -> Statement:
    """A bank gives balances and totals either for each page or for the whole, so either may bear them out."""
    parts = sorted(parts, key=lambda part: part.page.number if part.page else 1)
    first = parts[0]
    bookings = tuple(booking for part in parts for booking in part.bookings)
    remarks = [remark for part in parts for remark in part.remarks]
    faults = [
        fault
        for part in parts
        for total in part.totals
        if disagreement(total, part.bookings) and (fault := disagreement(total, bookings))
    ]
    numbers = [part.page.number for part in parts if part.page]
    if len(set(numbers)) < len(numbers):
        faults.append("two of its pages have one number, and differ")
    if len(parts) > 1:
        remarks.append(f"Its {len(parts)} pages were read as one.")
    if first.page:
        remarks += _missing_pages(pages[first.page.series])
    closing = parts[-1].closing
    if first.kind is MessageKind.STATEMENT and not (first.opening and closing):
        remarks.append(f"It has no {'closing' if first.opening else 'opening'} balance, so it cannot be checked.")
    return replace(
        first,
        prefixes=tuple(prefix for part in parts for prefix in part.prefixes),
        first_day=min(part.first_day for part in parts),
        last_day=max(part.last_day for part in parts),
        bookings=bookings,
        closing=closing,
        remarks=tuple(dict.fromkeys(remarks)),
        faults=tuple(dict.fromkeys(faults)),
    )


def _balance_report(statement: Statement) -> Statement:
    """The standard lets a report give the account's position without its entries."""
    if statement.kind is not MessageKind.REPORT or statement.bookings or statement.ties is not False:
        return statement
    unchecked = replace(statement, opening=None, closing=None, totals=(), faults=())
    return _remarked(unchecked, "The account has moved, but it lists no entries. Ask the bank for a report with them.")


def _missing_pages(pages: set[Paging]) -> list[str]:
    given = {page.number for page in pages}
    missing = [*islice((str(number) for number in range(1, max(given)) if number not in given), _LISTED + 1)]
    if len(missing) > _LISTED:
        missing = [*missing[:_LISTED], "others"]
    if not any(page.last for page in pages):
        missing.append(f"all after {max(given)}")
    return [f"Pages are missing: {', '.join(missing)}. Give all its pages together."] if missing else []


def _chained(series: list[Statement], runs: Iterator[int]) -> Iterator[Statement]:
    """The statements of one kind for one account. `latest` is the one that reaches furthest so far."""
    waiting = sorted(series, key=lambda statement: (statement.last_day, statement.first_day, statement.sequence or 0))
    known: Counter[str] = Counter()
    latest = None
    while waiting:
        statement = waiting.pop(_next_among(waiting, latest))
        if latest:
            statement = _numbered(_continuing(statement, latest), latest)
        if latest and _follows(statement, latest):
            statement = replace(statement, run=latest.run)
            known.update(_contents(statement))
        else:
            statement = replace(statement, run=next(runs))
            statement = replace(statement, gap=_gap(statement, latest, known) if latest else "")
            for content, times in _contents(statement).items():
                known[content] = max(known[content], times)
        if latest is None or not _within(statement, latest):
            latest = statement
        yield statement


def _next_among(waiting: list[Statement], latest: Statement | None) -> int:
    """Those of one day may have no numbers, and then only their balances give their order."""
    if waiting[0].opening is None or (latest and _follows(waiting[0], latest)):
        return 0
    same_day = list(takewhile(lambda statement: statement.last_day == waiting[0].last_day, waiting))
    for index, statement in enumerate(same_day):
        if latest and _follows(statement, latest):
            return index
    for index, statement in enumerate(same_day):
        if not any(_follows(statement, other) for other in same_day):
            return index
    return 0


def _follows(statement: Statement, earlier: Statement) -> bool:
    """With the same opening balance it is the same day told again, unless it is of a later day."""
    if statement.opening is None or statement.opening != earlier.closing:
        return False
    return statement.opening != earlier.opening or statement.first_day > earlier.last_day


def _continuing(report: Statement, earlier: Statement) -> Statement:
    """A report may hold only what is new since the last one, and still open with the balance of the morning."""
    if report.kind is not MessageKind.REPORT or report.balanced or earlier.closing is None:
        return report
    continued = replace(report, opening=earlier.closing)
    if report.last_day != earlier.last_day or not continued.balanced:
        return report
    return _remarked(continued, f"It goes on from the closing balance of report {earlier.id}.")


def _numbered(statement: Statement, earlier: Statement) -> Statement:
    """Only a remark, since a bank may number all its accounts in one sequence."""
    if statement.sequence is None or earlier.sequence is None or statement.sequence <= earlier.sequence + 1:
        return statement
    remark = f"The bank numbers it {statement.sequence}, and the one before it {earlier.sequence}: some may be missing."
    return _remarked(statement, remark)


def _contents(statement: Statement) -> Counter[str]:
    return Counter(booking.whole.fingerprint.content for booking in statement.booked)


def _within(statement: Statement, other: Statement) -> bool:
    """Whether it tells a part of the other again."""
    overlaps = other.first_day <= statement.first_day and statement.last_day <= other.last_day
    return overlaps and statement.run != other.run and _contents(statement) < _contents(other)


def _gap(statement: Statement, earlier: Statement, known: Counter[str]) -> str:
    """Statements may overlap. Then the entries that are new must lead from one closing balance to the next."""
    if statement.kind is not MessageKind.STATEMENT or not (statement.opening and earlier.closing):
        return ""
    amounts = {booking.whole.fingerprint.content: booking.whole.amount for booking in statement.booked}
    repeated = sum(amounts[content] * times for content, times in (_contents(statement) & known).items())
    if statement.opening.amount + repeated == earlier.closing.amount or _within(statement, earlier):
        return ""
    if statement.id == earlier.id and statement.opening == earlier.opening:
        return REISSUED
    return f"it opens at {show(*statement.opening)}, but {earlier.id} closes at {show(*earlier.closing)}"
