"""Reading the trail of changes to users, roles and policy."""

import json
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from interfaces.cli.registry import WEB, BookOption, verb
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import say
from interfaces.web.rights import ApproverSpell, approvers_on, broken_chain, day_named, open_trail
from interfaces.web.trail import TrailLine
from ledger import Book, Refusal
from projections.declaration import plain_row

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table")]


@verb("trail", group=WEB, example="--book fund.db --about approver-1")
def trail(
    book: BookOption,
    about: Annotated[str, typer.Option(metavar="NAME", help="Only the lines about this user or command")] = "",
    as_json: AsJson = False,
) -> None:
    """Every change of users, roles, tokens and approval policy, and every failed sign-in. It checks the chain too."""
    with Book.open(book) as opened:
        found = open_trail(opened)
        head = found.head()
        lines = found.lines(subject=about, before=head.line + 1)
        broken = found.first_break()
    layout = Layout(TrailLine._fields[:-1], extras=("address",))
    _show(layout, lines, [f"The last line is {head.line}, with the hash {head.hash}."], as_json=as_json)
    if broken:
        raise Refusal("trail-is-altered", broken_chain(broken))


@verb("approvers", group=WEB, example="--book fund.db --on 2025-03-04")
def approvers(
    book: BookOption,
    on: Annotated[str, typer.Option(metavar="DAY", help="In the rulebook's zone. Default: today")] = "",
    as_json: AsJson = False,
) -> None:
    """Who could approve at any moment of a day, and who gave them the right."""
    with Book.open(book) as opened:
        found = open_trail(opened)
        answer = approvers_on(found, day_named(found, on))
    _show(Layout(ApproverSpell._fields), answer.rows, answer.notes, as_json=as_json)


def _show(layout: Layout, rows: Sequence[Any], notes: list[str], *, as_json: bool) -> None:
    if as_json:
        print(json.dumps({"rows": list(map(plain_row, rows)), "notes": notes}, indent=2))
        return
    print_table(layout, rows)
    for note in notes:
        say(note)
