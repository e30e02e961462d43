"""Loading an example, and showing what happened in it."""

import shlex
from typing import Annotated

import typer

from interfaces import extras
from interfaces.cli.registry import START, verb
from interfaces.cli.terminal import program, say

_NAMES = "nasdaq, nasdaq-2012, oslo, lch, ice, every-layer or year"


@verb("demo", group=START, example="--rulebook lch --serve")
def demo(
    name: Annotated[str, typer.Option("--rulebook", "--example", metavar="NAME", help=_NAMES)] = "nasdaq",
    # It never reads DFL_BOOK, so that a demo cannot land in a real book.
    book: Annotated[
        str | None, typer.Option("--book", "-b", metavar="B", help="Default: demo.db, or demo-NAME.db")
    ] = None,
    serve: Annotated[bool, typer.Option("--serve", help="Open it in the web console, on this machine only")] = False,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port for --serve")] = 8000,
) -> None:
    """Load an example into a book that stays for you to query, and show what happened."""
    from interfaces.cli.tour import tell_2018, tell_any
    from interfaces.examples import EXAMPLES, load_example

    if name not in EXAMPLES:
        raise typer.BadParameter(f"choose {_NAMES}", param_hint="--rulebook")
    if serve:
        extras.require("web")
    location = book or ("demo.db" if name == "nasdaq" else f"demo-{name}.db")
    with load_example(name, location) as opened:
        say(EXAMPLES[name].about, "bold")
        (tell_2018 if name == "nasdaq" else tell_any)(opened)
        state = opened.history().state
        where = f"--book {shlex.quote(opened.name)}"
    member = shlex.quote(next(name for name in state.members if not state.in_default(name)))
    dfl = program()
    say("\nThe book stays. Try:", "bold")
    say(f"  {dfl} balances {where} --as-of {next(iter(state.defaults.values())).day}")
    if EXAMPLES[name].slip:
        say(f"  {dfl} waterfall {where} --as-of 2018-09-12 --known-at 2018-09-12")
    say(f"  {dfl} explain {where} --member {member}")
    say(f"  {dfl} verify {where}")
    if serve:
        from interfaces.web.demo import serve_demo

        say()
        serve_demo(location, port)
