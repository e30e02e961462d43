"""A model's fields as the controls of a form. Values stay text, so the model is their only judge."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

from interfaces.spelling import plain_name
from interfaces.web.advice import for_the_web
from interfaces.web.pages.page import Page
from interfaces.web.wording.names import label_of
from interfaces.web.wording.references import open_references
from ledger.commands import Command
from ledger.events.obligations import KINDS
from projections.declaration import DefaultFilters

# Digits grouped as the console itself shows them. A lone comma is left for the model to refuse: 1,234 is ambiguous.
_GROUPED = re.compile(r"[+-]?[0-9]{1,3}((,[0-9]{3}){2,}(\.[0-9]+)?|,[0-9]{3}\.[0-9]+|(\s[0-9]{3})+(\.[0-9]+)?)")


class Control(NamedTuple):
    """A `select` takes only its `choices`; for other kinds they are suggestions. `hints` says what a choice is.

    Its `label` is by default its name in plain words.
    """

    name: str
    kind: str
    help: str
    required: bool = False
    value: str = ""
    choices: tuple[str, ...] = ()
    default: str = ""
    label: str = ""
    hints: Mapping[str, str] = {}


def controls(page: Page, model: type[BaseModel], names: Iterable[str], values: Mapping[str, str]) -> list[Control]:
    found = []
    for name in names:
        field = model.model_fields[name]
        parts = list(_parts(field.annotation))
        fixed = tuple(str(choice) for part in parts if get_origin(part) is Literal for choice in get_args(part))
        fixed = fixed or (tuple(page.history.rulebook.services) if name == "service" else ())
        kinds = {bool: "checkbox", Decimal: "figure", int: "figure", date: "date"}
        kind = "select" if fixed else next((kinds[part] for part in kinds if part in parts), "text")
        default = "" if field.is_required() or not field.default else str(field.default)
        label = "Defaulter" if field.description == "The defaulter" else label_of(name, getattr(model, "verb", ""))
        hints = {choice: plain_name(choice) for choice in fixed} if name != "service" else {}
        if name in ("target", "obligation") and not page.is_member:
            hints = open_references(label, page.history.state)
        choices = fixed or tuple(hints or _suggestions(page, model, name))
        is_evident = field.description in (None, f"The {label.lower()}", f"The clearing {name}")
        help = "" if is_evident else for_the_web(str(field.description))
        found.append(
            Control(name, kind, help, field.is_required(), values.get(name, ""), choices, default, label, hints)
        )
    return found


def restate_control(values: Mapping[str, str]) -> Control:
    help = "Record anew the later results that this changes"
    return Control("restate", "checkbox", help, value=values.get("restate", ""))


def note_control(values: Mapping[str, str]) -> Control:
    return Control("note", "text", "Kept with the entry for auditors, and never erased", value=values.get("note", ""))


def cleaned(control: Control) -> str:
    text = control.value.strip()
    return re.sub(r"[,\s]", "", text) if control.kind == "figure" and _GROUPED.fullmatch(text) else text


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for part in () if get_origin(annotation) is Literal else get_args(annotation):
        yield from _parts(part)


def _suggestions(page: Page, model: type[BaseModel], name: str) -> Iterable[str]:
    """A view is asked about a default by its name, such as "B (2)", and a command by its member."""
    state = page.history.state
    description = model.model_fields[name].description or ""
    if name == "defaulter" and issubclass(model, DefaultFilters):
        return state.defaults
    if issubclass(model, Command) and (name == "defaulter" or description == "The defaulter"):
        return dict.fromkeys(default.party for default in state.defaults.values())
    if page.is_member:
        return ()
    if name == "kind" and ("obligation" in description or "guarantee" in description):
        return KINDS
    return {
        **dict.fromkeys(("member", "sponsor", "counterparty", "successor", "defaulter"), sorted(state.members)),
        "tranche": list(state.rulebook.tranches),
        "category": list(state.rulebook.categories),
        "layer": [layer.name for layer in state.rulebook.waterfall],
        "currency": sorted({*state.rates, *(service.currency for service in state.rulebook.services.values())}),
    }.get(name, ())
