"""Putting `dfl` together from the declarations of commands, views and other verbs."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

from interfaces.cli.helping import VerbMakers, help_verb, print_columns, print_first_screen
from interfaces.cli.registry import VERBS, Verb
from interfaces.cli.viewing import view_verb
from ledger.commands import COMMANDS, Command
from ledger.release import RELEASE
from ledger.revising import LATEST_REVISION
from ledger.store.entries import FORMAT
from ledger.topics import import_topics
from projections import VIEWS

REWRITTEN = ("attach", "status", "stress", "upgrade")  # commands and views whose verb is written by hand


class PlainHelp(TyperCommand):
    """A verb whose help names no Python type."""

    def get_params(self, ctx: Any) -> Any:
        return _without_types(super().get_params(ctx))


class HelpWithColumns(PlainHelp):
    """The verb of a view, whose help ends with what each column means."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        super().format_help(ctx, formatter)
        print_columns(VIEWS[ctx.info_name])


class PlainHelpFamily(TyperGroup):
    """The same, for a verb that has verbs of its own."""

    def get_params(self, ctx: Any) -> Any:
        return _without_types(super().get_params(ctx))


class FirstScreen(TyperGroup):
    """`dfl` itself, which has far too many verbs to list."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        print_first_screen()


def _without_types(parameters: list[Any]) -> list[Any]:
    """A flag takes no value, and an argument's name says what it is."""
    for parameter in parameters:
        if isinstance(parameter, TyperArgument):
            _show_by_name(parameter)
        elif getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


def _show_by_name(argument: Any) -> None:
    argument.metavar = argument.metavar or argument.name.upper()
    argument.display_type_rich = lambda ctx: None  # Typer has no setting that leaves an argument's type out


def verbs() -> VerbMakers:
    """A hand-written verb takes the place of a generated one of the same name."""
    import_topics("interfaces.cli.verbs")
    makers: dict[str, Callable[[], Verb]] = {
        **{name: partial(_command_verb, command) for name, command in COMMANDS.items()},
        **{name: partial(view_verb, view) for name, view in VIEWS.items()},
        **{name: partial(VERBS.__getitem__, name) for name in VERBS},
    }
    makers["help"] = partial(help_verb, makers)
    return makers


def build_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """If `arguments` name a verb, only that one is built, which saves most of the start-up time."""
    app = typer.Typer(
        cls=FirstScreen,
        callback=_root,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for verb in _needed(arguments[0] if arguments else "help"):
        _add(app, verb)
    return app


def _needed(name: str) -> list[Verb]:
    """A generated verb is made without importing any other."""
    if name in COMMANDS and name not in REWRITTEN:
        return [_command_verb(COMMANDS[name])]
    if name in VIEWS and name not in REWRITTEN:
        return [view_verb(VIEWS[name])]
    makers = verbs()
    return [makers[name]()] if name in makers and name != "help" else [make() for make in makers.values()]


def _command_verb(command: type[Command]) -> Verb:
    from interfaces.cli.recording import command_verb  # which a view has no need of

    return command_verb(command)


def _add(app: typer.Typer, verb: Verb) -> None:
    if isinstance(verb.target, typer.Typer):
        for member in verb.target.registered_commands:
            member.cls = PlainHelp
        app.add_typer(verb.target, name=verb.name, cls=PlainHelpFamily)
    else:
        example = f"Example: dfl {verb.name} {verb.example}".strip()
        help_class = HelpWithColumns if verb.name not in COMMANDS and verb.name in VIEWS else PlainHelp
        app.command(verb.name, cls=help_class, epilog=example)(verb.target)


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
