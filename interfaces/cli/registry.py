"""How a hand-written verb joins `dfl`, and the options that verbs share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

F = TypeVar("F", bound=Callable[..., None])
START = "Getting started"
AUDIT = "Audit and backup"
FILES = "Files and documents"
WEB = "Web console"
DRILLS = "Drills"


@dataclass(frozen=True, slots=True)
class Verb:
    """`target` is a function, or a Typer application for a verb that has verbs of its own."""

    name: str
    group: str
    target: Callable[..., None] | typer.Typer
    example: str = ""

    @property
    def summary(self) -> str:
        """The first sentence of its help."""
        help = self.target.info.help if isinstance(self.target, typer.Typer) else self.target.__doc__
        return " ".join((help or "").split()).partition(". ")[0].removesuffix(".")


VERBS: dict[str, Verb] = {}


def verb(name: str, *, group: str, example: str) -> Callable[[F], F]:
    def register(function: F) -> F:
        VERBS[name] = Verb(name, group, function, example)
        return function

    return register


def verb_family(name: str, *, group: str, help: str) -> typer.Typer:
    family = typer.Typer(help=help, no_args_is_help=True)
    VERBS[name] = Verb(name, group, family)
    return family


def with_options(function: Callable[..., None], leading: list[inspect.Parameter]) -> Callable[..., None]:
    """Show Typer further options, which `function` takes as `**keywords`."""
    own = [p for p in inspect.signature(function).parameters.values() if p.kind is not p.VAR_KEYWORD]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*leading, *own)]
    target: Any = function
    target.__signature__ = inspect.Signature(parameters)
    target.__annotations__ = {p.name: p.annotation for p in parameters}
    return function


BOOK = "Book"
TIME = "Time"
RECORDING = "Recording"
BookOption = Annotated[
    str,
    typer.Option(
        "--book",
        "-b",
        envvar="DFL_BOOK",
        metavar="B",
        help="A SQLite file or a postgresql:// URL",
        rich_help_panel=BOOK,
    ),
]
AsOf = Annotated[
    str | None,
    typer.Option(
        metavar="T",
        help="The instant asked about; a date alone is its last instant. Default: now",
        rich_help_panel=TIME,
    ),
]
KnownAt = Annotated[
    str | None, typer.Option(metavar="T", help="Use only what had been recorded by then", rich_help_panel=TIME)
]
KnownEntry = Annotated[
    int | None, typer.Option(metavar="N", help="Use only entries up to this number", rich_help_panel=TIME)
]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Show who would pay what, and record nothing", rich_help_panel=RECORDING)
]
Restate = Annotated[
    bool, typer.Option("--restate", help="Record anew the later results that this changes", rich_help_panel=RECORDING)
]
Yes = Annotated[
    bool, typer.Option("--yes", "-y", help="Go on after a warning without being asked", rich_help_panel=RECORDING)
]
Actor = Annotated[
    str | None,
    typer.Option(
        envvar="DFL_ACTOR", metavar="NAME", help="Who gives it. Default: your login name", rich_help_panel=RECORDING
    ),
]
NoteOption = Annotated[
    str | None,
    typer.Option("--note", metavar="TEXT", help="A note to keep with it, for good", rich_help_panel=RECORDING),
]
AttachOption = Annotated[
    list[Path] | None,
    typer.Option("--attach", metavar="FILE", help="A file to keep with it; may be repeated", rich_help_panel=RECORDING),
]
Certificates = Annotated[
    list[Path] | None,
    typer.Option(
        "--certificate", metavar="FILE", help="The root certificate of a time-stamping authority; may be repeated"
    ),
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a rulebook parameter; may be repeated")
]
