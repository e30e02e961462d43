"""A command's fields on one line, for a person who must not have to count zeros."""

import re
from collections.abc import Mapping
from typing import Any

_BARE = ("member", "service", "tranche", "amount")  # these need no label
SUMS = ("amount", "margin", "costs", "insurer_share", "attachment", "excluded")


def details(content: Mapping[str, Any]) -> str:
    """`content` is a command as it is stored."""
    bare = [spelled_field(name, content[name]) for name in _BARE if name in content]
    rest = [
        f"{name}={spelled_field(name, value)}" for name, value in content.items() if name not in (*_BARE, "command")
    ]
    return " ".join([*bare, *rest])


def spelled_field(name: str, value: Any) -> str:
    if name == "rulebook":
        return str(value["name"])
    if name in SUMS and (parts := re.fullmatch(r"(-?)(\d+)(\.\d+)?", str(value))):
        return f"{parts[1]}{int(parts[2]):,}{parts[3].ljust(3, '0') if parts[3] else ''}"
    return str(value)
