"""The verb of a command, and the receipt that it prints."""

import json
from enum import StrEnum
from typing import Annotated, Any

import typer

from interfaces.cli.fields import cells_of, options_of
from interfaces.cli.registry import RECORDING, Actor, BookOption, DryRun, Restate, Verb, with_options
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import counted, say
from ledger import Book, Receipt, parse_row
from ledger.commands import Command
from projections.effects import Effect, Restatement, effects, missing, outdated, receipt_content, restatements

WARNINGS_SHOWN = 10
At = Annotated[
    str | None,
    typer.Option(
        metavar="T", help="When it took effect, in the rulebook's zone. Default: now", rich_help_panel=RECORDING
    ),
]
Ref = Annotated[
    str | None,
    typer.Option(metavar="REF", help="A reference of your own, which makes a retry safe", rich_help_panel=RECORDING),
]


class ReceiptFormat(StrEnum):
    table = "table"
    json = "json"


ReceiptOption = Annotated[
    ReceiptFormat, typer.Option("--format", "-f", help="How to show the receipt", rich_help_panel=RECORDING)
]
ShownAs = Annotated[ReceiptFormat, typer.Option("--format", "-f", help="How to show it")]


def command_verb(command: type[Command]) -> Verb:
    def record(
        book: BookOption,
        at: At = None,
        ref: Ref = None,
        dry_run: DryRun = False,
        restate: Restate = False,
        actor: Actor = None,
        format: ReceiptOption = ReceiptFormat.table,
        **fields: Any,
    ) -> None:
        with Book.open(book, read_only=dry_run) as opened:
            row = parse_row({"command": command.verb, "at": at, "ref": ref, **cells_of(command, fields)}, opened.zone)
            print_receipt(opened.record_all([row], actor=actor, restate=restate, dry_run=dry_run), format)

    record.__doc__ = command.__doc__
    return Verb(command.verb, command.group, with_options(record, options_of(command)), command.example)


def print_receipt(receipt: Receipt, format: ReceiptFormat = ReceiptFormat.table, *, with_effects: bool = True) -> None:
    if format is ReceiptFormat.json:
        print(json.dumps(receipt_content(receipt), indent=2))
        return
    if with_effects and (rows := effects(receipt)):
        layout = Layout(Effect._fields, ("defaulter", "service", "currency", "what"), ("amount",), grand_totals=False)
        print_table(layout, rows)
        say()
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
    say(summary(receipt), "bold")


def _warn(warnings: list[str], where_all_are: str) -> None:
    for warning in warnings[:WARNINGS_SHOWN]:
        say(warning, "yellow", wrap=True)
    if rest := warnings[WARNINGS_SHOWN:]:
        say(f"And {len(rest):,} more; {where_all_are}.", "yellow")


def summary(receipt: Receipt) -> str:
    entries, sentences = receipt.entries, []
    if not receipt.recorded:
        sentences.append(f"Dry run: nothing was recorded. It would add {counted(len(entries), 'entry', 'entries')}.")
    elif len(entries) == 1:
        sentences.append(f"Recorded as entry {entries[0].number}, reference {entries[0].ref}.")
    elif entries:
        sentences.append(f"Recorded {len(entries):,} rows as entries {entries[0].number} to {entries[-1].number}.")
    if len(entries) == 1 and not entries[0].events:
        sentences.append("It changes nothing.")
    if receipt.renewed:
        renewed = counted(receipt.renewed, "entry", "entries")
        sentences.append(f"It renews the working of {renewed} whose results stand.")
    if receipt.restated:
        sentences.append(f"It restates {counted(len(receipt.restated), 'entry', 'entries')}.")
    if len(receipt.skipped) == 1:
        sentences.append(
            f"Skipped {receipt.skipped[0].source or 'it'}: already recorded as entry {receipt.skipped[0].entry}."
        )
    elif receipt.skipped:
        sentences.append(f"Skipped {len(receipt.skipped):,} rows that were already recorded.")
    return " ".join(sentences) or "There were no rows to record."
