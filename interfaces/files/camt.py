"""ISO 20022 bank statements (camt.053) and notifications (camt.054). Elements are found by name, in any version."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from hashlib import sha256
from pathlib import Path
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from interfaces.files.reading import limits
from interfaces.files.reading.markup import parse_xml
from ledger import Refusal
from ledger.instants import instant
from ledger.money import to_minor
from ledger.refusals import together
from projections.reconciliation.statements import IMPORTED, Balance, Line, Statement

_AMOUNT = re.compile(r"\+?([0-9]{1,15}(\.[0-9]{0,18})?|\.[0-9]{1,18})")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(Z|[+-]\d\d:\d\d)?")
_SIGNS = {"CRDT": 1, "DBIT": -1}
_NO_REFERENCE = ("", "NOTPROVIDED", "NONREF", "NOREF")
_REFERENCES = ("CdtrRefInf/Ref", "RfrdDocInf/Nb", "Refs/EndToEndId", "Refs/InstrId")
_TEXTS = ("Ustrd", "AddtlRmtInf", "AddtlTxInf", "AddtlNtryInf")


def read_statements(path: Path, zone: ZoneInfo) -> list[Statement]:
    """Every statement or notification in the file. A time without an offset is in `zone`."""
    root = parse_xml(limits.read_bytes(path, limits.XML_BYTES), path.name)
    found = [*root.iter("Stmt"), *root.iter("Ntfctn")]
    if not found:
        message = "it holds no camt.053 statement and no camt.054 notification"
        raise Refusal("format-is-not-supported", message, source=path.name)
    statements: dict[object, Statement] = {}
    counts: Counter[str] = Counter()
    for number, element in enumerate(found, 1):
        content = tuple((each.tag, (each.text or "").strip()) for each in element.iter())
        if first := statements.get(content):
            statements[content] = replace(first, remarks=(*first.remarks, "A second copy of it was left out."))
            continue
        prefix = f"{number}/" if len(found) > 1 else ""
        try:
            statements[content] = _Reader(element, zone, prefix, counts).statement(path.name)
        except Refusal as refusal:
            raise refusal.located(f"{path.name}, statement {number}") from None
    return list(statements.values())


class _Reader:
    def __init__(self, element: Element, zone: ZoneInfo, prefix: str, counts: Counter[str]) -> None:
        self.element, self.zone, self.prefix, self.counts = element, zone, prefix, counts
        self.account = _first(element, "Acct/Id/IBAN", "Acct/Id/Othr/Id")
        self.remarks: list[str] = []

    def statement(self, source: str) -> Statement:
        element, lines, wrong, booked = self.element, list[Line](), list[Refusal](), 0
        entries = element.findall("Ntry")
        for number, entry in enumerate(entries, 1):
            try:
                if _is_booked(entry):
                    booked += 1
                    lines += self._lines(entry, f"{self.prefix}{number}")
            except Refusal as refusal:
                wrong.append(refusal.located(f"{source}, entry {self.prefix}{number}"))
        if wrong:
            raise together(wrong)
        if booked < len(entries):
            self.remarks.append(f"Entries not booked, and left out: {len(entries) - booked}.")
        opening, closing = self._balances()
        named = [_first(element, "Acct/Ccy").upper(), *(each.currency for each in (opening, closing, *lines) if each)]
        currency = next(filter(None, named), "")
        if strange := sorted({*named} - {currency, ""}):
            self.remarks.append(f"The account is in {currency}, but a balance or entry is in {', '.join(strange)}.")
        name = _first(element, "Id")
        return Statement(
            name, self.account, currency, self._days(lines), booked, tuple(lines), opening, closing, tuple(self.remarks)
        )

    def _balances(self) -> tuple[Balance | None, Balance | None]:
        """A statement of several pages has interim balances where a page begins or ends."""
        by_code: dict[str, list[Element]] = {}
        for balance in self.element.findall("Bal"):
            by_code.setdefault(_first(balance, "Tp/CdOrPrtry/Cd").upper(), []).append(balance)
        interim = by_code.get("ITBD", [])
        first = (by_code.get("OPBD") or by_code.get("PRCD") or interim)[:1]
        last = by_code.get("CLBD") or [each for each in interim if each not in first]
        if self.element.tag == "Stmt" and not (first and last):
            self.remarks.append(f"It has no {'closing' if first else 'opening'} balance, so it cannot be checked.")
        return _signed(first[0]) if first else None, _signed(last[-1]) if last else None

    def _days(self, lines: list[Line]) -> tuple[date, date]:
        """An opening balance often bears the day before, so it does not count."""
        closing = [each for each in self.element.findall("Bal") if _first(each, "Tp/CdOrPrtry/Cd") == "CLBD"]
        stated = [_first(self.element, f"FrToDt/{end}") for end in ("FrDtTm", "ToDtTm")]
        stated += [_first(each, "Dt/Dt", "Dt/DtTm") for each in closing]
        days = [*(line.day for line in lines), *(self._when(text[:10])[0] for text in stated if text)]
        days = days or [self._when(_first(self.element, "CreDtTm")[:10])[0]]
        return min(days), max(days)

    def _when(self, text: str) -> tuple[date, datetime | None]:
        dated = _DATE.fullmatch(text)
        try:
            moment = instant(dated[1] if dated else text, self.zone).astimezone(self.zone)
        except Refusal as refusal:
            raise _invalid(f"a date is missing or wrong: {refusal.message}") from None
        return moment.date(), None if dated else moment

    def _lines(self, entry: Element, place: str) -> Iterator[Line]:
        whole, details = _signed(entry), entry.findall("NtryDtls/TxDtls")
        day, at = self._when(_first(entry, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm"))
        parts = _divided(whole, details) if len(details) > 1 else [(details[0] if details else entry, whole.amount)]
        undivided = parts is None
        if undivided:
            self.remarks.append(
                f"The {len(details)} details of entry {place} do not add up to it, so it is kept whole."
            )
        pieces = [piece for part in parts or [(entry, whole.amount)] for piece in _remitted(*part, whole.currency)]
        for number, (detail, told, amount) in enumerate(pieces, 1):
            about = told if len(pieces) > 1 else entry
            references = dict.fromkeys(text for path in _REFERENCES for text in _texts(about, f".//{path}"))
            other = "Dbtr" if amount > 0 else "Cdtr"
            line = Line(
                place=f"{place}.{number}" if len(pieces) > 1 else place,
                ref="",
                day=day,
                currency=whole.currency,
                amount=amount,
                at=at,
                references=tuple(text for text in references if text.upper() not in _NO_REFERENCE),
                text=" ".join(text for tag in _TEXTS for text in _texts(about, f".//{tag}")),
                counterparty=_first(detail, f"RltdPties/{other}/Nm", f"RltdPties/{other}/Pty/Nm"),
                reversal=_first(entry, "RvslInd").lower() in ("true", "1") or detail.find("RtrInf") is not None,
                undivided=undivided,
            )
            yield replace(line, ref=self._ref(line, _first(detail, "Refs/AcctSvcrRef") or _first(entry, "AcctSvcrRef")))

    def _ref(self, line: Line, banks: str) -> str:
        """The same for one payment in a notification and in the statement that follows it."""
        # The details of a batch may share the bank's reference, so what the payer wrote counts too.
        written = sorted(line.references) or [line.text]
        identity = (self.account, line.day, line.currency, line.amount, banks or line.counterparty, *written)
        digest = sha256("\t".join(map(str, identity)).encode()).hexdigest()[:20]
        self.counts[digest] += 1
        return f"{IMPORTED}{digest}-{self.counts[digest]}"


def _is_booked(entry: Element) -> bool:
    status = _first(entry, "Sts/Cd", "Sts/Prtry", "Sts").upper()
    if status not in ("BOOK", "PDNG", "INFO", "FUTR") and entry.find("Sts/Prtry") is None:
        raise _invalid(f"Sts is {status[:20]!r}, where BOOK, PDNG, INFO or FUTR belongs")
    return status == "BOOK"


def _divided(whole: Balance, details: list[Element]) -> list[tuple[Element, int]] | None:
    """A batch as its details, if they add up to what was booked. What was instructed is not what was booked."""
    for path in ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/CntrValAmt/Amt"):
        amounts = [detail.find(path) for detail in details]
        if all(amount is not None and amount.get("Ccy") == whole.currency for amount in amounts):
            signs = [_SIGNS.get(_first(detail, "CdtDbtInd"), -1 if whole.amount < 0 else 1) for detail in details]
            signed = [sign * _amount(amount).amount for sign, amount in zip(signs, amounts, strict=True)]
            if sum(signed) == whole.amount:
                return list(zip(details, signed, strict=True))
    return None


def _remitted(detail: Element, amount: int, currency: str) -> Iterable[tuple[Element, Element, int]]:
    """One transfer may pay several references, and say how much is for each."""
    blocks = detail.findall("RmtInf/Strd")
    shares = [block.find("RfrdDocAmt/RmtdAmt") for block in blocks]
    if len(blocks) > 1 and all(share is not None and share.get("Ccy") == currency for share in shares):
        signed = [_amount(share).amount * (-1 if amount < 0 else 1) for share in shares]
        if sum(signed) == amount:
            return [(detail, block, part) for block, part in zip(blocks, signed, strict=True)]
    return [(detail, detail, amount)]


def _signed(element: Element) -> Balance:
    amount, direction = _amount(element.find("Amt")), _first(element, "CdtDbtInd").upper()
    if direction not in _SIGNS:
        raise _invalid(f"CdtDbtInd is {direction[:20]!r}, where CRDT or DBIT belongs")
    return Balance(_SIGNS[direction] * amount.amount, amount.currency)


def _amount(element: Element | None) -> Balance:
    if element is None:
        raise _invalid("Amt is missing")
    text, currency = (element.text or "").strip(), element.get("Ccy", "").strip().upper()
    if not _AMOUNT.fullmatch(text):
        raise _invalid(f"{element.tag} is {text[:40]!r}, where a number without a sign, such as 1250.50, belongs")
    if not re.fullmatch("[A-Z]{3}", currency):
        raise _invalid(f"the Ccy of {element.tag} is {currency[:20]!r}, where a code such as EUR belongs")
    return Balance(to_minor(Decimal(text), currency), currency)


def _texts(element: Element, path: str) -> Iterator[str]:
    for found in element.iterfind(path):
        if len(found.text or "") > limits.CELL_LENGTH:
            raise limits.cell_too_long()
        if text := " ".join(unicodedata.normalize("NFC", found.text or "").split()):
            yield text


def _first(element: Element, *paths: str) -> str:
    return next((text for path in paths for text in _texts(element, path)), "")


def _invalid(message: str) -> Refusal:
    return Refusal("statement-is-invalid", message)
