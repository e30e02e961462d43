"""A row is a command with its time and reference, as a journal, a form or a request gives it."""

from collections.abc import Mapping
from datetime import date
from difflib import get_close_matches
from zoneinfo import ZoneInfo

from msgspec import Struct
from pydantic import ValidationError

from ledger.commands.base import COMMANDS, Command
from ledger.instants import When, instant
from ledger.refusals import Refusal, together
from ledger.values import Frozen, Name, faults, is_plain_name


class Row(Struct, frozen=True, gc=False):
    """Without `at` the command takes effect now; without `ref` one is derived. `source` places it in a refusal."""

    command: Command
    at: When | None = None
    ref: str | None = None
    source: str = ""


class _Names(Frozen):
    ref: Name | None = None
    actor: Name | None = None


def checked_name(field: str, value: object) -> str:
    """A reference or an actor's name, as it may be stored."""
    if type(value) is str and is_plain_name(value):
        return value
    try:
        return str(getattr(_Names.model_validate({field: value}), field))
    except ValidationError as error:
        raise Refusal("field-is-invalid", f"{field} {faults(error)[0].phrase}", field=field) from None


def parse_row(cells: Mapping[str, object], zone: ZoneInfo, source: str = "") -> Row:
    """Read one row, in which an empty cell is an absent field. The refusal names every bad field."""
    fields = {name: value for name, value in cells.items() if value is not None and value != ""}
    return row_of(fields.pop("command", None), fields, zone, source)


def row_of(verb: object, fields: dict[str, object], zone: ZoneInfo, source: str) -> Row:
    """`fields` has no empty ones, and loses `at` and `ref`."""
    when = fields.pop("at", None)
    ref = fields.pop("ref", None)
    wrong: list[Refusal] = []
    try:
        command = _command(verb, fields)
    except Refusal as refusal:
        wrong.append(refusal)
    try:
        at = None if when is None else instant(when if isinstance(when, date) else str(when), zone)
        name = None if ref is None else checked_name("ref", ref)
    except Refusal as refusal:
        wrong.append(refusal)
    if wrong:
        raise together(wrong).located(source)
    return Row(command, at, name, source)


def _command(verb: object, fields: Mapping[str, object]) -> Command:
    if verb is None:
        raise Refusal("field-is-invalid", "command is missing", field="command")
    kind = COMMANDS.get(word := str(verb).strip().lower())
    if kind is None:
        hint = "".join(f"; did you mean {near}?" for near in get_close_matches(word[:60], COMMANDS, 1))
        raise Refusal("command-is-unknown", f"there is no command {word[:60]!r}{hint}", field="command")
    return command_of(kind, fields)


def command_of(kind: type[Command], fields: Mapping[str, object]) -> Command:
    """The refusal names every bad field."""
    word = kind.verb
    try:
        command: Command = kind.__pydantic_validator__.validate_python(fields)
    except ValidationError as error:
        wrong = [(str(place[0]) if place else "", phrase) for place, phrase in faults(error)]
        raise together(
            [Refusal("field-is-invalid", f"in {word}, {field or 'the row'} {why}", field=field) for field, why in wrong]
        ) from None
    return command
