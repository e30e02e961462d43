"""Rehearsing on a copy of the book."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from interfaces.cli.registry import DRILLS, Actor, AsOf, BookOption, KnownAt, KnownEntry, verb
from interfaces.cli.terminal import program, remark, say
from interfaces.cli.viewing import FormatOption, print_answer
from interfaces.files.names import ending_of
from interfaces.files.whole import whole_file
from ledger import Book, History, Refusal, StoreFault, drills
from ledger.book import actor_named
from ledger.phrases import counted

_MOMENT = "%Y-%m-%d %H:%M %Z"
DrillReason = Annotated[str | None, typer.Option("--reason", metavar="TEXT", help="A remark for the report")]


@verb("drill", group=DRILLS, example="--book fund.db --into practice.db --name 'Spring default test'")
def drill(
    book: BookOption,
    into: Annotated[str, typer.Option(metavar="B", help="The new practice book: a SQLite file or a postgresql:// URL")],
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="Shown on every page. Default: when it began")
    ] = None,
    as_of: AsOf = None,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
    without_users: Annotated[
        bool, typer.Option("--without-users", help="Copy no users, passwords or approval policy")
    ] = False,
    actor: Actor = None,
) -> None:
    """Copy the book, as it stood at an instant, into a practice book whose clock can be moved on."""
    from interfaces.web.drills.people import DrillPeople

    with Book.open(book, read_only=True) as real:
        history = real.history(as_of or known_at, known_at=known_at, known_entry=known_entry)
        people = None if without_users else DrillPeople(real)
        copied = drills.last_to_copy(real, history).number
        with drills.start_drill(real, history, into, name=name, actor=actor) as practice:
            if people is not None:
                people.bring_into(practice, actor_named(actor))
            users = counted(len(people or ()), "user")
            say(f"Copied entries 1 to {copied:,} and {users} into {practice.name}.", "bold", wrap=True)
            _catch_up(practice, history, copied, actor)
            say(f"The drill's clock starts at {history.as_of.astimezone(real.zone):{_MOMENT}}.")
            where = f"--book {shlex.quote(practice.name)}"
    dfl = program()
    say("\nNext:", "bold")
    say(f"  {dfl} serve {where} --port 8001")
    say(f"  {dfl} move-clock {where} --days 2")
    say(f"  {dfl} end-drill {where}")


def _catch_up(practice: Book, history: History, copied: int, actor: str | None) -> None:
    try:
        if rows := drills.catch_up(practice, history, copied, actor):
            say(f"Added {counted(rows, 'row')} of later corrections; --known-at leaves those out.", wrap=True)
    except StoreFault:
        raise
    except Refusal as refusal:
        remark(
            f"warning: the copy lacks corrections that were recorded after entry {copied:,} and reach back before its "
            f"start, so its figures are those believed until then. They were refused: {next(iter(refusal)).sentence()}"
        )


@verb("move-clock", group=DRILLS, example="--book practice.db --days 90")
def move_clock(
    book: BookOption,
    to: Annotated[
        str | None, typer.Option(metavar="T", help="The time to move to; a date alone is its first instant")
    ] = None,
    days: Annotated[int, typer.Option(min=0, max=10**6, metavar="N", help="Calendar days to move on by")] = 0,
    hours: Annotated[int, typer.Option(min=0, max=10**6, metavar="N", help="Hours to move on by")] = 0,
    reason: DrillReason = None,
    actor: Actor = None,
) -> None:
    """Move a practice book's clock on. It never goes back."""
    destination = drills.time_or_span(to, days, hours)
    with Book.open(book) as opened:
        entry = drills.move_clock(opened, destination, reason=reason, actor=actor)
        say(f"The drill's clock shows {entry.at.astimezone(opened.zone):%A {_MOMENT}}.", "bold")
        say(f"Recorded as entry {entry.number}.")


@verb("end-drill", group=DRILLS, example="--book practice.db")
def end_drill(book: BookOption, reason: DrillReason = None, actor: Actor = None) -> None:
    """End a drill for good, and show its report. The practice book can still be read."""
    from interfaces.web.drills.report import DrillReport

    with Book.open(book) as opened:
        drills.end_drill(opened, reason=reason, actor=actor)
        print_answer(DrillReport(opened).answer())


@verb("drill-report", group=DRILLS, example="--book practice.db --output report.pdf")
def drill_report(
    book: BookOption,
    format: FormatOption = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write it to this file, which may be a PDF")
    ] = None,
) -> None:
    """Who did what in a drill, and how long each step took in real time."""
    from interfaces.web.drills.report import DrillReport

    with Book.open(book, read_only=True) as opened:
        report = DrillReport(opened)
        if format or not output or ending_of(output) != "pdf":
            print_answer(report.answer(), format, output)
            return
        from interfaces.web.drills.paper import drill_pdf

        with whole_file(output) as file:
            file.write(drill_pdf(report))
    say(f"Wrote {output}.")
