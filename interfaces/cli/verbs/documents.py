"""Writing notices and reports to be read. Nothing is recorded."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from interfaces.cli.registry import FILES, TIME, AsOf, BookOption, KnownAt, KnownEntry, verb
from interfaces.cli.terminal import remark_note, say
from interfaces.cli.verbs.notices import NoticeKindArgument
from interfaces.files.names import check_ending, file_name
from interfaces.files.whole import whole_file, whole_files
from ledger import Book, Refusal
from ledger.instants import instant
from ledger.phrases import counted
from projections.notices import KINDS, Walk
from projections.notices.issued import concerned


class ListFormat(StrEnum):
    csv = "csv"
    excel_csv = "excel-csv"


@verb("notice", group=FILES, example="guarantee --book fund.db --output notices")
def notice(
    kind: NoticeKindArgument,
    book: BookOption,
    member: Annotated[str | None, typer.Option(metavar="NAME", help="Default: all whom the event concerns")] = None,
    everyone: Annotated[
        bool, typer.Option("--all", help="Also each member whose latest is about an earlier event")
    ] = False,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="A folder, or with --member a file ending in .pdf")
    ] = Path("notices"),
    since: Annotated[
        str | None, typer.Option(metavar="T", help="Cover what happened from this time on", rich_help_panel=TIME)
    ] = None,
    format: Annotated[
        ListFormat, typer.Option("--format", "-f", help="Of the list that says whose each notice is")
    ] = ListFormat.csv,
    as_of: AsOf = None,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
) -> None:
    """PDF notices to members, each with its working, clause, due time and payment reference. It records nothing."""
    from interfaces.documents.notice_sets import list_of_files, notice_files
    from interfaces.documents.notices import matters_to_tell, notice_pdf

    if kind not in KINDS:
        raise typer.BadParameter(f"choose {', '.join(KINDS)}", param_hint="KIND")
    single = output.suffix.lower() == ".pdf"
    if single and member is None:
        message = "each member gets a file of its own: give --output a folder, or add --member"
        raise Refusal("option-is-invalid", message, field="output")
    check_ending(output, "a notice", () if member is None else ("pdf",))
    with Book.open(book, read_only=True) as opened:
        history = opened.history(as_of, known_at=known_at, known_entry=known_entry)
        start = instant(since, opened.zone, field="since") if since else None
        if member is not None:
            _write(output if single else output / file_name(kind, member), notice_pdf(history, kind, member, start))
            return
        latest = matters_to_tell(Walk(history, kind), None, start)
        matters = latest if start or everyone else concerned(latest)
        files = []
        with whole_files(output) as add:
            for file in notice_files(history, matters):
                add(file.name, file.content)
                files.append(file)
                if sys.stderr.isatty():
                    print(f"{len(files):,} set", end="\r", file=sys.stderr, flush=True)
            add(f"{kind}.csv", list_of_files(history, files, for_excel=format is ListFormat.excel_csv))
    say(f"Wrote {counted(len(files), 'notice')} to {output}; {kind}.csv says whose each is.")
    if old := len(latest) - len(matters):
        remark_note(f"left out {counted(old, 'member')} whom only an earlier event concerns; --all writes those too")


@verb("report", group=FILES, example="--book fund.db --defaulter D --output report.pdf")
def report(
    book: BookOption,
    defaulter: Annotated[
        str | None, typer.Option("--defaulter", "--member", metavar="NAME", help="Default: the latest defaulter")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: report-NAME.pdf")
    ] = None,
    as_of: AsOf = None,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
) -> None:
    """A PDF report on one default for the board and the regulator, with a waterfall chart and a timeline."""
    from interfaces.documents.report import report_pdf

    check_ending(output, "the report", ("pdf",))
    with Book.open(book, read_only=True) as opened:
        history = opened.history(as_of, known_at=known_at, known_entry=known_entry)
        name = defaulter or next(reversed(history.state.defaults), "")
        _write(output or Path(file_name("report", name)), report_pdf(history, name))


def _write(path: Path, pdf: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as file:
        file.write(pdf)
    say(f"Wrote {path}.")
