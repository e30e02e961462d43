"""What a column is called and what it holds, both taken from the commands' declarations."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from typing import Literal, get_args

from pydantic import AwareDatetime
from pydantic.fields import FieldInfo

from ledger import Refusal
from ledger.commands import COMMANDS

Kind = Literal["text", "number", "percent", "day", "instant", "flag"]
_KINDS: dict[object, Kind] = {
    Decimal: "number",
    int: "number",
    date: "day",
    datetime: "instant",
    AwareDatetime: "instant",
    bool: "flag",
}
ENVELOPE = ("at", "time", "command", "ref")
_SYNONYMS = {
    "date": "at",
    "business_date": "at",
    "as_of": "at",
    "timestamp": "at",
    "reference": "ref",
    "ccy": "currency",
}
# The plain tables: for each command, the names of its sheet or file, and other names for its amount.
TABLES = {
    "record-margin": (("margins", "margin"), ("margin", "initial_margin")),
    "record-exposure": (("stress", "exposures"), ("exposure", "stress_loss", "loss")),
    "set-price": (("prices", "price"), ()),
    "record-position": (("positions", "position"), ()),
    "set-rate": (("rates", "rate"), ()),
}


def word(cell: object, joint: str = "_") -> str:
    """A heading or a command, whatever its case and spacing."""
    text = unicodedata.normalize("NFKC", str(cell)[:100]).lower()
    return joint.join(re.findall(r"[^\s_\-\u2010-\u2013\u200b\ufeff]+", text))


def column_name(cell: object) -> str:
    name = word(cell)
    return _SYNONYMS.get(name, name)


def letter(index: int) -> str:
    """A column as a spreadsheet names it; 0 is A."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


@cache
def known_columns() -> frozenset[str]:
    fields = (name for command in COMMANDS.values() for name in command.model_fields)
    return frozenset((*ENVELOPE, *fields, *(name for _, amounts in TABLES.values() for name in amounts)))


@cache
def kinds(verb: str) -> dict[str, Kind]:
    """What each of a command's fields holds."""
    fields = COMMANDS[verb].model_fields
    return {name: _kind(field) for name, field in fields.items()}


def _kind(field: FieldInfo) -> Kind:
    kind: Kind = next(_kinds_in(field.annotation), "text")
    return "percent" if kind == "number" and "per cent" in (field.description or "").lower() else kind


def _kinds_in(annotation: object) -> Iterator[Kind]:
    if isinstance(annotation, type) and annotation in _KINDS:
        yield _KINDS[annotation]
    for part in get_args(annotation):
        yield from _kinds_in(part)


def field_of(verb: str, column: str) -> str:
    return "amount" if verb in TABLES and column in TABLES[verb][1] else column


def lacking_columns(verb: str, columns: Collection[str]) -> list[str]:
    """What every row of this command needs, and the columns do not give."""
    fields = COMMANDS[verb].model_fields if verb in COMMANDS else {}
    present = {field_of(verb, name) for name in columns}
    needed = ("at", *(name for name, field in fields.items() if field.is_required()))
    return [name for name in needed if name not in present]


def unknown_column(heading: object, source: str, lacking: Sequence[str] = ()) -> Refusal:
    hint = "rename it"
    if near := get_close_matches(word(heading), sorted(known_columns()), 1, 0.75):
        hint = f"did you mean {near[0]}? Rename it"
    elif lacking:
        hint = f"rename it to {' or '.join(lacking)}, which the table lacks"
    message = f"no command has a field {str(heading)[:60]!r}; {hint}, or leave it out with --ignore-column"
    return Refusal("column-is-unknown", message, source=source)


def command_of_table(columns: Collection[str], title: str, source: str) -> str:
    """The one command that these columns can stand for. One that moves money is never inferred."""
    fitting = [verb for verb in COMMANDS if _fits(verb, columns)]
    tables = [verb for verb in fitting if verb in TABLES]
    if named := [verb for verb in tables if word(title, "-") in (verb, *TABLES[verb][0])]:
        return named[0]
    if renamed := [verb for verb in tables if any(name in columns for name in TABLES[verb][1])]:
        return renamed[0]
    if len(fitting) == len(tables) == 1:
        return tables[0]
    if not fitting:
        message = (
            f"there is no command column, and no command has just the fields {', '.join(columns)}; "
            "add the column, or give --command, and --with for a field that the table lacks"
        )
        raise Refusal("column-is-missing", message, source=source)
    choices = [*tables, *(verb for verb in fitting if verb not in tables)]
    shown = ", ".join(choices[:4]) + (" and others" if choices[4:] else "")
    message = f"there is no command column, and the columns fit {shown}; say which, as in --command {choices[0]}"
    raise Refusal("table-is-ambiguous", message, source=source)


def _fits(verb: str, columns: Collection[str]) -> bool:
    fields, present = COMMANDS[verb].model_fields, {field_of(verb, name) for name in columns if name not in ENVELOPE}
    return {name for name, field in fields.items() if field.is_required()} <= present <= fields.keys()
