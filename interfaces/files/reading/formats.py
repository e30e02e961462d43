"""Naming a file that cannot be imported for what it is, with a way on."""

import re
from collections.abc import Mapping

from interfaces.files.reading.content import Content
from interfaces.files.reading.text import marked_encoding
from ledger import Refusal
from ledger.store.archive import LINES

_SAVE = "save it as XLSX or CSV"
_UNPACK = "unpack it first"
_ASK = "ask for the table as XLSX or CSV"
_FOR_THE_BANK = "ask the bank for camt.053, and give that to dfl reconcile"
_BY_BYTES = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as XLSX without a password",
    rb"%PDF": f"a PDF; {_ASK}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": f"a picture; {_ASK}",
    rb"\{\\rtf": f"an RTF document; {_ASK}",
    rb"PAR1": f"a Parquet file; {_ASK}",
    rb"\x1f\x8b": f"compressed with gzip; {_UNPACK}",
    rb"BZh[1-9]1AY": f"compressed with bzip2; {_UNPACK}",
    rb"\xfd7zXZ": f"compressed with xz; {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"compressed with Zstandard; {_UNPACK}",
    rb"7z\xbc\xaf": f"a 7z archive; {_UNPACK}",
    rb"Rar!\x1a": f"a RAR archive; {_UNPACK}",
    rb"(?s:.{256})\x00ustar": f"a tar archive; {_UNPACK}",
    rb"SQLite format": "a database; a book is given with --book",
}
_BY_TEXT = {
    r"(?is)(<\?xml[^>]*>\s*)?(<!--.{0,500}?-->\s*)?<(!doctype html|html|table|meta|head|body)\b": (
        f"a web page, whatever its name says; if it shows a table, open it in a spreadsheet program and {_SAVE}"
    ),
    r"(?s)<.*urn:schemas-microsoft-com:office:spreadsheet": f"an Excel 2003 XML spreadsheet; {_SAVE}",
    r"(?s)<.*urn:oasis:names:tc:opendocument": f"an OpenDocument file; {_SAVE}",
    r"(?s)<.*[<:]BkToCstmr": "a bank statement; give it to dfl reconcile",
    r"(?s)<.*[<:]CstmrPmtStsRpt": "the bank's reply to a payment file; give it to dfl payment-status",
    r"(?s)<.*xsd:pain\.": "an ISO 20022 payment message, which holds no rows to record",
    r"(?s)<.*sdmx\.org": "SDMX, as the ECB Data Portal gives it; download the ECB's eurofxref file instead",
    r"(?s)OFXHEADER|<.*<OFX>|<OFX>": f"an OFX bank statement; {_FOR_THE_BANK}",
    r"(?s)\{1:F|(.{0,200}[\r\n])?:20:.*[\r\n]:25:": f"a SWIFT statement, such as MT940; {_FOR_THE_BANK}",
    r"01,[^\r\n]*/\s+02,": f"a BAI2 bank statement; {_FOR_THE_BANK}",
    r"!Type:": f"a QIF file; {_ASK}",
    r"-----BEGIN ": "a key, a certificate or an encrypted message",
    r"(?s)(.*\n)?\[\[[a-z_.]+\]\][ \t\r]*\n": "TOML; a rulebook is given to dfl init with --rulebook",
}
_BY_PART = {
    "xl/workbook.bin": f"a binary Excel workbook (XLSB); {_SAVE}",
    "content.xml": f"an OpenDocument file, such as ODS; {_SAVE}",
    "Index/Document.iwa": "an Apple Numbers file; export it as XLSX or CSV",
    "word/document.xml": f"a Word document; {_ASK}",
    "ppt/presentation.xml": f"a PowerPoint presentation; {_ASK}",
    LINES: "the export of a book; give it to dfl replay, or read it with --book",
}
_READ_FROM_A_ZIP = (".csv", ".tsv", ".txt", ".jsonl", ".xml")
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19]")


def refuse_other_formats(head: bytes, source: str) -> None:
    """`head` is the beginning of a file that is no zip."""
    for signature, what in _BY_BYTES.items():
        if re.match(signature, head):
            raise not_supported(what, source)
    wide = marked_encoding(head)
    if not wide and len(_CONTROLS.findall(head[:1000])) > 20:
        raise not_supported(f"neither text nor a workbook; {_ASK}", source)
    text = head[:4000].decode(wide or "utf-8", "replace").lstrip("\ufeff \t\r\n")
    for pattern, what in _BY_TEXT.items():
        if re.match(pattern, text):
            raise not_supported(what, source)


def only_part(parts: Mapping[str, Content], source: str) -> Content:
    """The one file in a zip that is no workbook, as the ECB publishes its rates."""
    names = [*parts]
    for part, what in _BY_PART.items():
        if part in parts:
            raise not_supported(what, source)
    if len(names) == 1 and names[0].lower().endswith(_READ_FROM_A_ZIP):
        return parts[names[0]]
    if not names:
        raise not_supported("an empty zip", source)
    shown = ", ".join(name[:60] for name in sorted(names)[:3]) + (" and more" if len(names) > 3 else "")
    raise not_supported(f"a zip of {shown}; unpack it, and give one file at a time", source)


def not_supported(what: str, source: str) -> Refusal:
    return Refusal("format-is-not-supported", f"it is {what}", source=source)
