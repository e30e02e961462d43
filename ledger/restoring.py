"""Reading a stored command or rulebook. It was accepted once, so today's bounds on input do not apply to it.

Only what the format itself promises is checked: the fields and their types, that a number is finite, that what
could never be negative is not, and that a name or a text can be printed. The last two are pinned by a test.
"""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache, lru_cache, partial
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, Union, cast, get_args, get_origin

from msgspec import json
from pydantic import AwareDatetime

from ledger.values import Frozen

T = TypeVar("T")
M = TypeVar("M", bound=Frozen)
Restore = Callable[[Any], Any]
_NUMBER = re.compile(r"-?[0-9]{1,40}(\.[0-9]{1,40})?")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")


def restored(model: type[M], stored: object) -> M:
    """`stored` is plain JSON data. Raises `ValueError` if it is not what the format holds."""
    if model.is_recurrent:
        return cast(M, _restored_once(model, json.encode(stored)))
    return _restored(model, stored)


@lru_cache(32)
def _restored_once(model: type[Frozen], stored: bytes) -> Frozen:
    return _restored(model, json.decode(stored))


def _restored(model: type[M], stored: object) -> M:
    fields = _exactly(dict, stored)
    kind = model.stored_kind(fields)
    restorers, required, defaults = _fields_of(kind)
    given = set(fields)
    if not (required <= given and given.issubset(restorers)):
        raise ValueError(f"these are not the fields of {kind.__name__}")
    values = defaults.copy()
    for name, value in fields.items():
        values[name] = restorers[name](value)
    # As a model is unpickled. `model_construct` gives the same, and takes longer than all the checks together.
    made = kind.__new__(kind)
    made.__setstate__(
        {"__dict__": values, "__pydantic_fields_set__": given, "__pydantic_extra__": None, "__pydantic_private__": None}
    )
    return made


def is_printable(text: str) -> bool:
    return bool(text) and (text.isprintable() or not _CONTROL.search(text))


class _StoredFields(NamedTuple):
    """`defaults` has every field in its declared order, which is the order in which a model is written."""

    restorers: dict[str, Restore]
    required: set[str]
    defaults: dict[str, Any]


@cache
def _fields_of(model: type[Frozen]) -> _StoredFields:
    fields = model.model_fields
    restorers = {name: _restorer(field.annotation, field.metadata) for name, field in fields.items()}
    required = {name for name, field in fields.items() if field.is_required()}
    defaults = {name: field.get_default(call_default_factory=True) for name, field in fields.items()}
    return _StoredFields(restorers, required, defaults)


def _restorer(kind: Any, notes: Iterable[object] = ()) -> Restore:
    """`notes` are what pydantic knows of the type, bounds among them."""
    origin = get_origin(kind)
    parts = get_args(kind)
    if origin is Annotated:
        return _restorer(parts[0], [*notes, *parts[1:]])
    if origin in (Union, UnionType):
        return partial(_any_of, [_restorer(part, notes) for part in parts])
    if origin is Literal:
        return lambda value: _checked(value, value in parts)
    if origin is tuple:
        each = _restorer(parts[0])
        return lambda values: tuple(map(each, _exactly(list, values)))
    if origin is dict:
        key, each = map(_restorer, parts)
        return lambda table: {key(name): each(value) for name, value in _exactly(dict, table).items()}
    if kind is AwareDatetime:
        return _instant
    if issubclass(kind, Frozen):
        return partial(restored, kind)
    return _plain_restorer(kind, list(notes))


def _plain_restorer(kind: type, notes: list[object]) -> Restore:
    if kind in (int, Decimal):
        return partial(_number, kind, is_never_negative(notes))
    if kind is date:
        return lambda text: date.fromisoformat(_exactly(str, text))
    if kind is time:
        return lambda text: time.fromisoformat(_exactly(str, text))
    if kind is str and notes:
        return _printable
    assert kind in (str, bool, NoneType), f"a book cannot hold {kind}"
    return partial(_exactly, kind)


def _printable(text: object) -> object:
    if type(text) is not str or not is_printable(text):
        raise _misfit(text)
    return text


def is_never_negative(notes: Iterable[object]) -> bool:
    bounds = [bound for note in notes for bound in getattr(note, "metadata", [note])]
    return any(getattr(bound, name, -1) >= 0 for bound in bounds for name in ("ge", "gt"))


def _number(kind: type, never_negative: bool, value: object) -> int | Decimal:
    number: int | Decimal
    if kind is Decimal and isinstance(value, str) and _NUMBER.fullmatch(value):
        number = Decimal(value)
    else:
        number = kind(_exactly(int, value))
    return _checked(number, number >= 0 or not never_negative)


def _instant(text: object) -> datetime:
    moment = datetime.fromisoformat(_exactly(str, text))
    return _checked(moment, moment.tzinfo is not None)


def _any_of(restorers: list[Restore], value: object) -> Any:
    for restore in restorers[:-1]:
        with suppress(ValueError):
            return restore(value)
    return restorers[-1](value)


def _exactly(kind: type[T], value: Any) -> T:
    if type(value) is not kind:
        raise _misfit(value)
    return value


def _checked(value: T, is_sound: bool) -> T:
    if not is_sound:
        raise _misfit(value)
    return value


def _misfit(value: object) -> ValueError:
    return ValueError(f"{value!r:.60} cannot have been stored here")
