"""One entry of a statement, as the lines that are matched."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from interfaces.files.camt.batches import Division, Piece, divide
from interfaces.files.camt.elements import BankTime, first, invalid, is_true, signed_amount, texts, time_at
from projections.reconciliation.fingerprints import EntryReference, Fingerprint, TraceKind, digest, short_digest
from projections.reconciliation.statements import BOOKED, BankAmount, BankLine, Booking, Counterparty, MessageKind

_NO_REFERENCE = ("", "NOTPROVIDED", "NONREF", "NOREF")
_REFERENCES = ("CdtrRefInf/Ref", "RfrdDocInf/Nb", "Refs/EndToEndId", "Refs/InstrId")
_TEXTS = ("Ustrd", "AddtlRmtInf", "AddtlTxInf", "AddtlNtryInf")
# Sub-families of the bank transaction code: the returns and cancellations of transfers, direct debits and cheques.
_RETURNS = {"RRTN", "RPCR", "ARET", "AREV", "UPDD", "RCDD", "PRDD", "CQRV", "UPCQ"}
_RETURNED_ITEM = "NRTI"  # SWIFT's code, which banks carry over as a proprietary one
# Sub-families for what the bank books of its own accord.
_OWN_ACCORD = {
    "INTR": "interest",
    "TAXE": "a tax",
    **dict.fromkeys(("CHRG", "FEES", "COMM"), "a charge"),
    **dict.fromkeys(("SWEP", "TOPG", "ZABA"), "a transfer between the house's accounts"),
}
_TRACES = {
    MessageKind.NOTIFICATION: TraceKind.NOTIFICATION,
    MessageKind.REPORT: TraceKind.REPORT,
    MessageKind.STATEMENT: TraceKind.STATEMENT,
}


class _EntryFacts(NamedTuple):
    """What all the lines of an entry share."""

    element: Element
    booked: BankAmount
    when: BankTime
    undated: bool


@dataclass
class EntryReader:
    """Reads the entries of one statement, and gathers remarks on them."""

    kind: MessageKind
    account: str
    zone: ZoneInfo
    own_day: date | None  # for an entry without a date
    any_day: date | None  # for one that is not booked either, whose day decides nothing
    mark: str | None  # tells this message from others of its kind and day; None if it covers several days
    remarks: list[str] = field(default_factory=list)
    _numbers: Counter[Fingerprint] = field(default_factory=Counter)

    def booking(self, entry: Element, place: str) -> Booking:
        status = _status(entry)
        facts = self._facts(entry, place, status)
        division = divide(entry, facts.booked)
        if division.remark and status == BOOKED:
            self.remarks.append(division.remark.format(place))
        details = entry.findall("NtryDtls/TxDtls")
        detail = details[0] if len(details) == 1 else entry
        whole = self._line(facts, Piece(detail, entry, facts.booked.amount), place)
        lines = self._lines(facts, division, whole)
        if status == BOOKED:
            lines = list(map(self._numbered, lines))
        return Booking(whole if len(lines) > 1 else lines[0], tuple(lines), status, codes_of(entry))

    def _facts(self, entry: Element, place: str, status: str) -> _EntryFacts:
        booked = signed_amount(entry)
        booking_time = time_at(entry, "BookgDt", self.zone)
        when = booking_time or time_at(entry, "ValDt", self.zone)
        if when is None:
            day = self.own_day if status == BOOKED else self.any_day
            if day is None:
                raise invalid(f"it has neither BookgDt nor ValDt, and the {self.kind} has no date of its own")
            when = BankTime(day)
            if status == BOOKED:
                self.remarks.append(f"Entry {place} has no date, so it has that of the {self.kind}, {when.day}.")
        return _EntryFacts(entry, booked, when, undated=booking_time is None or status != BOOKED)

    def _lines(self, facts: _EntryFacts, division: Division, whole: BankLine) -> list[BankLine]:
        pieces = division.pieces
        if len(pieces) < 2 and not division.charges:
            doubt = division.doubt or (pieces[0].doubt if pieces else "")
            return [replace(whole, batch=division.batch, doubt=doubt)]
        if len(pieces) == 1:
            pieces = (pieces[0]._replace(told=facts.element),)
        lines = [
            replace(self._line(facts, piece, f"{whole.place}.{number}"), doubt=division.doubt or piece.doubt)
            for number, piece in enumerate(pieces, 1)
        ]
        if division.charges:
            blank = Element("Chrgs")
            charge = self._line(facts, Piece(blank, blank, division.charges), f"{whole.place}.{len(pieces) + 1}")
            lines.append(replace(charge, reversal=False, doubt="it is a charge by the bank"))
        return lines

    def _line(self, facts: _EntryFacts, piece: Piece, place: str) -> BankLine:
        entry = facts.element
        found = dict.fromkeys(text for path in _REFERENCES for text in texts(piece.told, f".//{path}"))
        references = tuple(filter(_is_reference, found))
        text = " ".join(text for tag in _TEXTS for text in texts(piece.told, f".//{tag}"))
        reversal = _is_return(entry) or _is_return(piece.detail) or _all_returned(piece.detail)
        other_side = _other_side(piece.detail, "Dbtr" if (piece.amount > 0) != reversal else "Cdtr")
        own_reference = first(piece.detail, "Refs/AcctSvcrRef")
        entry_reference = first(entry, "AcctSvcrRef")
        uetr = first(piece.detail, "Refs/UETR").lower()

        def content(bank_reference: str) -> str:
            # The details of a batch may share the bank's reference, so what the payer wrote counts too.
            written = sorted(references) or [text]
            figures = (facts.when.day, facts.booked.currency, piece.amount)
            return digest(self.account, *figures, bank_reference or other_side.name, *written)

        banks = next(filter(_is_reference, (own_reference, entry_reference)), "")
        fingerprint = Fingerprint(content(banks), undated=facts.undated)
        booked_under = EntryReference(self.account, entry_reference) if _is_reference(entry_reference) else None
        if booked_under:
            fingerprint = fingerprint._replace(booking=booked_under.mark(*facts.booked))
        if uetr or not banks:
            fingerprint = fingerprint._replace(trace=self._trace(facts, piece.detail, uetr))
        return BankLine(
            place=place,
            kind=self.kind,
            fingerprint=fingerprint,
            day=facts.when.day,
            currency=facts.booked.currency,
            amount=piece.amount,
            at=facts.when.at,
            references=references,
            creditor_references=tuple(filter(_is_reference, texts(piece.told, ".//CdtrRefInf/Ref"))),
            text=text,
            other_side=other_side,
            contents=frozenset(map(content, (own_reference, entry_reference, ""))),
            entry_reference=booked_under,
            uetr=uetr,
            coded_as=_OWN_ACCORD.get(_sub_family(piece.detail) or _sub_family(entry), ""),
            reversal=reversal,
            return_reason="".join(filter(str.isalnum, first(piece.detail, "RtrInf/Rsn/Cd", "RtrInf/Rsn/Prtry")))[:35],
        )

    def _trace(self, facts: _EntryFacts, detail: Element, uetr: str) -> str:
        if uetr:
            return TraceKind.UETR + short_digest(uetr)
        transaction = first(detail, "Refs/TxId", "Refs/ClrSysRef")
        if _is_reference(transaction):
            return TraceKind.TRANSACTION_ID + short_digest(transaction)
        marks = (self.mark, first(facts.element, "NtryRef"), facts.when.at)
        if self.mark is None or not any(marks):
            return ""
        return _TRACES[self.kind] + short_digest(*marks)

    def _numbered(self, line: BankLine) -> BankLine:
        self._numbers[line.fingerprint] += 1
        return replace(line, fingerprint=line.fingerprint._replace(number=self._numbers[line.fingerprint]))


def codes_of(element: Element) -> frozenset[str]:
    """Its bank transaction code, as PMNT, PMNT/RCDT and PMNT/RCDT/ESCT, and the bank's own."""
    paths = ("BkTxCd/Domn/Cd", "BkTxCd/Domn/Fmly/Cd", "BkTxCd/Domn/Fmly/SubFmlyCd")
    levels = [code for path in paths if (code := first(element, path).upper())]
    own = first(element, "BkTxCd/Prtry/Cd")
    return frozenset({"/".join(levels[:depth]) for depth in range(1, len(levels) + 1)} | {own}) - {""}


def _status(entry: Element) -> str:
    status = first(entry, "Sts/Cd", "Sts/Prtry", "Sts").upper()
    if status not in (BOOKED, "PDNG", "INFO", "FUTR") and not first(entry, "Sts/Prtry"):
        raise invalid(f"Sts is {status[:20]!r}, where BOOK, PDNG, INFO or FUTR belongs")
    return status


def _is_reference(text: str) -> bool:
    return text.upper() not in _NO_REFERENCE


def _sub_family(element: Element) -> str:
    return first(element, "BkTxCd/Domn/Fmly/SubFmlyCd").upper()


def _is_return(element: Element) -> bool:
    coded = _sub_family(element) in _RETURNS
    returned_item = first(element, "BkTxCd/Prtry/Cd").upper().startswith(_RETURNED_ITEM)
    return coded or returned_item or is_true(element, "RvslInd") or element.find("RtrInf") is not None


def _all_returned(entry: Element) -> bool:
    details = entry.findall("NtryDtls/TxDtls")
    return bool(details) and all(map(_is_return, details))


def _other_side(detail: Element, role: str) -> Counterparty:
    """A return keeps the roles of the payment that it undoes. A member that is a bank may be named as an agent."""

    def name(party: str) -> str:
        return first(detail, *(f"RltdPties/{party}/{path}" for path in ("Nm", "Pty/Nm", "Agt/FinInstnId/Nm")))

    account = first(detail, f"RltdPties/{role}Acct/Id/IBAN", f"RltdPties/{role}Acct/Id/Othr/Id")
    return Counterparty(name(role), name(f"Ultmt{role}"), account)
