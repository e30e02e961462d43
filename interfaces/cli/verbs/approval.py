"""Which commands need a second person on the web."""

from typing import Annotated, NamedTuple

import typer

from interfaces.cli.administrator import administrator
from interfaces.cli.registry import WEB, Actor, BookOption, verb
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import say
from interfaces.web.approvals import policy
from interfaces.web.rights import open_trail
from ledger import Book


class Need(NamedTuple):
    command: str
    approval: str
    changed: bool


@verb("approval", group=WEB, example="--book fund.db --require set-rate --waive contribute")
def approval(
    book: BookOption,
    require: Annotated[list[str] | None, typer.Option(metavar="COMMAND", help="Make it need approval; or all")] = None,
    waive: Annotated[list[str] | None, typer.Option(metavar="COMMAND", help="Let it be recorded at once")] = None,
    reset: Annotated[bool, typer.Option("--reset", help="Start again from the defaults")] = False,
    close_gaps: Annotated[bool, typer.Option("--close-gaps", help="Ask for all that a new book does")] = False,
    actor: Actor = None,
) -> None:
    """Show or change which commands need a second person when they come through the console or the API."""
    with Book.open(book) as opened:
        trail = open_trail(opened)
        if require or waive or reset or close_gaps:
            chosen = dict.fromkeys(waive or (), False) | dict.fromkeys(require or (), True)
            policy.change(trail, administrator(actor), chosen, reset=reset, close_gaps=close_gaps)
        needed = policy.in_force(opened)
        defaults = policy.defaults(opened)
        gaps = policy.gaps(opened)
    rows = [Need(name, need, need != defaults[name]) for name, need in needed.items()]
    print_table(Layout(Need._fields), sorted(rows))
    if gaps:
        say()
        say(f"Gaps: one person can record {', '.join(gaps)}. A new book asks for two; so will --close-gaps.", wrap=True)
