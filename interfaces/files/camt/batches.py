"""Dividing an entry into the payments and charges in it, where the bank's own figures add up to what it booked."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from interfaces.files.camt.elements import amount_in, count_at, first, is_true, sign_of
from ledger.money import show
from projections.reconciliation.statements import BankAmount

_MOVED = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/CntrValAmt/Amt")
_INSTRUCTED = "AmtDtls/InstdAmt/Amt"  # never what was booked, unless charges explain the whole difference


class Piece(NamedTuple):
    """One payment. `told` is the element that says what it is for."""

    detail: Element
    told: Element
    amount: int
    doubt: str = ""


class Division(NamedTuple):
    """Without pieces, the entry stays whole. `batch` and `doubt` are as in a BankLine."""

    pieces: tuple[Piece, ...] = ()
    charges: int = 0
    batch: int | None = None
    doubt: str = ""
    remark: str = ""  # for the statement, with {} for the entry's place


def divide(entry: Element, booked: BankAmount) -> Division:
    details = entry.findall("NtryDtls/TxDtls")
    counted = _counted(entry)
    if not details:
        return _without_details(entry, counted)
    pieces = _adding_up(entry, details, booked)
    if pieces is None:
        return _undivided(entry, details, counted, booked)
    charges = booked.amount - sum(piece.amount for piece in pieces)
    remitted = tuple(each for piece in pieces for each in _remitted(piece, booked.currency))
    if counted > len(details) == 1:  # some banks put the batch's sum on its only detail
        return Division(batch=counted, doubt=f"it is a batch of {counted:,} payments, with the details of only 1")
    return Division(remitted, charges, doubt=_against_totals(entry, pieces, counted, booked))


def _counted(entry: Element) -> int:
    """How many payments the bank says that the entry holds."""
    groups = entry.findall("NtryDtls")
    return sum(count_at(group, "Btch/NbOfTxs") or len(group.findall("TxDtls")) for group in groups)


def _without_details(entry: Element, counted: int) -> Division:
    told_elsewhere = entry.find("NtryDtls/Btch") is not None or entry.find("AddtlInfInd") is not None
    if counted == 1 or not told_elsewhere:
        return Division()
    size = f" of {counted:,} payments" if counted else ""
    return Division(batch=counted, doubt=f"it is a batch{size} without details; reconcile its camt.054 notification")


def _undivided(entry: Element, details: list[Element], counted: int, booked: BankAmount) -> Division:
    if counted > len(details):
        doubt = f"it is a batch of {counted:,} payments, with the details of only {len(details):,}"
        return Division(batch=counted, doubt=doubt)
    if len(details) > 1:
        remark = f"The {len(details)} details of entry {{}} do not add up to it, so it is kept whole."
        return Division(batch=len(details), doubt="it is a batch whose details do not add up to it", remark=remark)
    stated = next(amount for path in _MOVED if (amount := amount_in(booked.currency, details[0], path)) is not None)
    return Division(doubt=f"its details are for {show(stated, booked.currency)}, and no charge explains the difference")


def _adding_up(entry: Element, details: list[Element], booked: BankAmount) -> list[Piece] | None:
    """The details, with amounts that come to what was booked, with or without its charges."""
    charges = _charges(entry, details, booked)
    for path in (*_MOVED, _INSTRUCTED) if charges else ():
        pieces = _pieces(details, path, booked)
        if pieces and sum(piece.amount for piece in pieces) + charges == booked.amount:
            # Where the payer bears the charges, it has paid only what arrived.
            if booked.amount < 0 or not _payer_bears_charges(entry):
                return pieces
            if len(details) == 1:
                return [Piece(details[0], details[0], booked.amount)]
    stated = [pieces for path in _MOVED if (pieces := _pieces(details, path, booked))]
    for pieces in stated:
        if sum(piece.amount for piece in pieces) == booked.amount:
            return pieces
    if len(details) == 1 and not any(abs(pieces[0].amount) not in (0, abs(booked.amount)) for pieces in stated):
        contrary = sign_of(details[0], 0) * booked.amount < 0
        doubt = "its details go in the other direction than the entry" if contrary else ""
        return [Piece(details[0], details[0], booked.amount, doubt)]
    return None


def _pieces(details: list[Element], path: str, booked: BankAmount) -> list[Piece]:
    """Empty unless every detail has this amount in the account's currency."""
    pieces = []
    for detail in details:
        amount = amount_in(booked.currency, detail, path)
        if amount is None:
            return []
        pieces.append(Piece(detail, detail, amount * sign_of(detail, -1 if booked.amount < 0 else 1)))
    return pieces


def _charges(entry: Element, details: list[Element], booked: BankAmount) -> int:
    """Negative, as they are taken from the account. Those on the entry are the sum of any on its details."""
    own = _charges_on(entry, booked.currency)
    return own or sum(_charges_on(detail, booked.currency) for detail in details)


def _charges_on(element: Element, currency: str) -> int:
    """Version .02 repeats Chrgs for each charge, and later ones hold records in it."""
    total = 0
    for charges in element.findall("Chrgs"):
        records = charges.findall("Rcrd") or [charges]
        for record in records:
            amount = amount_in(currency, record, "Amt") or amount_in(currency, record, "TtlChrgsAndTaxAmt") or 0
            billed_apart = first(record, "ChrgInclInd") and not is_true(record, "ChrgInclInd")
            if not billed_apart:
                total += amount * sign_of(record, -1)
    return total


def _payer_bears_charges(entry: Element) -> bool:
    return any((bearer.text or "").strip() == "DEBT" for bearer in entry.iterfind(".//Chrgs//Br"))


def _against_totals(entry: Element, pieces: list[Piece], counted: int, booked: BankAmount) -> str:
    """What the batch's own count and sum say against its details."""
    if counted != len(pieces):
        return f"the bank counts {counted:,} in its batch, but details {len(pieces):,}"
    totals = [amount_in(booked.currency, group, "Btch/TtlAmt") for group in entry.findall("NtryDtls")]
    if None in totals:
        return ""
    total = sum(filter(None, totals))
    amounts = [piece.amount for piece in pieces]
    if total in (abs(booked.amount), abs(sum(amounts)), sum(map(abs, amounts))):
        return ""
    return f"the bank sums its batch to {show(total, booked.currency)}, and the details do not"


def _remitted(piece: Piece, currency: str) -> Iterator[Piece]:
    """One transfer may pay several references, and say how much is for each."""
    blocks = piece.detail.findall("RmtInf/Strd")
    shares = [amount_in(currency, block, "RfrdDocAmt/RmtdAmt") for block in blocks]
    stated = [share for share in shares if share]
    if len(shares) > 1 and None not in shares and sum(stated) == abs(piece.amount):
        for block, share in zip(blocks, shares, strict=True):
            yield piece._replace(told=block, amount=(share or 0) * (-1 if piece.amount < 0 else 1))
    elif stated and min(stated) < abs(piece.amount):
        doubt = f"its remittance gives {show(sum(stated), currency)} for what it quotes, which is not what was paid"
        yield piece._replace(doubt=doubt)
    else:
        yield piece
