"""The standard's simple types: texts, amounts, counts and dates."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from interfaces.files.reading import limits
from ledger import Refusal
from ledger.instants import instant
from ledger.money import to_minor
from projections.reconciliation.statements import BankAmount

_NUMBER = re.compile(r"\+?([0-9]{1,15}(\.[0-9]{0,18})?|\.[0-9]{1,18})")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(T24:00:00(\.0+)?)?(Z|[+-]\d\d:\d\d)?")  # 24:00 ends the day that it names
_SIGNS = {"CRDT": 1, "DBIT": -1}


class BankTime(NamedTuple):
    day: date
    at: datetime | None = None


def invalid(message: str) -> Refusal:
    return Refusal("statement-is-invalid", f"{message}; ask the bank for a corrected file")


def texts(element: Element, path: str) -> Iterator[str]:
    for found in element.iterfind(path):
        if len(found.text or "") > limits.CELL_LENGTH:
            raise limits.cell_too_long()
        if text := " ".join(unicodedata.normalize("NFC", found.text or "").split()):
            yield text


def first(element: Element, *paths: str) -> str:
    return next((text for path in paths for text in texts(element, path)), "")


def is_true(element: Element, path: str) -> bool:
    return first(element, path).lower() in ("true", "1", "yes")


def count_at(element: Element, path: str) -> int | None:
    text = first(element, path)
    if text and not re.fullmatch(r"\+?[0-9]{1,18}(\.0*)?", text):
        raise invalid(f"{path} is {text[:40]!r}, where a whole number belongs")
    return int(Decimal(text)) if text else None


def decimal_at(element: Element, path: str) -> Decimal | None:
    """A figure of a summary, which has no currency and may have a sign."""
    text = first(element, path)
    if text and not _NUMBER.fullmatch(text.removeprefix("-")):
        raise invalid(f"{path} is {text[:40]!r}, where a number such as 1250.50 belongs")
    return Decimal(text) if text else None


def sign_of(element: Element, default: int | None = None) -> int:
    direction = first(element, "CdtDbtInd").upper()
    if not direction and default is not None:
        return default
    if direction not in _SIGNS:
        raise invalid(f"CdtDbtInd is {direction[:20]!r}, where CRDT or DBIT belongs")
    return _SIGNS[direction]


def signed_amount(element: Element) -> BankAmount:
    amount = element.find("Amt")
    if amount is None:
        raise invalid("Amt is missing")
    currency = _code(_currency(amount), "Amt")
    return BankAmount(_minor(amount, currency) * sign_of(element), currency)


def account_currency(statement: Element) -> str:
    """Empty where the bank leaves it out."""
    currency = first(statement, "Acct/Ccy").upper()
    return currency and _code(currency, "Acct")


def _code(currency: str, holder: str) -> str:
    if not re.fullmatch("[A-Z]{3}", currency):
        raise invalid(f"the Ccy of {holder} is {currency[:20]!r}, where a code such as EUR belongs")
    return currency


def amount_in(currency: str, element: Element, path: str) -> int | None:
    """None unless there is such an amount, in this currency."""
    amount = element.find(path)
    if amount is None or _currency(amount) != currency:
        return None
    return _minor(amount, currency)


def _currency(amount: Element) -> str:
    return amount.get("Ccy", "").strip().upper()


def _minor(amount: Element, currency: str) -> int:
    text = (amount.text or "").strip()
    if not _NUMBER.fullmatch(text):
        shape = "a number without a sign and of at most 15 whole digits, such as 1250.50"
        raise invalid(f"{amount.tag} is {text[:40]!r}, where {shape}, belongs")
    return to_minor(Decimal(text), currency)


def time_at(element: Element, name: str, zone: ZoneInfo) -> BankTime | None:
    """An element that holds a date or a time, itself or as Dt or DtTm."""
    text = first(element, f"{name}/Dt", f"{name}/DtTm", name)
    if not text:
        return None
    dated = _DATE.fullmatch(text)
    moment = _instant(dated[1] if dated else text, name, zone)
    return BankTime(moment.date(), None if dated else moment)


def day_at(element: Element, name: str, zone: ZoneInfo) -> date | None:
    """The day as the bank writes it. A period that ends at 23:59:59Z has not reached the next day."""
    text = first(element, f"{name}/Dt", f"{name}/DtTm", name)
    return _instant(text[:10], name, zone).date() if text else None


def _instant(text: str, name: str, zone: ZoneInfo) -> datetime:
    try:
        return instant(text, zone).astimezone(zone)
    except Refusal as refusal:
        raise invalid(f"a date is missing or wrong: in {name}, {refusal.message.partition(';')[0]}") from None
