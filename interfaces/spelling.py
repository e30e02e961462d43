"""A stored name, such as that of a view or a kind, as words for a person."""

import re

from ledger.phrases import capitalised

# What keeps its hyphen or its capitals, once a name has been taken apart.
_SPELLINGS = {
    "bic": "BIC",
    "close out": "close-out",
    "dmy": "day, month, year",
    "iban": "IBAN",
    "kccp": "K_CCP",
    "lei": "LEI",
    "mdy": "month, day, year",
    "non compliant": "non-compliant",
    "non default": "non-default",
    "non payment": "non-payment",
    "ring fenced": "ring-fenced",
    "roll forward": "roll-forward",
    "sha256": "SHA-256",
    "tear ups": "tear-ups",
    "write offs": "write-offs",
    "ymd": "year, month, day",
}
_SPELLED = re.compile(rf"\b({'|'.join(_SPELLINGS)})\b")


def plain_name(name: str) -> str:
    words = name.replace("_", " ").replace("-", " ")
    return _SPELLED.sub(lambda found: _SPELLINGS[found[1]], words)


def heading(name: str) -> str:
    return capitalised(plain_name(name))
