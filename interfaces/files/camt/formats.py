"""Naming a file that is no statement, so that its refusal says what it is and what to do."""

import re
from collections.abc import Container
from xml.etree.ElementTree import Element

from interfaces.files.reading.formats import not_supported, refuse_other_formats
from interfaces.files.reading.package import ZIP_STARTS
from ledger import Refusal

ASK_FOR_CAMT = "ask the bank for camt.053, camt.052 or camt.054"
_HEAD = 16_384  # bytes in which a format shows itself
# The first that fits counts.
_BANKS = {
    r"OFXHEADER|<OFX>": f"OFX; {ASK_FOR_CAMT}",
    r"\{2:[IO]942|(?m:^:34F:)": "SWIFT MT942; ask the bank for camt.052",
    r"\{2:[IO]950": "SWIFT MT950; ask the bank for camt.053",
    r"\{2:[IO]940|(?m:^|@@):6[02][FM]:": "SWIFT MT940; ask the bank for camt.053",
    r"\{2:[IO]9[01]0": "SWIFT MT900 or MT910; ask the bank for camt.054",
    r"\A\{1:|(?m:^:20:)": f"a SWIFT MT message; {ASK_FOR_CAMT}",
    r"\A01,[^\r\n]*[\r\n]+(02|88|99),": "BAI2; ask the bank for camt.053",
    r"\A01BGMAX": "Bankgirot's BgMax; ask the bank for camt.054",
    r"\ANY000010": "a Nets OCR file; ask the bank for camt.054",
    r"\A0{5}\d{9}05.{100}": "CODA; ask the bank for camt.053",
    r"\AUN[AB][:+]": f"EDIFACT; {ASK_FOR_CAMT}",
    r"\A-----BEGIN PGP": "encrypted or signed with PGP; decrypt it, and give the XML",
}
_OFFICE = {
    "xl/workbook.xml": "an Excel workbook",
    "[Content_Types].xml": "an Office document",
    "mimetype": "an OpenDocument file",
}
_MESSAGE = re.compile(r"xsd:(?!head)([a-z]{4}\.\d{3})\.")
# For a document without its namespace.
_ROOTS = {
    "CstmrCdtTrfInitn": "pain.001",
    "CstmrPmtStsRpt": "pain.002",
    "CstmrDrctDbtInitn": "pain.008",
    "FIToFICstmrCdtTrf": "pacs.008",
    "BkToCstmrAcctRpt": "camt.052",
    "BkToCstmrStmt": "camt.053",
    "BkToCstmrDbtCdtNtfctn": "camt.054",
}
_MESSAGES = {
    "pain.001": "an order to pay",
    "pain.002": "the bank's reply to an order",
    "pain.008": "an order to collect",
    "pain": "a message about an order",
    "pacs": "a message between banks",
    "camt.029": "the answer to an enquiry",
    "camt.052": "but holds no report",
    "camt.053": "but holds no statement",
    "camt.054": "but holds no notification",
    "camt.055": "a request to cancel a payment",
    "camt.056": "a request to cancel a payment",
    "camt.057": "a notice of money to come",
    "camt.060": "a request for a statement",
    "camt.086": "the bank's bill for its services",
    "semt": "a message about securities",
}


def refuse_unless_xml(data: bytes, source: str) -> None:
    """A spoilt statement passes, since the parser can say more of it."""
    head = _head(data)
    if data.startswith(ZIP_STARTS):
        raise not_supported("a zip inside a zip; unpack it, and give its files", source)
    if not head and len(data) <= _HEAD:
        raise Refusal("file-is-unreadable", "it is empty; download it from the bank again", source=source)
    is_markup = head.startswith("<") or not head
    if is_markup and ("BkToCstmr" in head or _MESSAGE.search(head)):
        return
    for pattern, what in _BANKS.items():
        if re.search(pattern, head):
            raise not_supported(what, source)
    _refuse_common_formats(data, source)
    if is_markup or "BkToCstmr" in head:
        return
    if head.startswith(("{", "[")):
        raise not_supported(f"JSON; {ASK_FOR_CAMT}", source)
    if _is_table(head):
        raise not_supported(f"CSV; {ASK_FOR_CAMT}, or give a journal to dfl import", source)
    raise not_supported(f"plain text, and not XML; {ASK_FOR_CAMT}", source)


def _is_table(head: str) -> bool:
    """Most lines of a table have its separator, though a bank may put a title above it."""
    lines = [line for line in head.splitlines() if line.strip()]
    separators = (r",\S|, ?\d", ";", "\t")
    return any(2 * sum(1 for line in lines if re.search(each, line)) > len(lines) for each in separators)


def _refuse_common_formats(data: bytes, source: str) -> None:
    """They are named as an import names them, but no table will do in their place."""
    try:
        refuse_other_formats(data[:_HEAD], source)
    except Refusal as refusal:
        what, _, way_on = refusal.message.partition("; ")
        if not way_on.startswith(("unpack", "a book")):
            refusal.message = f"{what}; {ASK_FOR_CAMT}"
        raise


def refuse_office_file(parts: Container[str], source: str) -> None:
    """Workbooks and documents are zips too."""
    for name, what in _OFFICE.items():
        if name in parts:
            raise not_supported(f"{what}; {ASK_FOR_CAMT}", source)


def other_xml(root: Element, data: bytes, source: str) -> Refusal:
    """For well-formed XML that holds no statement."""
    head = _head(data)
    declared = _MESSAGE.search(head)
    name = declared[1] if declared else next((_ROOTS[each.tag] for each in root.iter() if each.tag in _ROOTS), "")
    if name:
        meaning = _MESSAGES.get(name) or _MESSAGES.get(name[:4], "which is no account statement")
        way_on = "give it to dfl payment-status" if name == "pain.002" else ASK_FOR_CAMT
        return not_supported(f"ISO 20022 {name}, {meaning}; {way_on}", source)
    if "eurofxref" in head:
        return not_supported("the ECB's exchange rates; give it to dfl import", source)
    return not_supported(f"XML that begins with <{root.tag[:40]}>, and holds no statement; {ASK_FOR_CAMT}", source)


def _head(data: bytes) -> str:
    """The start as ASCII, which is enough to tell formats apart in any encoding."""
    start = data[:_HEAD].lstrip(b"\xef\xbb\xbf\xff\xfe\0").replace(b"\0", b"")
    return start.decode("ascii", "replace").strip()
