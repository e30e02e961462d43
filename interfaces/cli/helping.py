"""The first screen of help, and `dfl help`, which lists the verbs of one topic."""

import textwrap
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from typing import Annotated

import typer

from interfaces.cli.registry import START, Verb
from interfaces.cli.terminal import remark_note, say, width
from interfaces.cli.topics import EVERYDAY_VERBS, HELP_TOPICS, HelpTopic
from ledger import Book, Refusal
from ledger.commands import COMMANDS
from ledger.phrases import counted
from ledger.rulebook.schema import Rulebook
from projections import VIEWS
from projections.declaration import View

EVERYTHING = "all"
NAMES_WIDTH = 20  # of the first screen's column of names
NARROWEST_TEXT = 30
OPENING = """Usage: dfl VERB [OPTIONS]

The book of record for a clearing house's default fund. New here? Run dfl demo.
Name the book with --book or DFL_BOOK. Add --dry-run to a command to see who
would pay what, and record nothing."""
MORE_HELP = {
    "dfl help TOPIC -b B": "Only the verbs that the book's rulebook uses",
    "dfl VERB --help": "A verb's options, with an example",
    f"dfl help {EVERYTHING}": "Every verb",
    "--version": "The release",
    "--install-completion": "Have this shell complete verbs and options",
    "--show-completion": "Print the script that does so",
}
TOPICS_HEADING = "Topics, whose verbs dfl help TOPIC lists"

VerbMakers = Mapping[str, Callable[[], Verb]]


def print_first_screen() -> None:
    say(OPENING)
    topics = {name: topic.about for name, topic in HELP_TOPICS.items()}
    for heading, lines in {**EVERYDAY_VERBS, TOPICS_HEADING: topics, "More": MORE_HELP}.items():
        say()
        say(heading, "bold")
        for name, text in lines.items():
            say(f"  {name:<{NAMES_WIDTH}}  {text}")


def print_columns(declared: View) -> None:
    say("Columns", "bold")
    _print_beside_names(declared.meanings, max(map(len, declared.columns)))


def help_verb(makers: VerbMakers) -> Verb:
    def show(
        context: typer.Context,
        topic: Annotated[
            str | None,
            typer.Argument(
                metavar="TOPIC",
                help=f"{', '.join(HELP_TOPICS)}, {EVERYTHING}, or a verb",
                autocompletion=lambda: [*HELP_TOPICS, EVERYTHING],
            ),
        ] = None,
        book: Annotated[
            str | None,
            typer.Option(
                "--book", "-b", envvar="DFL_BOOK", metavar="B", help="Leave out what this book's rulebook does not use"
            ),
        ] = None,
        unused: Annotated[bool, typer.Option("--all", help="Leave out nothing")] = False,
    ) -> None:
        """List the verbs of a topic."""
        if topic is None:
            print_first_screen()
        elif topic == EVERYTHING:
            _print_topic(_every_topic(), makers, rulebook=None)
        elif topic in HELP_TOPICS:
            _print_topic(HELP_TOPICS[topic], makers, _rulebook_of(book) if book and not unused else None)
        elif topic in makers:
            context.find_root().command.main([topic, "--help"], prog_name="dfl")
        else:
            raise _no_such_topic(topic, makers)

    return Verb("help", START, show, "default --book fund.db")


def is_used(name: str, rulebook: Rulebook) -> bool:
    """Whether a verb is of any use under a rulebook, going by what its command or view declares."""
    declared = COMMANDS.get(name) or VIEWS.get(name)
    return declared is None or declared.needs(rulebook)


def _every_topic() -> HelpTopic:
    return HelpTopic("Every verb", tuple(group for topic in HELP_TOPICS.values() for group in topic.groups))


def _rulebook_of(book: str) -> Rulebook | None:
    """Help is wanted most when the book is yet to be made, or will not open."""
    try:
        with Book.open(book, read_only=True) as opened:
            return opened.history().rulebook
    except Refusal as refusal:
        remark_note(f"nothing is left out, since the book cannot be read: {refusal.message}")
        return None


def _print_topic(topic: HelpTopic, makers: VerbMakers, rulebook: Rulebook | None) -> None:
    verbs = {name: make() for name, make in makers.items()}
    groups = {group: [name for name in verbs if verbs[name].group == group] for group in topic.groups}
    groups["See also"] = list(topic.see_also)
    listed = [name for names in groups.values() for name in names]
    unused = [name for name in listed if rulebook and not is_used(name, rulebook)]
    names_width = max(map(len, listed))
    say(f"{topic.about}.", wrap=True)
    for heading, names in groups.items():
        if shown := [verbs[name] for name in names if name not in unused]:
            say()
            say(heading, "bold")
            _print_beside_names({verb.name: verb.summary for verb in shown}, names_width)
    say()
    if rulebook and unused:
        left_out = counted(len(unused), "verb")
        say(f"Left out: {left_out} that the {rulebook.name} rulebook does not use. --all leaves out none.", wrap=True)
    say("dfl VERB --help gives a verb's options, with an example.", wrap=True)


def _print_beside_names(texts: Mapping[str, str], names_width: int) -> None:
    for name, text in texts.items():
        label = f"  {name:<{names_width}}  "
        room = max(width(), len(label) + NARROWEST_TEXT)
        indent = " " * len(label)
        say(textwrap.fill(text, room, initial_indent=label, subsequent_indent=indent, break_on_hyphens=False))


def _no_such_topic(topic: str, makers: VerbMakers) -> Refusal:
    alike = get_close_matches(topic, [*HELP_TOPICS, *makers], n=1)
    hint = f"did you mean {alike[0]}?" if alike else f"the topics are {', '.join(HELP_TOPICS)}"
    return Refusal("option-is-invalid", f"there is no topic or verb {topic!r}; {hint}", field="topic")
