"""The parameters that an amendment changes, with their values before and after."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.events.book import RulebookAmended
from ledger.rulebook.schema import Rulebook
from ledger.state import State
from ledger.values import Frozen

_LISTED = 5  # items of a list


class AmendedParameter(NamedTuple):
    """One parameter that an amendment changes."""

    key: str
    before: object
    after: object


def amended_parameters(state: State, event: RulebookAmended) -> Iterator[AmendedParameter]:
    before = state.rulebook_at(event.effective)
    for key in event.settings:
        yield AmendedParameter(key, _value(before, key), _value(event.rulebook, key))


def items_of(value: object, *, keys_only: bool = False) -> list[str] | None:
    """What a list or a table holds, each item spelled. None for a single value."""
    if isinstance(value, Frozen):
        value = value.model_dump(mode="json", exclude_defaults=True)
    if isinstance(value, Mapping):
        return [str(key) if keys_only else f"{key}={item}" for key, item in value.items()]
    if isinstance(value, tuple):
        return [str(vars(item).get("name", item) if isinstance(item, Frozen) else item) for item in value]
    return None


def listed(items: list[str]) -> str:
    more = f" and {len(items) - _LISTED:,} more" if items[_LISTED:] else ""
    return ", ".join(items[:_LISTED]) + more


def spelled_parameter(value: object) -> Decimal | str | None:
    if (items := items_of(value)) is not None:
        return f"[{listed(items)}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | Decimal):
        return Decimal(value)
    return None if value is None else str(value)


def _value(rulebook: Rulebook, key: str) -> object:
    try:
        return rulebook.parameter(key)
    except KeyError:
        return None
