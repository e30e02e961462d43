"""Opening a new book."""

import tomllib
from typing import Annotated

import typer

from interfaces.cli.registry import START, Actor, BookOption, Settings, verb
from interfaces.cli.terminal import say
from ledger import Book, Refusal
from ledger.rulebook.loading import rulebook_text, shipped_rulebooks
from ledger.rulebook.settings import parse_settings
from ledger.slips.grouping import refuse_doubtful_points

RulebookOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|FILE",
        help=f"Required: {', '.join(shipped_rulebooks())}, or a TOML file",
        autocompletion=shipped_rulebooks,
    ),
]


@verb("init", group=START, example="--book fund.db --rulebook nasdaq --set interim.days=45")
def init(book: BookOption, rulebook: RulebookOption = None, settings: Settings = None, actor: Actor = None) -> None:
    """Open a new book under a rulebook. The whole rulebook goes into entry 1."""
    if rulebook is None:
        raise _without_a_rulebook()
    refuse_doubtful_points({"set": ";".join(settings or [])})
    with Book.create(book, rulebook, settings=parse_settings(settings or []), actor=actor) as opened:
        say(f"Opened {opened.name} under {opened.history().rulebook.title}.")


def _without_a_rulebook() -> Refusal:
    choices = "".join(f"\n  {name:<12} {_title(name)}" for name in shipped_rulebooks())
    message = f"give --rulebook, with a TOML file of your own or one of these names:{choices}"
    return Refusal("option-is-invalid", message, field="rulebook")


def _title(name: str) -> str:
    return str(tomllib.loads(rulebook_text(name))["title"])
