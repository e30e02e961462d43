"""Opening a new book."""

from typing import Annotated

import typer

from interfaces.cli.registry import START, Actor, BookOption, Settings, verb
from interfaces.cli.terminal import say
from ledger import Book
from ledger.rulebook.loading import shipped_rulebooks
from ledger.rulebook.settings import parse_settings
from ledger.slips.grouping import refuse_doubtful_points

RulebookOption = Annotated[
    str,
    typer.Option(
        metavar="NAME|FILE", help=f"{', '.join(shipped_rulebooks())}, or a TOML file", autocompletion=shipped_rulebooks
    ),
]


@verb("init", group=START, example="--book fund.db --rulebook nasdaq --set interim.days=45")
def init(book: BookOption, rulebook: RulebookOption, settings: Settings = None, actor: Actor = None) -> None:
    """Open a new book under a rulebook. The whole rulebook goes into entry 1."""
    refuse_doubtful_points({"set": ";".join(settings or [])})
    with Book.create(book, rulebook, settings=parse_settings(settings or []), actor=actor) as opened:
        say(f"Opened {opened.name} under {opened.history().rulebook.title}.")
