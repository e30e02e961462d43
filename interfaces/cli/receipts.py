"""Printing a receipt, and asking a person to confirm its warnings."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from enum import StrEnum
from itertools import islice
from typing import Annotated

import typer

from interfaces.cli.registry import (
    RECORDING,
)
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import fitted, remark, say
from ledger import Receipt
from ledger.phrases import counted
from ledger.receipts import Caution, ChangedFigure
from ledger.store.evidence import ID_DIGITS, Evidence
from projections.effects import (
    Effect,
    Restatement,
    effects,
    missing,
    outdated,
    owed_again,
    rates_used,
    receipt_parts,
    repeated,
    restatements,
    still_held,
)

WARNINGS_SHOWN = 10
CHANGES_SHOWN = 20
JSON_ITEMS = 1000  # written at a time
_EFFECTS = Layout(Effect._fields, ("defaulter", "service", "currency", "what"), ("amount",), grand_totals=False)


class ReceiptFormat(StrEnum):
    table = "table"
    json = "json"


ReceiptOption = Annotated[
    ReceiptFormat, typer.Option("--format", "-f", help="How to show the receipt", rich_help_panel=RECORDING)
]
ShownAs = Annotated[ReceiptFormat, typer.Option("--format", "-f", help="How to show it")]


class Asker:
    """Has a person at a terminal confirm a receipt's warnings. A script is not asked."""

    def __init__(self, *, yes: bool, before: Callable[[], None] = lambda: None) -> None:
        self.has_asked = False
        self._asks = not yes and all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))
        self._before = before

    @property
    def confirm(self) -> Callable[[Receipt], bool] | None:
        return self._ask if self._asks else None

    def _ask(self, receipt: Receipt) -> bool:
        self._before()
        _print_changes(receipt)
        _print_warnings(receipt.warnings)
        self.has_asked = True
        print("Record it all the same? [y/N] ", end="", file=sys.stderr, flush=True)
        return sys.stdin.readline().strip().lower() in ("y", "yes")


def print_receipt(
    receipt: Receipt, format: ReceiptFormat = ReceiptFormat.table, *, with_effects: bool = True, warned: bool = False
) -> None:
    """If the person has been `warned`, the warnings are on the screen already."""
    unseen = [] if warned else receipt.warnings
    if format is ReceiptFormat.json:
        _print_warnings(unseen)
        sys.stdout.writelines(_as_json(receipt))
        return
    if with_effects and (rows := effects(receipt)):
        print_table(_EFFECTS, rows)
        say()
    _print_changes(receipt)
    if with_effects and (rows := effects(Receipt(receipt.voided))):
        say("Withdrawn" if receipt.recorded else "Would be withdrawn", "bold")
        print_table(_EFFECTS, rows)
        say()
    _warn(owed_again(receipt.voided), "`dfl obligations --unsettled` lists what is owed")
    if changes := list(restatements(receipt)):
        say("Restated" if receipt.recorded else "Would be restated", "bold")
        sections = ("entry", "command", "service", "currency", "what")
        print_table(
            Layout(Restatement._fields, sections, ("before", "after", "change"), ("due",), grand_totals=False), changes
        )
        say()
    _warn(missing(receipt), "`dfl explain --subject requirement` shows each")
    _warn(outdated(receipt), "`--format json` lists them all")
    if receipt.outdated:
        say("`dfl upgrade --dry-run` shows the corrections, and what they change in this book.", "yellow", wrap=True)
    _warn(list(map(repeated, receipt.repeats)), "`--format json` lists them all")
    _print_warnings(unseen)
    if receipt.entries and receipt.entries[0].evidence:
        _print_kept(receipt.entries[0].evidence, recorded=receipt.recorded)
    say(fitted(summary(receipt), sys.stdout), "bold")


def _as_json(receipt: Receipt) -> Iterator[str]:
    """In pieces, since a long import has a million items."""
    for place, (key, part) in enumerate(receipt_parts(receipt).items()):
        yield f'{"," if place else "{"}\n  "{key}": '
        if not isinstance(part, Iterator):
            yield _indented(part)
            continue
        separator = "["
        while items := list(islice(part, JSON_ITEMS)):
            yield separator + _indented(items).removeprefix("[").removesuffix("\n  ]")
            separator = ","
        yield "[]" if separator == "[" else "\n  ]"
    yield "\n}\n"


def _indented(value: object) -> str:
    return json.dumps(value, indent=2).replace("\n", "\n  ")


def _print_changes(receipt: Receipt) -> None:
    """Of a long list, the figures that replace others are shown first."""
    changes = receipt.changes
    if len(changes) > CHANGES_SHOWN:
        changes = sorted(changes, key=lambda change: change.before is None)[:CHANGES_SHOWN]
    if changes:
        say("Changed" if receipt.recorded else "Would change", "bold")
        rows = sorted(changes, key=lambda change: (change.service, change.currency))
        print_table(Layout(ChangedFigure._fields, ("service", "currency")), list(map(_spelled, rows)))
        if more := len(receipt.changes) - len(changes):
            say(f"And {more:,} more; `--format json` lists them all.")
        say()
    if rates := rates_used(receipt):
        say(rates, wrap=True)


def _spelled(change: ChangedFigure) -> ChangedFigure:
    return change._replace(before="none") if change.before is None else change


def _print_warnings(warnings: list[Caution]) -> None:
    """On standard error, where a script's log has them. Many of one kind must not hide one of another."""
    counts: Counter[str] = Counter()
    if warnings:
        sys.stdout.flush()
    for warning in warnings:
        counts[warning.name] += 1
        if counts[warning.name] <= WARNINGS_SHOWN:
            source = f"{warning.source}: " if warning.source else ""
            remark(f"warning: {source}{warning.name}: {warning.message}")
    for name, count in counts.items():
        if count > WARNINGS_SHOWN:
            remark(f"warning: {name}: {count - WARNINGS_SHOWN:,} more; `--format json` lists them all")


def _warn(warnings: list[str], where_all_are: str) -> None:
    for warning in warnings[:WARNINGS_SHOWN]:
        say(warning, "yellow", wrap=True)
    if rest := warnings[WARNINGS_SHOWN:]:
        say(f"And {len(rest):,} more; {where_all_are}.", "yellow")


def _print_kept(evidence: Evidence, *, recorded: bool) -> None:
    kept = [f"{file.name} (file {file.hash[:ID_DIGITS]})" for file in evidence.files if file.kept]
    if evidence.note:
        kept.append("the note")
    if kept:
        say(f"The book {'keeps' if recorded else 'would keep'} {' and '.join(kept)}.", wrap=True)


def summary(receipt: Receipt) -> str:
    entries = receipt.entries
    sentences = []
    if not receipt.recorded:
        sentences.append(f"Dry run: nothing was recorded. It would add {counted(len(entries), 'entry', 'entries')}.")
    elif len(entries) == 1:
        sentences.append(f"Recorded as entry {entries[0].number}, reference {entries[0].ref}.")
    elif entries:
        sentences.append(f"Recorded {len(entries):,} rows as entries {entries[0].number} to {entries[-1].number}.")
    if len(entries) == 1 and not entries[0].events:
        sentences.append("It changes nothing.")
    if receipt.restated:
        sentences.append(f"It restates {counted(len(receipt.restated), 'entry', 'entries')}.")
    if receipt.renewed:
        renewed = counted(receipt.renewed, "entry", "entries")
        sentences.append(f"It renews the working of {renewed} whose results stand.")
    held = still_held(receipt)
    if len(held) == 1:
        sentences.append(f"Skipped {held[0].source or 'it'}: already recorded as entry {held[0].entry}.")
    elif held:
        sentences.append(f"Skipped {len(held):,} rows that were already recorded.")
    if left_out := len(receipt.skipped) - len(held):
        sentences.append(f"Left out {counted(left_out, 'voided or replaced row')}.")
    return " ".join(sentences) or "There were no rows to record."
