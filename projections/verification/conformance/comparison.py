"""Deciding one entry again, and telling how its recorded events differ from those that the rules give."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from msgspec import Struct
from msgspec.structs import asdict
from pydantic_core import to_json, to_jsonable_python

from ledger import Refusal, StoreFault
from ledger.events import Event
from ledger.release import RELEASE
from ledger.revising import FIRST_REVISION
from ledger.revisions.comparing import as_recorded_by
from ledger.rules import Occasion, decide
from ledger.state import State
from projections.verification.integrity import WalkStep


class Disagreement(NamedTuple):
    """`detail` is for a person, and is empty if the entry only holds less of the working than the rules give."""

    detail: str
    refused: bool = False


def decide_again(state: State, step: WalkStep) -> Disagreement | None:
    """None if the rules give exactly the recorded events."""
    entry = step.entry
    occasion = Occasion(entry.ref, step.before.events if step.before else None, audited=True, undoes=step.undoes)
    try:
        decided = decide(state, step.command, occasion)
    except (StoreFault, MemoryError):
        raise
    except Refusal as refusal:
        return Disagreement(f"{refusal.name}: {refusal.message}", refused=True)
    except Exception as error:  # a forged book can bring a rule into a state that no honest one reaches
        return Disagreement(f"the rules fail with {error!r:.80}", refused=True)
    # This release shows every working, so only the first revision's are held in another form than they are decided in.
    expected = as_recorded_by(RELEASE, entry.revision, decided) if entry.revision == FIRST_REVISION else decided
    if entry.events == expected:
        return None
    return Disagreement(_first_difference(entry.events, as_recorded_by(entry.release, entry.revision, decided)))


def _first_difference(recorded: Sequence[Event], decided: Sequence[Event]) -> str:
    for was, should in zip_longest(recorded, decided):
        if was is None or should is None or was.topic != should.topic:
            return f"it holds {_named(was)}, where the rules give {_named(should)}"
        if was != should:
            return _within(was.topic, _spelled_out(was), _spelled_out(should))
    return ""


def _named(event: Event | None) -> str:
    return event.topic if event else "no further event"


def _spelled_out(event: Struct) -> Any:
    """As JSON, with the fields that have their defaults."""
    return to_jsonable_python(asdict(event), fallback=asdict)


def _within(path: str, was: Any, should: Any) -> str:
    if isinstance(was, list) and isinstance(should, list):
        for place, (one, other) in enumerate(zip_longest(was, should), 1):
            if one != other:
                name = one.get("party") or one.get("key") if isinstance(one, dict) else None
                return _within(f"{path}.{name or place}", one, other)
    if isinstance(was, dict) and isinstance(should, dict):
        for key in {**was, **should}:
            if was.get(key) != should.get(key):
                return _within(f"{path}.{key}", was.get(key), should.get(key))
    return f"{path} is {to_json(was).decode()[:80]}, where the rules give {to_json(should).decode()[:80]}"
