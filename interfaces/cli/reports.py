"""Printing labelled lines: the summary of an export, and the outside times of entries."""

import textwrap
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal

from interfaces.cli.terminal import say, width
from ledger.phrases import counted
from projections.book_summary import BookSummary, CorrectionInBrief, DefaultInBrief, RevisionReached
from projections.verification.integrity.stamps import shown
from projections.verification.integrity.verdict import OutsideTimes

MARGIN = 16  # columns for a label
LISTED = 10  # of a long list, the latest


def print_row(label: str, text: str, style: str = "") -> None:
    say(textwrap.fill(f"{label:<{MARGIN}}{text}", width(), subsequent_indent=" " * MARGIN), style)


def _print_list(label: str, lines: list[str], rest: str = "--format json lists them all") -> None:
    if len(lines) > LISTED:
        lines = [f"{len(lines) - LISTED:,} earlier ones are left out; {rest}", *lines[-LISTED:]]
    for place, line in enumerate(lines or ["none"]):
        print_row("" if place else label, line)


def print_outside_times(spans: list[OutsideTimes], entries: Collection[int]) -> None:
    """With `entries`, only of those."""
    if entries:
        for number in sorted(set(entries)):
            own = next((span for span in spans if span.first_entry <= number <= span.last_entry), None)
            known = f"was recorded {_between(own)}" if own else "is not in the book" if spans else "has no outside time"
            print_row("Outside time", f"entry {number:,} {known}")
    elif spans:
        lines = [f"{_entries(span.first_entry, span.last_entry)}: recorded {_between(span)}" for span in spans]
        _print_list("Outside times", lines, "ask for an entry with --entry")


def _between(span: OutsideTimes) -> str:
    after = [f"after {shown(span.after)}"] if span.after else []
    by = [f"by {shown(span.by)}"] if span.by else []
    return " and ".join(after + by)


def _entries(first: int, last: int) -> str:
    return f"entry {first:,}" if first == last else f"entries {first:,} to {last:,}"


def print_summary(summary: BookSummary) -> None:
    lei = f", LEI {summary.lei}" if summary.lei else ""
    print_row("House", f"{summary.house or 'not named in the book'}{lei}")
    print_row("Rulebook", f"{summary.rulebook}; {summary.edition}")
    if summary.first_effective and summary.last_effective:
        span = f"{summary.first_effective:%Y-%m-%d} to {summary.last_effective:%Y-%m-%d} ({summary.zone})"
    else:
        span = "nothing has taken effect"
    print_row("Span", f"{span}, with {counted(summary.members, 'member')}")
    recorded = f"{summary.first_recorded:%Y-%m-%d %H:%M} to {summary.last_recorded:%Y-%m-%d %H:%M}"
    print_row("Recorded", f"{recorded}, by the house's clock")
    _print_list("Revisions", list(map(_revision, summary.revisions)))
    _print_list("Defaults", list(map(_default, summary.defaults)))
    _print_list("Corrections", list(map(_correction, summary.corrections)))
    say()


def _revision(reached: RevisionReached) -> str:
    if reached.entry == 1:
        return f"opened at revision {reached.revision} of the rules"
    since = f"from {reached.since:%Y-%m-%d %H:%M}" if reached.since else "with the past restated"
    return f"upgraded to revision {reached.revision} by entry {reached.entry:,}, {since}"


def _default(default: DefaultInBrief) -> str:
    loss = f"loss {_amounts(default.loss)}" if default.loss else "no loss recorded"
    recovered = f", recovered {_amounts(default.recovered)}" if default.recovered else ""
    return f"{default.defaulter} on {default.declared:%Y-%m-%d}: {loss}{recovered}"


def _amounts(amounts: Mapping[str, Decimal]) -> str:
    return " and ".join(f"{currency} {amount:,f}" for currency, amount in amounts.items())


def _correction(correction: CorrectionInBrief) -> str:
    reach = f"{correction.reach:%Y-%m-%d}" if correction.reach else "the opening"
    made = f"{_entries(correction.first_entry, correction.last_entry)} by {correction.actor}"
    return f"{made} on {correction.recorded:%Y-%m-%d}, back to {reach}: {', '.join(_parts(correction))}"


def _parts(correction: CorrectionInBrief) -> Iterator[str]:
    if correction.rows:
        yield counted(correction.rows, "new row")
    if correction.voided:
        yield f"{correction.voided:,} voided"
    if correction.restated:
        yield f"{correction.restated:,} restated"
