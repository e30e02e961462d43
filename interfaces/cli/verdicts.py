"""Printing the verdicts of `verify` and `replay`, and what a history under other parameters would change."""

import sys
from collections.abc import Collection
from typing import Any

from interfaces.cli.receipts import ReceiptFormat
from interfaces.cli.reports import print_outside_times, print_row, print_summary
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import remark, say, say_notes, say_source
from ledger.phrases import counted
from projections.book_summary import BookSummary
from projections.declaration import plain_row
from projections.verification import Report
from projections.what_if import Replayed


def print_verdicts(
    report: Report,
    format: ReceiptFormat,
    entries: Collection[int],
    summary: BookSummary | None = None,
    replayed: Replayed | None = None,
) -> None:
    """`entries` are those whose outside times were asked for. What has failed goes to standard error."""
    report.notes += replayed.notes if replayed else []
    if format is ReceiptFormat.json:
        further = {"summary": summary.content()} if summary else {}
        for line in report.json_lines(**further, **(_content(replayed) if replayed else {})):
            print(line)
    else:
        if summary and report.integrity.drill:
            say(f"{report.integrity.drill.warning}\n", "bold", wrap=True)
        if summary:
            print_summary(summary)
        _print_report(report, entries, replayed)
    sys.stdout.flush()
    for finding in report.findings:
        remark(f"failed: {finding.check}: {finding.message}")
    if report.unlisted:
        remark(f"and {counted(report.unlisted, 'more difference')}; --format json lists them all")


def _print_report(report: Report, entries: Collection[int], replayed: Replayed | None) -> None:
    for check, covered in report.passed.items():
        print_row(f"ok  {check}", covered)
    for check, why in report.integrity.skipped.items():
        print_row(f"--  {check}", f"not checked: {why}")
    print_outside_times(report.integrity.outside_times, entries)
    if replayed:
        _print_replayed(replayed)
    say_notes(report.notes)
    print_row("Integrity", report.integrity_verdict, "bold")
    print_row("Conformance", report.conformance_verdict, "bold")
    if report.ok:
        say(_conclusion(report), "bold")
        say_source(report.entries, report.hash)


def _conclusion(report: Report) -> str:
    what = "Verified" if report.conformance.is_asked_for else "Verified the integrity of"
    if after := report.integrity.after:
        return f"{what} {counted(report.entries - after, 'entry', 'entries')} after entry {after:,}."
    return f"{what} {report.entries:,} entries."


def _content(replayed: Replayed) -> dict[str, Any]:
    return {
        "rows": list(map(plain_row, replayed.rows)),
        "dates": list(map(plain_row, replayed.dates)),
        "misfits": list(map(plain_row, replayed.misfits)),
    }


def _print_replayed(replayed: Replayed) -> None:
    say()
    if replayed.rows:
        say("Difference by party", "bold")
        print_table(Layout(replayed.rows[0]._fields, ("service", "currency", "figure")), replayed.rows)
    else:
        say("No party's amounts differ." if replayed.dates else "No party's figures differ.", "bold")
    if replayed.dates:
        say("\nDates that differ", "bold")
        print_table(Layout(replayed.dates[0]._fields, ("service", "what")), replayed.dates)
    if replayed.misfits:
        say()
        say("Commands that no longer fit, and were left out", "bold")
    for each in replayed.misfits:
        clause = f" [{each.clause}]" if each.clause else ""
        say(f"entry {each.entry} ({each.command}): {each.refusal}: {each.message}{clause}", wrap=True)
    say()
