"""`dfl stress`: the view, with its losses read from a file."""

from pathlib import Path
from typing import Annotated, Any
from zoneinfo import ZoneInfo

import typer

from interfaces.cli.fields import options_of
from interfaces.cli.file_options import (
    DatesOption,
    DecimalOption,
    EncodingOption,
    IgnoreOption,
    SheetOption,
    WithOption,
    given_columns,
)
from interfaces.cli.registry import AsOf, BookOption, KnownAt, KnownEntry, verb, with_options
from interfaces.cli.terminal import remark_note
from interfaces.cli.viewing import FormatOption, OutputOption, print_answer
from ledger import Book, Refusal
from ledger.commands.margins import RecordExposure
from ledger.refusals import together
from projections import VIEWS, view

File = Annotated[
    Path | None,
    typer.Argument(
        help="A table of member, service, amount and perhaps scenario. A scenario's members default together"
    ),
]


@verb("stress", group=VIEWS["stress"].group, example="losses.csv --book fund.db --pairs")
def stress(
    book: BookOption,
    file: File = None,
    as_of: AsOf = None,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
    format: FormatOption = None,
    output: OutputOption = None,
    decimal: DecimalOption = None,
    dates: DatesOption = None,
    encoding: EncodingOption = None,
    sheet: SheetOption = None,
    given: WithOption = None,
    ignore: IgnoreOption = None,
    **options: Any,
) -> None:
    if file and options["losses"]:
        raise Refusal("option-is-invalid", "give a file or --losses, not both", field="losses")
    with Book.open(book, read_only=True) as opened:
        if file:
            options["losses"] = _losses(
                file,
                opened.zone,
                decimal=decimal,
                dates=dates,
                encoding=encoding,
                sheets=sheet or (),
                given=given_columns(given),
                ignore=ignore or (),
            )
        history = opened.history(as_of, known_at=known_at, known_entry=known_entry)
        print_answer(view("stress", history, **options), format, output)


stress.__doc__ = VIEWS["stress"].help
with_options(stress, options_of(VIEWS["stress"].options))


def _losses(file: Path, zone: ZoneInfo, **told: Any) -> list[RecordExposure]:
    from interfaces.files.journal import read_journal

    defaults = {"command": RecordExposure.verb, "scenario": file.stem, "at": "2000-01-01"}  # the time is not used
    losses = []
    wrong = []
    for row in read_journal(file, zone, defaults=defaults, note=remark_note, **told):
        if isinstance(row, Refusal):
            wrong.append(row)
        elif isinstance(row.command, RecordExposure):
            losses.append(row.command)
        else:
            wrong.append(
                Refusal("row-is-no-stress-loss", f"{row.command.verb} is no hypothetical loss", source=row.source)
            )
    if wrong or not losses:
        raise together(wrong or [Refusal("file-is-empty", "there is no loss in it", source=file.name)])
    return losses
