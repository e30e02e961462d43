"""One statement, report or notification: its balances, days, pages and control totals."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from interfaces.files.camt.elements import (
    account_currency,
    count_at,
    day_at,
    decimal_at,
    first,
    invalid,
    is_true,
    sign_of,
    signed_amount,
)
from interfaces.files.camt.entries import EntryReader, codes_of
from ledger import Refusal
from ledger.refusals import together
from projections.reconciliation.statements import BankAmount, Booking, ControlTotal, MessageKind, Paging, Statement

_KINDS = {"Rpt": MessageKind.REPORT, "Stmt": MessageKind.STATEMENT, "Ntfctn": MessageKind.NOTIFICATION}
_LAST_PAGE = 99_999  # the standard gives a page's number five digits


class Enveloped(NamedTuple):
    """A statement's element, and the group header of the message that it came in."""

    element: Element
    header: Element


class _Balances(NamedTuple):
    opening: BankAmount | None
    closing: BankAmount | None


def statements_in(root: Element) -> list[Enveloped]:
    """Wherever they are, since a bank may wrap its message. Other messages use the same tags for other things."""
    file = Element("File")
    file.append(root)
    found = []
    for parent in file.iter():
        for element in (child for child in parent if child.tag in _KINDS):
            if parent.tag.startswith("BkToCstmr") or element.find("Ntry") is not None:
                header = parent.find("GrpHdr")
                found.append(Enveloped(element, Element("GrpHdr") if header is None else header))
    return found


def read_statement(enveloped: Enveloped, source: str, prefix: str, zone: ZoneInfo) -> Statement:
    element = enveloped.element
    kind = _KINDS[element.tag]
    account = first(element, "Acct/Id/IBAN", "Acct/Id/Othr/Id")
    balances = _balances(element, kind)
    stated = _stated_days(element, zone)
    own_day = max(stated, default=None) or _made_on(enveloped, zone)
    mark = _mark(element, kind, balances.opening, stated)
    reader = EntryReader(kind, account, zone, own_day, own_day or _any_day(element, zone), mark)
    bookings = _bookings(element, reader, source, prefix)
    booked = [booking.whole for booking in bookings if booking.booked]
    remarks = reader.remarks
    if len(booked) < len(bookings):
        remarks.append(f"Entries not booked, and left out: {len(bookings) - len(booked)}.")
    named = [account_currency(element), *(each.currency for each in (*balances, *booked) if each)]
    currency = next(filter(None, named), "")
    if strange := sorted({*named} - {currency, ""}):
        remarks.append(f"The account is in {currency}, but a balance or entry is in {', '.join(strange)}.")
    days = [*(line.day for line in booked), *stated] or [own_day or _day_of_pending(bookings, kind)]
    return Statement(
        id=first(element, "Id"),
        kind=kind,
        source=source,
        prefixes=(prefix,) if prefix else (),
        account=account,
        currency=currency,
        first_day=min(days),
        last_day=max(days),
        bookings=tuple(bookings),
        opening=balances.opening,
        closing=balances.closing,
        totals=tuple(_totals(element)),
        sequence=_sequence(element),
        page=_page(enveloped, account, currency),
        copy=bool(first(element, "CpyDplctInd")),
        remarks=tuple(remarks),
    )


def _bookings(element: Element, reader: EntryReader, source: str, prefix: str) -> list[Booking]:
    bookings = []
    wrong = []
    for number, entry in enumerate(element.findall("Ntry"), 1):
        try:
            bookings.append(reader.booking(entry, f"{prefix}{number}"))
        except Refusal as refusal:
            wrong.append(refusal.located(f"{source}, entry {prefix}{number}"))
    if wrong:
        raise together(wrong)
    return bookings


def _balances_coded(element: Element, code: str) -> list[Element]:
    return [each for each in element.findall("Bal") if first(each, "Tp/CdOrPrtry/Cd", "Tp/Cd").upper() == code]


def _balances(element: Element, kind: MessageKind) -> _Balances:
    """A report closes with an interim balance, and a statement has one where a page begins or ends."""
    interim = sorted(_balances_coded(element, "ITBD"), key=lambda balance: first(balance, "Dt/DtTm", "Dt/Dt"))
    opening = _of_this_page(_balances_coded(element, "OPBD") or _balances_coded(element, "PRCD"))
    closing = _of_this_page(_balances_coded(element, "CLBD"))
    if not closing and interim and (opening or len(interim) > 1 or kind is MessageKind.REPORT):
        closing = [interim.pop()]
    opening = opening or interim
    return _Balances(signed_amount(opening[0]) if opening else None, signed_amount(closing[-1]) if closing else None)


def _of_this_page(balances: list[Element]) -> list[Element]:
    """A page may give the whole statement's balance beside its own, which is marked as intermediate."""
    return [balance for balance in balances if first(balance, "Tp/SubTp/Cd") == "INTM"] or balances


def _stated_days(element: Element, zone: ZoneInfo) -> list[date]:
    """An opening balance often bears the day before, so it does not count."""
    days = [day_at(element, f"FrToDt/{end}", zone) for end in ("FrDtTm", "ToDtTm")]
    days += [day_at(balance, "Dt", zone) for code in ("CLBD", "ITBD") for balance in _balances_coded(element, code)]
    return [day for day in days if day]


def _made_on(enveloped: Enveloped, zone: ZoneInfo) -> date | None:
    return day_at(enveloped.element, "CreDtTm", zone) or day_at(enveloped.header, "CreDtTm", zone)


def _any_day(element: Element, zone: ZoneInfo) -> date | None:
    days = (day_at(element, name, zone) for name in ("Ntry/BookgDt", "Ntry/ValDt", "Bal/Dt"))
    return next(filter(None, days), None)


def _day_of_pending(bookings: list[Booking], kind: MessageKind) -> date:
    if not bookings:
        raise invalid(f"the {kind} has no entry, no closing balance with a date, and no CreDtTm")
    return min(booking.whole.day for booking in bookings)


def _mark(element: Element, kind: MessageKind, opening: BankAmount | None, days: list[date]) -> str | None:
    """Reports that tell a day again from its start share a mark."""
    if kind is MessageKind.NOTIFICATION:
        return f"{kind} {first(element, 'Id')}"
    if len(set(days)) > 1:
        return None
    return f"{opening.amount if opening else ''} {first(element, 'FrToDt/FrDtTm')}".strip()


def _sequence(element: Element) -> int | None:
    """It only orders statements, so one that is no number is not worth a refusal."""
    text = first(element, "ElctrncSeqNb", "LglSeqNb")
    return int(text) if text.isascii() and text.isdigit() and len(text) <= 18 else None


def _page(enveloped: Enveloped, account: str, currency: str) -> Paging | None:
    """Either the statement is in pages, or the whole message is."""
    element = enveloped.element
    pagination = element.find(f"{element.tag}Pgntn")
    series = f"{element.tag} {account} {currency} {first(element, 'ElctrncSeqNb', 'Id')}"
    if pagination is None:
        pagination = enveloped.header.find("MsgPgntn")
        series = f"{element.tag} {first(enveloped.header, 'CreDtTm')[:10]}"
    if pagination is None:
        return None
    number = count_at(pagination, "PgNb") or 1
    if number > _LAST_PAGE:
        raise invalid(f"PgNb is {number}, where at most five digits belong")
    return Paging(series, number, is_true(pagination, "LastPgInd"))


def _totals(element: Element) -> Iterator[ControlTotal]:
    for path, direction in (("TtlNtries", 0), ("TtlCdtNtries", 1), ("TtlDbtNtries", -1)):
        for total in element.findall(f"TxsSummry/{path}"):
            yield _total(total, direction)
    for total in element.findall("TxsSummry/TtlNtriesPerBkTxCd"):
        codes = codes_of(total)
        # A total for a forecast or for one day is not of the entries as they stand.
        if codes and not is_true(total, "FcstInd") and total.find("Dt") is None:
            yield _total(total, 0)._replace(code=max(sorted(codes), key=lambda code: code.count("/")))


def _total(total: Element, direction: int) -> ControlTotal:
    """Version .02 has the net amount beside the count, and later ones in an element of its own."""
    inner = total.find("TtlNetNtry")
    holder = total if inner is None else inner
    net = decimal_at(holder, "TtlNetNtryAmt" if inner is None else "Amt")
    if net is not None and first(holder, "CdtDbtInd"):
        net = abs(net) * sign_of(holder)
    gross = decimal_at(total, "Sum")
    return ControlTotal(count_at(total, "NbOfNtries"), None if gross is None else abs(gross), net, direction)
