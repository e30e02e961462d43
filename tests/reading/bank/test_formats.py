"""Zips of statements, and files that are no statements."""

import gzip
import zipfile

import pytest

from interfaces.files import camt
from interfaces.files.reading import limits
from ledger import Refusal
from tests.reading.conftest import ZONE
from tests.reading.statements import balances, document, entry, notification, statement
from tests.reading.workbooks import zipped

MONDAY = document(statement(balances(0, 7), entry(7)))
TUESDAY = document(statement(balances(7, 9, "2025-03-06"), entry(2, day="2025-03-06"), name="S2"))
MT940 = ":20:S1\r\n:25:5001\r\n:28C:44/1\r\n:60F:C250303EUR0,00\r\n:62F:C250304EUR0,00\r\n-"


def iso(name, content="<Any/>"):
    return f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:{name}.001.08">{content}</Document>'


@pytest.fixture
def statements(read):
    return lambda content: camt.read_statements(read.file(content, "bank"), ZONE, read.notes.append)


@pytest.fixture
def refusal(statements):
    def of(content):
        with pytest.raises(Refusal) as refused:
            statements(content)
        assert "--encoding" not in str(refused.value)
        return str(refused.value)

    return of


def test_a_zip_is_its_statements_and_whatever_else_it_holds_is_named(statements, read):
    files = {"b/1.xml": TUESDAY, "b/2.XML": MONDAY, "b/": "", "__MACOSX/._1.xml": "x", "march.pdf": "%PDF-1.7"}
    assert [(found.id, found.source, found.ties) for found in statements(zipped(files))] == [
        ("S1", "bank, b/2.XML", True),
        ("S2", "bank, b/1.xml", True),
    ]
    assert read.notes == ["bank, march.pdf was left out: it is a PDF."]


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (MT940, "SWIFT MT940; ask the bank for camt.053"),
        (MT940.encode("utf-16"), "SWIFT MT940"),
        ("{1:F01BANKSESSAXXX0000000000}{2:I940BANKSESSXXXXN}{4:\n" + MT940, "SWIFT MT940"),
        (":20:S1\n:25:5001\n:28C:44/1\n:34F:EUR0,\n:13D:2503041030+0100\n", "SWIFT MT942; ask the bank for camt.052"),
        ("01,1,2,250304,0200,1,,,2/\n02,1,2,1,250304,,EUR,2/\n", "BAI2"),
        ("OFXHEADER:100\nDATA:OFXSGML\n<OFX>", "OFX"),
        ('<?xml version="1.0"?><?OFX OFXHEADER="200"?><OFX/>', "OFX"),
        ("!Type:Bank\nD03/04/2025\n^", "a QIF file; ask the bank"),
        (b"%PDF-1.7\n\xe2\xe3\xcf\xd3", "a PDF; ask the bank"),
        ("Konto 5001\nDatum;Belopp\n2025-03-04;5,00\n".encode("cp1252"), "CSV"),
        ('{"entries": []}', "JSON"),
        ("Dear customer, your statement is ready.", "plain text"),
        ("<!DOCTYPE html><html><body>Sign in<br>", "a web page"),
        (gzip.compress(MONDAY.encode(), mtime=0), "compressed with gzip; unpack it"),
        (iso("pain.002"), "ISO 20022 pain.002, the bank's reply to an order"),
        (iso("pacs.008"), "ISO 20022 pacs.008, a message between banks"),
        (iso("camt.004", "<RtrAcct><Rpt/></RtrAcct>"), "ISO 20022 camt.004, which is no account statement"),
        (iso("camt.053", "<BkToCstmrStmt/>"), "ISO 20022 camt.053, but holds no statement"),
        ("<Document><CstmrCdtTrfInitn/></Document>", "ISO 20022 pain.001"),
        ("<Invoice/>", "XML that begins with <Invoice>"),
        (zipped({"xl/workbook.xml": "<workbook/>"}), "an Excel workbook"),
        (zipped({"march.sta": MT940}), "SWIFT MT940"),
        (zipped({"inner.zip": zipped({"1.xml": MONDAY})}), "a zip inside a zip"),
        (zipped({}), "an empty zip"),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) and value.isprintable() else "",
)
def test_another_format_is_named(refusal, content, what):
    assert f"format-is-not-supported: it is {what}" in refusal(content)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "file-is-unreadable: it is empty"),
        (zipped({"1.xml": MONDAY})[:-30], "damaged or incomplete"),
        (zipped({"1.xml": MONDAY}, zipfile.ZIP_BZIP2), "unusual method"),
        (zipped({"1.xml": MONDAY, "2.xml": TUESDAY[:-30]}), "bank, 2.xml: file-is-unreadable: it is not well-formed"),
        (MONDAY.replace("S1", "Å").encode().replace(b"M1", b"\xff"), "download it from the bank again"),
        (
            document(notification(entry(1, day=""))).replace("CreDtTm", "Other"),
            "entry 1: statement-is-invalid: it has neither BookgDt nor ValDt",
        ),
    ],
    ids=range(6),
)
def test_a_spoilt_file_is_refused_with_its_cause(refusal, content, said):
    assert said in refusal(content)


def test_a_zip_is_measured_before_it_is_unpacked(refusal, monkeypatch):
    assert refusal(zipped({"1.xml": " " * 17 * limits.MIB})).endswith("; unpack it, and give fewer files at a time")
    monkeypatch.setattr(limits, "XML_BYTES", len(MONDAY) * 3)
    assert "file-unpacks-too-large" in refusal(zipped({"1.xml": MONDAY * 2, "2.xml": MONDAY * 2}))


def test_the_limit_on_payments_is_for_all_the_files_together(refusal, monkeypatch):
    monkeypatch.setattr(camt, "PAYMENTS", 1)
    assert "bank, 2.xml: file-is-too-large" in refusal(zipped({"1.xml": MONDAY, "2.xml": TUESDAY}))
