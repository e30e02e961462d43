"""A command as a person would say it. Each function takes the command as it is stored."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from interfaces.spelling import heading, plain_name
from interfaces.web.wording.commands import COMMAND_WORDS
from interfaces.web.wording.currencies import currency_of
from interfaces.web.wording.names import label_of
from interfaces.web.wording.references import about_reference
from ledger.state import State
from projections.details import SUMS, spelled_field

_OPTIONAL = re.compile(r"\[([^\]]*)\]")
_FIELD = re.compile(r"\{(\w+)\}")
_KINDS = ("kind", "asset_class", "figure")
_INSTANTS = ("dated", "effective", "position_at", "since", "through", "was")
# What only identifies a file or a book. The page of an entry has it.
_TECHNICAL = ("about", "book", "dated", "hash", "known", "known_entry", "position_at", "sha256")


def command_title(content: Mapping[str, Any], state: State) -> str:
    fields = fields_in_words(content, state)
    title = _FIELD.sub(lambda field: fields[field[1]], _pattern(content))
    about = about_reference(label_of("target", content["command"]), content.get("target", ""), state)
    return f"{title} ({about})" if about else title


def command_in_full(content: Mapping[str, Any], state: State) -> str:
    """The title, and after it the fields that it leaves out."""
    fields = fields_in_words(content, state)
    told = {*_FIELD.findall(_pattern(content)), *_TECHNICAL}
    if fields.keys() & set(SUMS):
        told.add("currency")
    rest = [f"{label_of(name, content['command'])}: {value}" for name, value in fields.items() if name not in told]
    return " · ".join([command_title(content, state), *rest])


def fields_in_words(content: Mapping[str, Any], state: State) -> dict[str, str]:
    currency = currency_of(content, state)

    def in_words(name: str, value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if name in SUMS:
            return f"{currency} {spelled_field(name, value)}".strip()
        if name in _INSTANTS and "T" in str(value):
            return f"{datetime.fromisoformat(value).astimezone(state.rulebook.zone):%Y-%m-%d %H:%M:%S %Z}"
        return plain_name(value) if name in _KINDS else spelled_field(name, value)

    return {name: in_words(name, value) for name, value in content.items() if name != "command"}


def _pattern(content: Mapping[str, Any]) -> str:
    """The title with the parts that this command can fill in. One that has no words of its own goes by its name."""

    def is_given(part: str) -> bool:
        return all(name in content for name in _FIELD.findall(part))

    words = COMMAND_WORDS.get(content["command"])
    pattern = _OPTIONAL.sub(lambda part: part[1] if is_given(part[1]) else "", words.title) if words else ""
    return pattern if pattern and is_given(pattern) else heading(content["command"])
