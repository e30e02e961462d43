from typing import Annotated, NamedTuple

import typer

from interfaces.cli.registry import WEB, BookOption, verb
from interfaces.cli.tables import Layout, print_table
from interfaces.web.approvals import policy
from interfaces.web.tables import prepare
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
) -> None:
    """Show or change which commands need a second person when they come through the console or the API."""
    with Book.open(book) as opened:
        prepare(opened.log.database)
        if require or waive or reset:
            policy.change(opened, dict.fromkeys(waive or (), False) | dict.fromkeys(require or (), True), reset=reset)
        needed = policy.in_force(opened)
        defaults = policy.defaults()
    rows = [Need(name, "needed" if need else "not needed", need != defaults[name]) for name, need in needed.items()]
    print_table(Layout(Need._fields), sorted(rows))
