"""Changing single parameters, named by their dotted path: `interim.days`, `waterfall.guarantee.due_days`."""

import tomllib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ledger.refusals import Refusal
from ledger.rulebook.checks import checked
from ledger.rulebook.schema import Rulebook


def with_settings(rulebook: Rulebook, settings: Mapping[str, object], *, bounded: bool = True) -> Rulebook:
    data = rulebook.model_dump(mode="json", exclude_none=True)
    apply_settings(data, settings)
    return checked(data, bounded=bounded)


def apply_settings(data: dict[str, Any], settings: Mapping[str, object]) -> None:
    for key, value in settings.items():
        *tables, name = key.strip().split(".")
        table: Any = data
        for step in tables:
            if isinstance(table, list):
                table = next((item for item in table if isinstance(item, dict) and item.get("name") == step), None)
            elif isinstance(table, dict):
                table = table.setdefault(step, {})
        if not isinstance(table, dict):
            message = f"the rulebook has no table {'.'.join(tables)}; `dfl rulebook show` lists the parameters"
            raise Refusal("parameter-is-unknown", message, field="set")
        table[name] = _value(value) if isinstance(value, str) else value


def parse_settings(pairs: list[str]) -> dict[str, str]:
    """Read `KEY=VALUE` words."""
    settings = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not (equals and key.strip() and value.strip()):
            raise Refusal("setting-is-unreadable", f"write KEY=VALUE, not {pair!r}", field="set")
        settings[key.strip()] = value.strip()
    return settings


def _value(text: str) -> object:
    """A TOML value, or else the text itself, so that a word needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}", parse_float=Decimal)["value"]
    except (ValueError, RecursionError, ArithmeticError):
        return text
