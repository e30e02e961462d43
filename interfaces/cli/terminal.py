"""Writing to the terminal. Text is never taken for markup, so a user's name stays text."""

import os
import shlex
import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import TextIO

from ledger import Refusal

SHOWN = 1000


def width() -> int:
    return shutil.get_terminal_size((80, 24)).columns


def printable(text: str) -> str:
    return (
        text if text.isprintable() else "".join(c if c.isprintable() or c in "\n\xa0" else ascii(c)[1:-1] for c in text)
    )


def say(text: str = "", style: str = "", *, wrap: bool = False) -> None:
    text = printable(textwrap.fill(text, width()) if wrap else text)
    if style and sys.stdout.isatty():
        from rich.console import Console  # only a terminal needs it, and it is slow to import

        Console(markup=False, highlight=False, emoji=False, soft_wrap=True).print(text, style=style)
    else:
        print(text)


def say_indented(text: str, indent: str, style: str = "", *, hanging: str = "") -> None:
    """Wrapped, but never at a hyphen, which may be a name's. Further lines are indented by `hanging` more."""
    wrapper = textwrap.TextWrapper(width(), indent, indent + hanging, break_on_hyphens=False)
    say(wrapper.fill(printable(text)), style)


def fitted(text: str, stream: TextIO, *, hanging: str = "") -> str:
    """Wrapped between words on a terminal. In a script's log each line stays whole, so that it can be searched."""
    if not stream.isatty():
        return text
    lines = []
    for line in text.split("\n"):
        indent = " " * (len(line) - len(line.lstrip(" "))) + hanging
        lines.append(
            textwrap.fill(line, width(), subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
        )
    return "\n".join(lines)


def say_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {note}", "yellow", wrap=True)


def say_source(entry: int, hash: str) -> None:
    """The last line of an answer, by which the same question can be put again."""
    say(f"entry {entry}, {hash}", "dim")


def program() -> str:
    """How this person starts `dfl`, for a command line that is to be copied."""
    return shlex.quote(os.environ.get("DFL_PROGRAM", "dfl"))


def remark(sentence: str) -> None:
    """On standard error, so that it stays out of what is piped on."""
    print(fitted(printable(sentence), sys.stderr, hanging="  "), file=sys.stderr)


def remark_note(sentence: str) -> None:
    remark(f"note: {sentence}")


def complain(refusal: Refusal) -> None:
    refusals = list(refusal)
    for each in refusals[:SHOWN]:
        remark(f"refused: {each.sentence()}")
    if len(refusals) > 1:
        unlisted = f", of which the first {SHOWN:,} are listed" if len(refusals) > SHOWN else ""
        remark(f"{len(refusals):,} faults{unlisted}. Nothing was recorded.")
