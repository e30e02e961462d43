"""Putting `dfl` together from the declarations of commands, views and other verbs."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated

import typer

from interfaces.cli import registry
from interfaces.cli.recording import command_verb
from interfaces.cli.registry import VERBS, Verb
from interfaces.cli.viewing import view_verb
from ledger.commands import COMMANDS, contributions, defaults, membership, recoveries
from ledger.release import RELEASE
from ledger.revising import LATEST_REVISION
from ledger.store.entries import FORMAT
from ledger.topics import import_topics
from projections import VIEWS, declaration

HELP = """The book of record for a clearing house's default fund.

New here? Run [bold]dfl demo[/bold]. Add [bold]--dry-run[/bold] to any command to see who would pay what.
Set DFL_BOOK to leave out --book."""
FIRST_GROUPS = (
    registry.START,
    defaults.GROUP,
    declaration.DEFAULTS,
    recoveries.GROUP,
    declaration.FUND,
    membership.GROUP,
    contributions.GROUP,
    declaration.AUDIT,
    registry.AUDIT,
    registry.FILES,
    registry.WEB,
)


def verbs() -> dict[str, Callable[[], Verb]]:
    """A hand-written verb takes the place of a generated one of the same name."""
    import_topics("interfaces.cli.verbs")
    return {
        **{name: partial(command_verb, command) for name, command in COMMANDS.items()},
        **{name: partial(view_verb, view) for name, view in VIEWS.items()},
        **{name: partial(VERBS.__getitem__, name) for name in VERBS},
    }


def build_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """If `arguments` name a verb, only that one is built, which saves most of the start-up time."""
    app = typer.Typer(
        help=HELP,
        callback=_root,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    makers = verbs()
    chosen = [makers[arguments[0]]()] if arguments and arguments[0] in makers else [make() for make in makers.values()]
    for verb in sorted(chosen, key=lambda verb: (*FIRST_GROUPS, verb.group).index(verb.group)):
        if isinstance(verb.target, typer.Typer):
            app.add_typer(verb.target, name=verb.name, rich_help_panel=verb.group)
        else:
            example = f"Example: dfl {verb.name} {verb.example}".strip()
            app.command(verb.name, rich_help_panel=verb.group, epilog=example)(verb.target)
    return app


def _version(asked: bool) -> None:
    if asked:
        typer.echo(f"dfl {RELEASE}, book format {FORMAT}, revision {LATEST_REVISION} of the rules")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the release")
    ] = False,
) -> None:
    """Holds the options that come before a verb."""
