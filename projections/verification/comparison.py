"""Telling whether recorded events are those that deciding again gives."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, replace
from pydantic_core import to_json, to_jsonable_python

from ledger import Entry, Refusal, StoreFault
from ledger.events import Event
from ledger.events.working import Working
from ledger.store.entries import Damaged

# What rules and postings may raise on what no book would have let through, such as a command before any rulebook.
UNFIT = (LookupError, ValueError, TypeError, AttributeError, ArithmeticError, StopIteration, RuntimeError)
_PROSE = {"step": "", "method": "", "inputs": {}, "details": {}}


def without_prose(events: Sequence[Event]) -> list[Event]:
    """A later release may word a working better, but may not change one of its figures."""
    return [replace(event, **_PROSE) if isinstance(event, Working) else event for event in events]


def first_difference(recorded: Sequence[Event], decided: Sequence[Event]) -> str:
    """For a person, or empty if there is none."""
    for was, should in zip_longest(without_prose(recorded), without_prose(decided)):
        if was is None or should is None or was.topic != should.topic:
            holds, gives = (event.topic if event else "no further event" for event in (was, should))
            return f"it holds {holds}, where the rules give {gives}"
        if was != should:
            return _within(was.topic, _spelled_out(was), _spelled_out(should))
    return ""


def undecided(entry: Entry, difference: str) -> Damaged:
    return Damaged(entry.number, f"({entry.verb}) does not hold what its command gives: {difference}")


def refused(number: int, error: BaseException, where: str = "") -> Refusal:
    if isinstance(error, StoreFault):
        return error
    why = f"{error.name}: {error.message}" if isinstance(error, Refusal) else f"the rules fail with {error!r:.80}"
    return Damaged(number, f"would be refused: {where}{why}")


def _spelled_out(event: Struct) -> Any:
    """As JSON, with the fields that have their defaults."""
    return to_jsonable_python(asdict(event), fallback=asdict)


def _within(path: str, was: Any, should: Any) -> str:
    if isinstance(was, list) and isinstance(should, list):
        for place, (one, other) in enumerate(zip_longest(was, should), 1):
            if one != other:
                return _within(f"{path}.{one.get('party', place) if isinstance(one, dict) else place}", one, other)
    if isinstance(was, dict) and isinstance(should, dict):
        for key in {**was, **should}:
            if was.get(key) != should.get(key):
                return _within(f"{path}.{key}", was.get(key), should.get(key))
    return f"{path} is {to_json(was).decode()[:80]}, where the rules give {to_json(should).decode()[:80]}"
