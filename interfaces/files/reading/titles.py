"""What a title says of the amounts below it. The reader applies none of it, so it must not pass unheeded."""

import re
from collections.abc import Callable, Collection, Iterable

from interfaces.files.reading.columns import TABLES
from interfaces.files.reading.lines import Line, wording
from ledger import Refusal

_AMOUNTS = {"amount", *(name for _, amounts in TABLES.values() for name in amounts)}
_CODES = "eur|usd|gbp|jpy|chf|sek|nok|dkk"
_MONEY = rf"(?:\b(?:{_CODES})|[€$£])"
_MULTIPLE = r"(?:thousands?|millions?|billions?|mn|mio|bn|tusen(?:tal)?|miljoner|millioner|tausend|millionen)"
_SCALED = re.compile(
    rf"\b(?:in|i) {_MULTIPLE}\b|\({_MULTIPLE}\)"  # in thousands
    rf"|{_MONEY} ?(?:{_MULTIPLE}|m|k|['\u2019]?000s?)\b|(?<!\d)['\u2019]000s?\b"  # EUR million; EUR '000
    rf"|(?<![\d ]) ?\b[tkm](?:{_CODES}|kr)\b|^[tkm](?:{_CODES}|kr)\b"  # MSEK, but not a sum such as 50 MSEK
)
_IN_CURRENCY = re.compile(rf"(?:\b(?:in|i|currency:?) |\()({_CODES})\b")


def check_amounts(titles: Iterable[Line], columns: Collection[str], source: str, note: Callable[[str], None]) -> None:
    if _AMOUNTS.isdisjoint(columns):
        return
    for number, cells in titles:
        title = wording(cells)
        if _SCALED.search(title.lower()):
            message = (
                f"the title says {title[:80]!r}, but amounts are read in whole units; "
                "write them out in full, and take that out of the title"
            )
            raise Refusal("amounts-are-scaled", message, source=f"{source}, row {number}")
        if "currency" not in columns and (named := _IN_CURRENCY.search(title.lower())):
            note(f"{source}: the title names {named[1].upper()}, but only a currency column sets the rows' currency.")
