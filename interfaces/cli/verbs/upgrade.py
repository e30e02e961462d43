"""`dfl upgrade`: the command, and a dry run that sets the figures under both revisions side by side."""

import json
from typing import Annotated

import typer

from interfaces.cli.receipts import ReceiptFormat, ReceiptOption, print_receipt
from interfaces.cli.recording import Ref, papers_of
from interfaces.cli.registry import RECORDING, Actor, AttachOption, BookOption, NoteOption, verb
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import say, say_indented
from ledger import Book
from ledger.commands import Upgrade
from ledger.revising import LATEST_REVISION
from projections.upgrading import UpgradedFigure, UpgradePreview, earliest_revision, preview_upgrade

DryRun = Annotated[
    bool,
    typer.Option("--dry-run", help="List the corrections and the figures that would differ", rich_help_panel=RECORDING),
]
Restate = Annotated[bool, typer.Option("--restate", help="Correct the past too", rich_help_panel=RECORDING)]


@verb(Upgrade.verb, group=Upgrade.group, example="--book fund.db --dry-run")
def upgrade(
    book: BookOption,
    dry_run: DryRun = False,
    restate: Restate = False,
    ref: Ref = None,
    note: NoteOption = None,
    attach: AttachOption = None,
    actor: Actor = None,
    format: ReceiptOption = ReceiptFormat.table,
) -> None:
    """Move the book to the latest revision of the rules. With --restate, its past is corrected too."""
    papers = papers_of(note, attach)
    with Book.open(book, read_only=dry_run) as opened:
        history = opened.history()
        if dry_run:
            _print_preview(preview_upgrade(history), format)
            return
        earliest = earliest_revision(history)
        if (earliest if restate else history.state.revision) < LATEST_REVISION:
            print_receipt(opened.record(Upgrade(), ref=ref, actor=actor, restate=restate, papers=papers), format)
            earliest = earliest_revision(opened.history())
        elif format is ReceiptFormat.json:
            print_receipt(opened.record_all([], actor=actor), format)
        else:
            say("There is nothing to upgrade.", "bold")
        if format is ReceiptFormat.table:
            say(_standing(LATEST_REVISION, earliest), wrap=True)


def _standing(revision: int, earliest: int) -> str:
    if revision < LATEST_REVISION:
        return f"The book is at revision {revision} of the rules, and the latest is {LATEST_REVISION}."
    latest = f"The book is at revision {revision} of the rules, which is the latest."
    past = f"What took effect before its upgrade stands under revision {earliest}; --restate corrects that too."
    return f"{latest} {past}" if earliest < revision else latest


def _print_preview(preview: UpgradePreview, format: ReceiptFormat) -> None:
    """It shows both kinds of upgrade, so it has the warnings of both."""
    if format is ReceiptFormat.json:
        print(json.dumps({"recorded": False, **preview.content(restating=True)}, indent=2))
        return
    say(_standing(preview.revision, preview.earliest), wrap=True)
    if preview.corrections:
        _print_changes(preview)
    for warning in preview.warnings(restating=True):
        say(warning, "yellow", wrap=True)
    say("Dry run: nothing was recorded.", "bold")


def _print_changes(preview: UpgradePreview) -> None:
    say("\nCorrections", "bold")
    for each in preview.corrections:
        say(f"{each.name} ({each.clause})")
        say_indented(each.summary, "  ", "dim")
    if preview.rows:
        say("\nFigures that would differ", "bold")
        say("Upgraded is after dfl upgrade, and restated after dfl upgrade --restate.", wrap=True)
        print_table(Layout(UpgradedFigure._fields, ("service", "currency", "figure")), preview.rows)
    else:
        follows = preview.misfits or preview.dates
        say("\nNo party's figures would differ" + (", apart from what follows." if follows else "."), "bold")
    if preview.dates:
        say("\nDates that would differ", "bold")
        print_table(Layout(preview.dates[0]._fields, ("service", "what")), preview.dates)
    if preview.misfits:
        say("\nEntries that the latest revision refuses", "bold")
        for misfit in preview.misfits:
            say(f"entry {misfit.entry} ({misfit.command}): {misfit.refusal}: {misfit.message}", wrap=True)
        say(
            "The restated figures leave them out. They must be corrected or voided before a --restate.",
            wrap=True,
        )
    say()
