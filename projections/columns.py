"""What each column of a view means, as the docstring of its row says under `Columns:`."""

import inspect
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

SHARED_MEANINGS = {
    "party": "The member's id, or HOUSE for the clearing house.",
    "service": "The service, or market, that the row belongs to, if any.",
    "currency": "The currency of the row's amounts.",
    "tranche": "Which account: contribution, or a tranche of the house's capital such as junior.",
    "defaulter": "The member whose default the row belongs to, if any.",
    "layer": "The layer of the waterfall.",
    "clause": "The clause of the rulebook on which the row rests.",
    "cause": "The defaulter, non-default loss or failed bank from which the sum arises, if any.",
    "reference": "The obligation's payment reference, which the bank transfer quotes.",
}
_HEADING = "Columns:\n"
_COLUMN = re.compile(r"^ {4}(\w+): (.+(?:\n {8}.+)*)", re.MULTILINE)


def stated_meanings(row: Any) -> dict[str, str]:
    """Those that the row's own docstring gives. A meaning may go on in lines that are indented further."""
    _, _, section = inspect.cleandoc(row.__doc__ or "").partition(_HEADING)
    return {name: " ".join(text.split()) for name, text in _COLUMN.findall(section)}


@cache
def meanings_of(row: Any) -> Mapping[str, str]:
    """By column, in their order. A column that many views share need not be stated, and one that has none is empty."""
    known = SHARED_MEANINGS | stated_meanings(row)
    return {name: known.get(name, "") for name in row._fields}
