"""A file that cannot be imported is named for what it is."""

import bz2
import gzip
import lzma

import pytest

from tests.reading.workbooks import workbook, zipped

JOURNAL = "at,command,member,service\n2025-03-04,admit,E,commodity\n"
SONIA = "DATE,IUDSOIA\n04 Mar 2025,4.45\n"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (gzip.compress(JOURNAL.encode()), "gzip; unpack it"),
        (bz2.compress(JOURNAL.encode()), "bzip2; unpack it"),
        (lzma.compress(JOURNAL.encode()), "xz; unpack it"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"\x89PNG\r\n\x1a\n", "a picture"),
        (bytes(range(256)) * 2, "neither text nor a workbook"),
        (zipped({}), "an empty zip"),
        (zipped({"a.csv": JOURNAL, "b.csv": JOURNAL}), "a zip of a.csv, b.csv; unpack it"),
        (zipped({"mimetype": "", "content.xml": ""}), "such as ODS; save it as XLSX"),
        (zipped({"xl/workbook.bin": ""}), "XLSB"),
        (zipped({"word/document.xml": ""}), "a Word document"),
        ("<!DOCTYPE html>\n<html><table><tr><td>at", "a web page"),
        ("<html><body>Sign in".encode("utf-16"), "a web page"),
        ('<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>', "Excel 2003"),
        ('<m:GenericData xmlns:m="http://www.sdmx.org/resources/sdmxml/schemas/v2_1/message"/>', "SDMX"),
        ("<Document><BkToCstmrAcctRpt/></Document>", "a bank statement; give it to dfl reconcile"),
        (zipped({"day.xml": "<Document><BkToCstmrStmt/></Document>"}), "a bank statement"),
        (":20:STATEMENT\r\n:25:SE001\r\n:28C:1\r\n", "MT940; ask the bank for camt.053"),
        ("01,BANK,HOUSE,250304,0800,1,,,2/\n02,HOUSE,BANK,1,250304/\n", "BAI2"),
        ("OFXHEADER:100\n", "OFX"),
        ('name = "own"\n\n[[layers]]\nkind = "house"\n', "a rulebook is given to dfl init"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) and value.isprintable() else "",
)
def test_another_format_is_named(read, content, said):
    fault = read.fault(content)
    assert "format-is-not-supported" in fault
    assert said in fault


def test_an_export_is_sent_to_replay(read, dfl, fund, tmp_path):
    dfl("export", tmp_path / "book.zip", "-b", fund.name)
    assert "give it to dfl replay" in read.fault((tmp_path / "book.zip").read_bytes())


def test_json_over_many_lines_is_one_fault(read):
    assert "it is one JSON object over many lines" in read.fault('{\n  "at": "2025-03-04",\n  "command": "realise"\n}')


def test_what_a_mac_adds_to_a_zip_is_passed_over(read):
    assert read(zipped({"day.csv": JOURNAL, "__MACOSX/._day.csv": "x"})) == read(JOURNAL)


@pytest.mark.parametrize(
    "table",
    [SONIA, SONIA.replace(",", ";"), workbook({"Notes": [["Ask Eva"]], "Data": [["DATE", "IUDSOIA"], [45720, 4.45]]})],
    ids=["commas", "semicolons", "workbook"],
)
def test_a_header_with_one_known_name_is_still_the_header(read, table):
    said = "row 1, column B: column-is-unknown: no command has a field 'IUDSOIA'; rename it to rate"
    assert said in read.fault(table, command="set-interest-rate")
    assert read(SONIA.replace("IUDSOIA", "rate"), command="set-interest-rate")[0]["rate"] == "4.45"


def test_a_download_from_the_ecb_data_portal_can_be_mended_as_advised(read):
    table = "FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE\nD,SEK,2025-03-04,11.0\n"
    assert "row 1: column-is-unknown: TIME_PERIOD and OBS_VALUE are the columns of an SDMX" in read.fault(table)
    assert read("CURRENCY,date,rate\nSEK,2025-03-04,11.0\n") == [
        {"at": "2025-03-04 00:00", "command": "set-rate", "currency": "SEK", "rate": "11"}
    ]


def test_headings_in_another_language_are_quoted(read):
    assert "this one has 'Datum;Medlem;Belopp'" in read.fault("Datum;Medlem;Belopp\n2025-03-04;A;5\n")
