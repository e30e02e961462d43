"""What is written is UTF-8, and is what its name says."""

import csv
import io
import json
import os
import subprocess
import sys
from codecs import BOM_UTF8
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from interfaces.files.names import file_name
from interfaces.web.downloads import disposition, table_file
from projections import view

NAME = "Łódź Kraft"


@pytest.fixture
def book(dfl, fund):
    for verb in (("admit",), ("contribute", "--amount", "1250.50")):
        dfl(*verb, "-b", fund.name, "--member", NAME, "--service", "commodity", "--at", "2025-03-04")
    return "-b", fund.name, "--as-of", "2025-03-05"


def test_redirected_output_is_utf_8_whatever_the_code_page(book):
    def piped(*arguments):
        command = [sys.executable, "-m", "interfaces.cli", *arguments, *book]
        return subprocess.run(command, env={**os.environ, "PYTHONIOENCODING": "cp1252"}, capture_output=True)

    assert NAME.encode() in piped("balances", "-f", "csv").stdout
    assert "Łukasz".encode() in piped("exhaustion", "--defaulter", "Łukasz").stderr


@pytest.mark.parametrize("verb", ["balances", "general-ledger"])
def test_only_the_csv_for_excel_has_a_byte_order_mark(dfl, book, tmp_path, verb):
    dfl(verb, *book, "-o", plain := tmp_path / "plain.csv")
    dfl(verb, *book, "-o", marked := tmp_path / "marked.csv", "-f", "excel-csv")
    assert NAME.encode() in plain.read_bytes()
    assert plain.read_bytes()[:1].isalpha()
    assert marked.read_bytes() == BOM_UTF8 + plain.read_bytes()
    assert dfl(verb, *book, "-f", "excel-csv").out.encode() == marked.read_bytes()


def test_a_csv_that_excel_would_garble_comes_with_advice(dfl, book, tmp_path):
    assert "--format excel-csv" in dfl("balances", *book, "-o", tmp_path / "all.csv").err
    assert "excel-csv" not in dfl("balances", *book, "--member", "A", "-o", tmp_path / "one.csv").err


def test_a_download_for_excel_has_the_mark_too(book, fund):
    answer = view("balances", fund.history())
    marked = table_file(answer, "excel-csv")
    assert marked.body == BOM_UTF8 + table_file(answer, "csv").body
    assert marked.headers["content-disposition"].endswith('.csv"')


def test_the_general_ledger_has_the_same_postings_in_a_workbook_and_in_json(dfl, book, tmp_path):
    header, *postings = csv.reader(io.StringIO(dfl("general-ledger", *book).out))
    dfl("general-ledger", *book, "-o", tmp_path / "postings.xlsx")
    sheet = CalamineWorkbook.from_path(tmp_path / "postings.xlsx").get_sheet_by_index(0).to_python()
    rows = sheet[sheet.index(header) + 1 :]
    assert [(row[6], Decimal(str(row[8] or -row[9]))) for row in rows] == [
        (row[6], Decimal(row[8] or f"-{row[9]}")) for row in postings
    ]
    assert [f"liabilities:contribution:commodity:{NAME}", "EUR", "", 1250.5] in [row[6:10] for row in rows]
    dfl("general-ledger", *book, "-o", tmp_path / "postings.json")
    rows = json.loads((tmp_path / "postings.json").read_bytes())["rows"]
    assert [[str(cell or "") for cell in row.values()] for row in rows] == postings


@pytest.mark.parametrize(
    ("call", "name"),
    [
        ("general-ledger", "x.pdf"),
        ("general-ledger", "x.XLS"),
        ("balances", "x.xlsm"),
        ("report", "x.xlsx"),
        ("notice statement --member A", "x.docx"),
        ("notice statement", "x.csv"),
        ("disclosure", "x.xlsx"),
    ],
)
def test_a_name_that_promises_another_format_is_refused(dfl, fund, tmp_path, call, name):
    assert "is not written as" in dfl(*call.split(), "-b", fund.name, "-o", tmp_path / name, status=2).err
    assert not (tmp_path / name).exists()


@pytest.mark.parametrize(
    ("party", "shown"),
    [
        (NAME, "Lodz-Kraft"),
        ("Åkraft Sjø & Straße", "Akraft-Sjo-Strasse"),
        ("Đông Iş\u0131k", "Dong-Isik"),
        ("ЭНЕРГИЯ", "ЭНЕРГИЯ"),
        ("東京電力", "東京電力"),
        ("../a\\b:c", "a-b-c"),
    ],
)
def test_a_file_is_named_so_that_its_member_is_recognised(party, shown):
    assert file_name("statement", party).rpartition("-")[0] == f"statement-{shown}"


def test_a_long_name_fits_every_file_system():
    assert len(file_name("non-default-loss", "𠀀" * 140).encode()) < 255


def test_notices_and_their_list_keep_a_polish_name(dfl, book, tmp_path):
    dfl("notice", "requirement", *book, "--since", "2025-03-04", "-o", tmp_path / "out", "-f", "excel-csv")
    [notice] = (tmp_path / "out").glob("requirement-Lodz-Kraft-*.pdf")
    listed = (tmp_path / "out" / "requirement.csv").read_bytes()
    assert listed.startswith(BOM_UTF8)
    assert f"{NAME},{notice.name},".encode() in listed


def test_a_download_is_named_plainly_and_in_full():
    assert disposition(f'{NAME}"\r\n.pdf')["Content-Disposition"] == (
        "attachment; filename=\"Lodz_Kraft_.pdf\"; filename*=UTF-8''%C5%81%C3%B3d%C5%BA_Kraft_.pdf"
    )
