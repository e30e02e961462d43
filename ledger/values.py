"""The base of every stored model, and the kinds of value that people type."""

import re
import unicodedata
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, ValidationError

HOUSE = "HOUSE"
INSURER = "INSURER"
CONTRIBUTION = "contribution"
NAME_LENGTH = 140

_NUMBER = re.compile(r"[+-]?([0-9]{1,15})(\.[0-9]{1,18})?")
# Control characters, lone surrogates, and the marks that reverse the direction of displayed text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028-\u202e\u2066-\u2069\ufffe\uffff]")


class Frozen(BaseModel):
    """The base of commands and rulebooks: immutable, and without unknown fields."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, use_attribute_docstrings=False)
    is_recurrent: ClassVar[bool] = False  # large, and read from a book again and again, so that one copy is shared

    @classmethod
    def stored_kind(cls, fields: dict[str, Any]) -> type[Self]:
        """The class that these stored fields belong to, where a base class stands for several."""
        return cls


def hyphenated(name: str) -> str:
    """A class's name as it is stored: `DeclareDefault` is `declare-default`."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "-", name).lower()


def plain(number: Decimal) -> str:
    """One spelling for each number, so that 100 and 100.00 are the same command."""
    text = f"{number:f}" if number else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text


def in_plain_form(number: Decimal) -> Decimal:
    """The same number without trailing zeros, so that equal events have equal bytes."""
    return Decimal(plain(number))


def _number(value: object) -> Decimal:
    if type(value) is str and _NUMBER.fullmatch(value):
        return Decimal(value)
    if isinstance(value, float):
        raise ValueError("a float is not exact; give text, an int or a Decimal")
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 40:
        value = plain(value)
    text = str(value).strip()
    if not _NUMBER.fullmatch(text):
        raise ValueError("write a plain number such as 1250000.50, with at most 15 digits before the point")
    return Decimal(text)


def is_plain_name(text: str) -> bool:
    """Whether it is a `Name` as it stands. Most are, and this is much quicker than validating."""
    return text.isascii() and text.isprintable() and 0 < len(text) <= NAME_LENGTH and text == text.strip()


def _text(value: str) -> str:
    if is_plain_name(value):
        return value
    if _UNPRINTABLE.search(value):
        raise ValueError("it holds a control character or a line break")
    text = unicodedata.normalize("NFC", value).strip()
    if not text:
        raise ValueError("it is blank")
    return text


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _day(value: object) -> date:
    if isinstance(value, date) and not isinstance(value, datetime):
        return value
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip()):
        return date.fromisoformat(value.strip())
    raise ValueError("write a date such as 2025-03-04")


Lower = BeforeValidator(_lower)
# A bound that comes before the reading is checked by pydantic's core, and shows in the JSON schema.
_READ = BeforeValidator(_number)
_WRITTEN = PlainSerializer(plain, return_type=str, when_used="json")
Number = Annotated[Decimal, _READ, _WRITTEN]
Positive = Annotated[Decimal, Field(gt=0), _READ, _WRITTEN]
NotNegative = Annotated[Decimal, Field(ge=0), _READ, _WRITTEN]
Name = Annotated[str, Field(max_length=NAME_LENGTH), AfterValidator(lru_cache(4096)(_text))]
Text = Annotated[str, Field(max_length=1000), AfterValidator(_text)]
Word = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9-]{0,39}$"), Lower]
Currency = Annotated[str, Field(pattern=r"^[A-Z]{3}$"), BeforeValidator(_upper)]
Day = Annotated[date, BeforeValidator(_day)]


class FieldFault(NamedTuple):
    """One of pydantic's findings: where it is, and a phrase for a person that follows the field's name."""

    place: tuple[str | int, ...]
    phrase: str


def faults(error: ValidationError) -> list[FieldFault]:
    found = []
    for fault in error.errors(include_url=False):
        said = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if fault["type"] == "string_pattern_mismatch":
            currency = "A-Z" in fault["ctx"]["pattern"]
            said = "write a code such as EUR" if currency else "use letters, digits and hyphens"
        if fault["type"] == "missing":
            phrase = "is missing"
        elif fault["type"] == "extra_forbidden":
            phrase = "is not known here"
        elif isinstance(fault["input"], dict | list):
            phrase = f"is wrong: {said}"
        else:
            phrase = f"cannot be {str(fault['input'])[:60]!r}: {said}"
        found.append(FieldFault(fault["loc"], phrase))
    return found
