"""A recorded payment file as XML. It follows from the entry alone, so the same entry always gives the same bytes."""

import re
from collections.abc import Sequence
from decimal import Decimal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from interfaces.files.pain.disarming import disarmed
from ledger.events.banking import AccountHolder, PaymentOrder
from ledger.money import to_decimal
from projections.payments.files import PaymentFile

_NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:"
_SEPA_CURRENCY = "EUR"
_NAME_LENGTH = 70  # as SEPA allows; the schemas take 140
_LINE_LENGTH = 70
_TOWN_LENGTH = 35
_LINES = 2


def xml_of(file: PaymentFile) -> bytes:
    content = file.content
    is_debit = content.kind == "collections"
    document = Element("Document", xmlns=_NAMESPACE + ("pain.008.001.08" if is_debit else "pain.001.001.09"))
    message = _add(document, "CstmrDrctDbtInitn" if is_debit else "CstmrCdtTrfInitn")
    header = _add(message, "GrpHdr")
    _add(header, "MsgId", content.message)
    _add(header, "CreDtTm", file.at.isoformat(timespec="seconds"))
    _totals(header, content.orders)
    _add(header, "InitgPty/Nm", next(iter(content.house.values())).name[:_NAME_LENGTH])
    for name, orders in file.batches().items():
        batch = _add(message, "PmtInf")
        _add(batch, "PmtInfId", name)
        _add(batch, "PmtMtd", "DD" if is_debit else "TRF")
        _add(batch, "BtchBookg", "false")  # so that the statement shows each payment with its reference
        _totals(batch, orders)
        (_debits if is_debit else _transfers)(batch, content.house[orders[0].currency], orders)
    if file.drill:
        document = disarmed(message, file.drill)
    indent(document)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(document, encoding="unicode").encode() + b"\n"


def _transfers(batch: Element, house: AccountHolder, orders: Sequence[PaymentOrder]) -> None:
    currency = orders[0].currency
    if currency == _SEPA_CURRENCY:
        _add(batch, "PmtTpInf/SvcLvl/Cd", "SEPA")
    _add(batch, "ReqdExctnDt/Dt", orders[0].day.isoformat())
    _party(batch, "Dbtr", house, currency)
    _agent(batch, "DbtrAgt", house)
    _charges(batch, currency)
    for order in orders:
        transfer = _transaction(batch, "CdtTrfTxInf", "Amt/InstdAmt", order)
        _agent(transfer, "CdtrAgt", order.holder)
        _party(transfer, "Cdtr", order.holder)
        _remittance(transfer, order)


def _debits(batch: Element, house: AccountHolder, orders: Sequence[PaymentOrder]) -> None:
    currency = orders[0].currency
    kind = _add(batch, "PmtTpInf")
    if currency == _SEPA_CURRENCY:
        _add(kind, "SvcLvl/Cd", "SEPA")
        _add(kind, "LclInstrm/Cd", "B2B")
    _add(kind, "SeqTp", "RCUR")
    _add(batch, "ReqdColltnDt", orders[0].day.isoformat())
    _party(batch, "Cdtr", house, currency)
    _agent(batch, "CdtrAgt", house)
    _charges(batch, currency)
    if house.creditor_id:
        scheme = _add(batch, "CdtrSchmeId/Id/PrvtId/Othr")
        _add(scheme, "Id", house.creditor_id)
        if currency == _SEPA_CURRENCY:
            _add(scheme, "SchmeNm/Prtry", "SEPA")
    for order in orders:
        debit = _transaction(batch, "DrctDbtTxInf", "InstdAmt", order)
        mandate = _add(debit, "DrctDbtTx/MndtRltdInf")
        _add(mandate, "MndtId", order.holder.mandate)
        _add(mandate, "DtOfSgntr", str(order.holder.signed))
        _agent(debit, "DbtrAgt", order.holder)
        _party(debit, "Dbtr", order.holder)
        _remittance(debit, order)


def _transaction(batch: Element, tag: str, amount_path: str, order: PaymentOrder) -> Element:
    transaction = _add(batch, tag)
    ids = _add(transaction, "PmtId")
    _add(ids, "InstrId", order.id)
    _add(ids, "EndToEndId", order.reference)
    _add(transaction, amount_path, f"{_amount(order):f}").set("Ccy", order.currency)
    return transaction


def _totals(parent: Element, orders: Sequence[PaymentOrder]) -> None:
    """The standard's control sum takes no notice of currencies."""
    _add(parent, "NbOfTxs", str(len(orders)))
    _add(parent, "CtrlSum", f"{sum(map(_amount, orders), Decimal(0)):f}")


def _amount(order: PaymentOrder) -> Decimal:
    return to_decimal(order.amount, order.currency)


def _party(parent: Element, role: str, holder: AccountHolder, currency: str = "") -> None:
    party = _add(parent, role)
    _add(party, "Nm", holder.name[:_NAME_LENGTH])
    if lines := [line.strip() for line in holder.address.split(",") if line.strip()]:
        _address(_add(party, "PstlAdr"), lines)
    account = _add(parent, f"{role}Acct")
    _add(account, "Id/IBAN", holder.iban)
    if currency:
        _add(account, "Ccy", currency)


def _address(address: Element, lines: list[str]) -> None:
    """An address that ends in a town and a country's code has those in fields of their own, which banks ask for."""
    if len(lines) > 1 and re.fullmatch("[A-Z]{2}", lines[-1]):
        *lines, town, country = lines
        _add(address, "TwnNm", town[:_TOWN_LENGTH])
        _add(address, "Ctry", country)
    joined = [*lines[: _LINES - 1], ", ".join(lines[_LINES - 1 :])]
    for line in filter(None, joined):
        _add(address, "AdrLine", line[:_LINE_LENGTH])


def _agent(parent: Element, role: str, holder: AccountHolder) -> None:
    _add(parent, f"{role}/FinInstnId/BICFI", holder.bic)


def _charges(batch: Element, currency: str) -> None:
    _add(batch, "ChrgBr", "SLEV" if currency == _SEPA_CURRENCY else "DEBT")  # outside SEPA, so that all of it arrives


def _remittance(transaction: Element, order: PaymentOrder) -> None:
    reference = _add(transaction, "RmtInf/Strd/CdtrRefInf")
    kind = _add(reference, "Tp")
    _add(kind, "CdOrPrtry/Cd", "SCOR")
    _add(kind, "Issr", "ISO")
    _add(reference, "Ref", order.reference)


def _add(parent: Element, path: str, text: str | None = None) -> Element:
    """A new element for each step of the path. Gives the last."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text
    return parent
