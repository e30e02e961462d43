"""The shapes of stored data as the code declares them today, told in terms of what is stored and not of classes."""

import json
from collections.abc import Mapping, Sequence, Set
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum
from itertools import product
from string import ascii_uppercase
from types import NoneType, UnionType
from typing import Annotated, Literal, NamedTuple, Union, get_args, get_origin

import msgspec
from pydantic import AwareDatetime, BaseModel
from pydantic_core import to_jsonable_python

from ledger.commands import COMMANDS, Command
from ledger.events import EVENTS
from ledger.money import decimals
from ledger.restoring import is_never_negative
from ledger.rulebook.layers import BaseLayer
from ledger.rulebook.schema import Rulebook
from ledger.store.evidence import Evidence

CURRENCIES = "currency decimals"
USUAL_DECIMALS = 2
# bool is an int and a datetime is a date, so each comes before its base.
SCALARS = (bool, int, str, Decimal, datetime, date, time)


class Pin(NamedTuple):
    """One field. `default` is JSON, and is empty if the field must be given."""

    type: str
    default: str = ""


class Declared(NamedTuple):
    """A field of a pydantic model or a msgspec struct, under the name that is stored."""

    name: str
    annotation: object
    default: str


def shapes():
    """For each shape, such as `command admit`, its pins by field and in order."""
    found = {}
    add_shape(found, "rulebook", Rulebook)
    for kind, layer in sorted(layer_kinds().items()):
        add_shape(found, f"layer {kind}", layer)
    opening = {command.verb: command for command in descendants(Command) if command.verb == "init"}
    for verb, command in sorted({**opening, **COMMANDS}.items()):
        add_shape(found, f"command {verb}", command)
    for topic, event in sorted(EVENTS.items()):
        add_shape(found, f"event {topic}", event)
    add_shape(found, "evidence", Evidence)
    codes = map("".join, product(ascii_uppercase, repeat=3))
    found[CURRENCIES] = {code: Pin(str(decimals(code))) for code in codes if decimals(code) != USUAL_DECIMALS}
    return found


def descendants(base):
    """Those that the product defines, without any that a test has added."""
    for subclass in base.__subclasses__():
        if subclass.__module__.partition(".")[0] == "ledger":
            yield subclass
        yield from descendants(subclass)


def layer_kinds():
    kinds = {}
    for layer in descendants(BaseLayer):
        annotation = layer.model_fields["kind"].annotation if "kind" in layer.model_fields else None
        for kind in get_args(unnamed(annotation)):
            assert kinds.setdefault(kind, layer) is layer, f"two classes of layer have the kind {kind}"
    return kinds


def add_shape(found, name, model):
    """A nested table or part follows as a shape of its own, named after the field that holds it."""
    pins = found[name] = {}
    for field in declared_fields(model):
        place = f"{name}.{field.name}"
        stored = "list[layer]" if place == "rulebook.waterfall" else stored_type(field.annotation, place, found)
        pins[field.name] = Pin(stored, field.default)


def declared_fields(model):
    if issubclass(model, BaseModel):
        for name, field in model.model_fields.items():
            default = "" if field.is_required() else as_json(field.get_default(call_default_factory=True))
            annotation = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
            yield Declared(field.alias or name, annotation, default)
        return
    for field in msgspec.structs.fields(model):
        value = field.default if field.default_factory is msgspec.NODEFAULT else field.default_factory()
        yield Declared(field.encode_name, field.type, "" if field.required else as_json(value))


def as_json(default):
    """A table that is a default has pins of its own, so only what differs from those is shown."""
    if isinstance(default, BaseModel):
        default = default.model_dump(mode="json", exclude_defaults=True)
    return json.dumps(to_jsonable_python(default, fallback=msgspec.to_builtins), ensure_ascii=False)


def unnamed(annotation):
    """Without bounds, and without the name that a NewType or an alias gives it."""
    if get_origin(annotation) is Annotated:
        return unnamed(get_args(annotation)[0])
    for attribute in ("__supertype__", "__value__"):
        if hasattr(annotation, attribute):
            return unnamed(getattr(annotation, attribute))
    return annotation


def stored_type(annotation, place, found, notes=()):
    """`notes` are the bounds on a command or rulebook. Reading heeds two of them, so those are part of the type."""
    if get_origin(annotation) is Annotated and not place.startswith("event"):
        notes = [*notes, *get_args(annotation)[1:]]
    annotation = unnamed(annotation)
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin is Literal:
        return " | ".join(sorted(map(as_json, arguments)))
    if origin is None:
        return heeded(plain_type(annotation, place, found), notes)
    notes = notes if origin in (Union, UnionType) else ()
    inner = [stored_type(argument, place, found, notes) for argument in arguments if argument is not Ellipsis]
    if origin in (Union, UnionType):
        return " | ".join(sorted(set(inner), key=lambda each: (each == "None", each)))
    if issubclass(origin, Mapping):
        return f"dict[{', '.join(inner)}]"
    if origin is tuple and Ellipsis not in arguments:
        return f"tuple[{', '.join(inner)}]"
    assert issubclass(origin, Sequence | Set), f"{place} has a type that cannot be pinned: {annotation}"
    return f"list[{inner[0]}]"


def heeded(plain, notes):
    if plain in ("int", "Decimal") and is_never_negative(notes):
        return f"unsigned {plain}"
    return "printable str" if plain == "str" and notes else plain


def plain_type(kind, place, found):
    if kind in (None, NoneType):
        return "None"
    if kind is Rulebook:
        return "rulebook"
    if kind is AwareDatetime:
        return "datetime"
    if issubclass(kind, BaseModel | msgspec.Struct):
        add_shape(found, place, kind)
        return "table"
    if issubclass(kind, Enum):
        return plain_type(type(next(iter(kind)).value), place, found)
    scalars = [scalar.__name__ for scalar in SCALARS if issubclass(kind, scalar)]
    assert scalars, f"{place} has a type that cannot be pinned: {kind}"
    return scalars[0]
