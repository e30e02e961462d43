import csv
import io
import json
import zipfile
from datetime import date, datetime
from decimal import Decimal

import pytest
from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook

from interfaces.files import xlsx_view
from interfaces.files.xlsx_view import write_xlsx
from ledger import Book
from projections import VIEWS, view
from tests.documents.conftest import NAMES
from tests.support.books import record


def sheets(answer):
    file = io.BytesIO()
    write_xlsx(answer, file)
    file.seek(0)
    workbook = CalamineWorkbook.from_filelike(file)
    return {name: workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names}


def table(lines):
    header, *rows = lines[next(n for n, line in enumerate(lines) if not any(line)) + 1 :]
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_a_sheet_has_numbers_dates_and_its_source(default):
    with Book.open(default, read_only=True) as book:
        history = book.history("2025-06-23")
        found = sheets(view("obligations", history, kind="guarantee"))
    lines = found["Obligations"]
    assert [line[:2] for line in lines[1:4]] == [
        ["As of", datetime.fromisoformat("2025-06-23T23:59:59")],
        ["Entry", history.entry],
        ["Hash", history.hash],
    ]
    assert lines[1][2].startswith("Europe/Stockholm")
    owed = {row["party"]: (row["amount"], row["due"]) for row in table(lines)}
    assert owed["A"] == (15_000_000, date(2025, 6, 24))
    assert table(found["Totals"]) == [{"currency": "EUR", "amount": 35_000_000, "outstanding": 10_000_000}]


@pytest.mark.parametrize("name", sorted(VIEWS))
def test_every_view_has_the_same_figures_in_a_workbook(default, name):
    needed = {"member": "A", "defaulter": "D", "service": "commodity", "amount": "1000000", "loss": "1000000"}
    options = {key: needed[key] for key, field in VIEWS[name].options.model_fields.items() if field.is_required()}
    options |= {"diff": {"from_as_of": "2025-06-01"}}.get(name, {})
    with Book.open(default, read_only=True) as book:
        answer = view(name, book.history("2025-10-31"), **options)
    rows = table(next(iter(sheets(answer).values())))
    assert len(rows) == len(answer.rows)
    for got, row in zip(rows, answer.rows, strict=True):
        for column, value in zip(answer.view.columns, row, strict=True):
            if isinstance(value, Decimal):
                assert Decimal(str(got[column])) == value
            elif isinstance(value, str):
                assert got[column] == value


def test_a_number_that_excel_would_round_is_given_as_text(fund):
    record(fund, "at,command,member,service,amount\n2025-02-04,contribute,B,commodity,99999979999999.99")
    lines = sheets(view("balances", fund.history(), member="B"))["Balances"]
    assert table(lines)[0]["held"] == "99999999999999.99"
    assert "more than 15 digits" in lines[4][1]


def test_rows_beyond_a_sheet_go_on_the_next(fund, monkeypatch):
    monkeypatch.setattr(xlsx_view, "SHEET_ROWS", 4)
    found = sheets(view("balances", fund.history()))
    assert [row["party"] for name in ("Balances", "Balances 2") for row in table(found[name])] == [
        *"ABCDE",
        *["HOUSE"] * 2,
    ]


def test_names_stay_text_and_the_bytes_repeat(odd, dfl, tmp_path):
    for name in ("one.xlsx", "two.xlsx"):
        dfl("balances", "--book", odd, "--as-of", "2025-03-01", "--output", tmp_path / name)
    assert (tmp_path / "one.xlsx").read_bytes() == (tmp_path / "two.xlsx").read_bytes()
    lines = CalamineWorkbook.from_path(tmp_path / "one.xlsx").get_sheet_by_index(0).to_python()
    assert {row["party"] for row in table(lines)} == set(NAMES)
    with zipfile.ZipFile(tmp_path / "one.xlsx") as archive:
        assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")


def test_names_stay_text_and_distinct_in_csv(odd, dfl):
    text = dfl("balances", "--book", odd, "--format", "csv").out
    assert len({row["party"] for row in csv.DictReader(io.StringIO(text))}) == len(NAMES)
    for delimiter in ",;":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_names_stay_text_in_the_terminal(odd, dfl):
    shown = dfl("balances", "--book", odd, "--as-of", "2025-03-01").out.splitlines()
    for number, name in enumerate(NAMES):
        assert [line for line in shown if line.startswith(f"  {name}  ") and f"{100_000 + number:,}.00" in line]


@pytest.mark.parametrize("format", ["table", "json", "csv"])
def test_output_holds_what_would_have_been_shown(default, dfl, tmp_path, format):
    call = ("waterfall", "--book", default, "--as-of", "2025-07-01", "--format", format)
    assert dfl(*call, "--output", tmp_path / "out").out == ""
    assert (tmp_path / "out").read_text(encoding="utf-8") == dfl(*call).out


def test_the_ending_chooses_the_format(default, dfl, tmp_path):
    dfl("interim", "--book", default, "--output", tmp_path / "periods.JSON")
    assert json.loads((tmp_path / "periods.JSON").read_text())["rows"][0]["start"] == "2025-06-17"


def test_a_workbook_needs_a_file(default, dfl):
    assert "--output" in dfl("balances", "--book", default, "--format", "xlsx", status=2).err


def test_an_amount_does_not_run_into_the_clause_beside_it(default):
    file = io.BytesIO()
    with Book.open(default, read_only=True) as book:
        write_xlsx(view("waterfall", book.history()), file)
    with zipfile.ZipFile(file) as parts:
        sheet, styles = (fromstring(parts.read(f"xl/{name}.xml")) for name in ("worksheets/sheet1", "styles"))
    amount = sheet.find(".//{*}c[@r='F10']")
    assert int(styles.find("{*}cellXfs")[int(amount.get("s"))].find("{*}alignment").get("indent")) > 0
