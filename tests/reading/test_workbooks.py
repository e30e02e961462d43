import io
from datetime import date, datetime

import pytest
from python_calamine import CalamineWorkbook

from interfaces.files.reading import limits
from interfaces.files.template import template
from ledger.commands import COMMANDS
from tests.reading.workbooks import edited, formatted, formula, merged, workbook, zipped

DAY = date(2025, 3, 4)
HEAD = ["at", "command", "member", "service", "amount"]
PAY = [DAY, "contribute", "A", "commodity", 100]
PLAIN = workbook({"Sheet1": [HEAD, PAY]})


percentage = formatted(1.1, "0%")


@pytest.mark.parametrize("mac", [False, True])
def test_dates_floats_formulas_and_numbered_members(read, mac):
    rows = [
        [datetime.fromisoformat("2025-03-04T09:10"), "contribute", 1001, "commodity", formula("=0.1+0.2", 0.1 + 0.2)],
        [45720.5 - 1462 * mac, *PAY[1:]],
    ]
    first, second = read(workbook({"Sheet1": [HEAD, *rows]}, date_1904=mac))
    assert (first["at"], first["member"], first["amount"]) == ("2025-03-04 09:10", "1001", "0.3")
    assert second["at"] == "2025-03-04 12:00"


def test_an_error_in_an_optional_cell_is_not_taken_for_an_empty_one(read):
    rows = [[], ["", *HEAD, "costs"], ["", DAY, "recover", "D", "fo", 100, formula("=NA()", "#N/A")]]
    assert "row 3, cell G3: cell-has-no-value" in read.fault(workbook({"Sheet1": rows}))


def test_nor_is_a_formula_that_was_never_calculated(read):
    content = workbook({"Sheet1": [[*HEAD, "costs"], [DAY, "recover", "D", "fo", 100, formula("=30+40", 70)]]})
    assert "cell F2: cell-has-no-value" in read.fault(edited(content, b"<v>70</v>", b"<v></v>"))


def test_a_percentage_is_what_the_cell_shows(read):
    rows = [["at", "command", "service", "percent"], [DAY, "request-replenishment", "fo", percentage]]
    assert read(workbook({"Sheet1": rows}))[0]["percent"] == "110"
    assert read("at;command;asset;haircut\n2025-03-04;list-asset;SGB;2,125 %")[0]["haircut"] == "2.125"
    assert "'110%' is a percentage" in read.fault(workbook({"Sheet1": [HEAD, [*PAY[:4], percentage]]}))


def test_every_visible_table_is_read_and_the_rest_is_named(read):
    margins = [["date", "member", "service", "amount"], [DAY, "A", "commodity", 5]]
    sheets = {"Notes": [["Ask Eva"]], "Journal": [HEAD, PAY], "Margins": margins, "Old": [HEAD, PAY]}
    rows = read(workbook(sheets, hidden=["Old"]), "day.xlsx")
    assert [row["command"] for row in rows] == ["contribute", "record-margin"]
    assert read.notes == [
        "day.xlsx: sheet Notes has no header, and was not read.",
        "day.xlsx: sheet Old is hidden, and was not read.",
    ]


def test_a_copied_sheet_is_not_recorded_twice(read):
    content = workbook({"Journal": [HEAD, PAY], "Journal (2)": [HEAD, PAY]})
    assert "sheet-is-ambiguous" in read.fault(content)
    assert "sheet-is-unknown" in read.fault(content, sheets=["March"])
    assert [row.source for row in read.rows(content, "day.xlsx", sheets=["journal"])] == [
        "day.xlsx, sheet Journal, row 2"
    ]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (PLAIN[:-40], "file-is-unreadable"),
        (edited(PLAIN, b"</sheetData></worksheet>"[:12], b"<"), "file-is-unreadable"),
        (edited(PLAIN, b'r="E2"', b'r="XFD2"'), "file-has-too-many-columns"),
        (edited(PLAIN, b'r="E2"', b'r="ZZ1048576"'), "file-is-too-large"),
        (edited(PLAIN, b'r="E2"', b'r="ZZ99999"'), "file-is-too-large"),
        (edited(PLAIN, b'r="E2"', b'r="E999999999"'), "file-has-too-many-rows"),
        (zipped({"content.xml": "", "mimetype": ""}), "format-is-not-supported"),
    ],
    ids=range(7),
)
def test_a_damaged_or_boundless_workbook_is_refused(read, content, name):
    assert name in read.fault(content)


def test_the_limit_on_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.MIB)
    assert "file-unpacks-too-large" in read.fault(edited(PLAIN, b"<sheetData>", b"<sheetData>" + b" " * limits.MIB))


def test_the_template_has_every_field_and_imports_once_filled_in(read, dfl, fund, tmp_path):
    dfl("admit", "-b", fund.name, "--member", "=1+1", "--service", "commodity")
    dfl("template", path := tmp_path / "journal.xlsx", "-b", fund.name)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content := path.read_bytes()))
    assert book.sheet_names == ["Journal", "Margins", "Stress", "Prices", "Positions", "Rates", "Guide"]
    (columns,) = book.get_sheet_by_name("Journal").to_python()
    assert {name for command in COMMANDS.values() for name in command.model_fields} < {*columns}
    assert any("=1+1" in row for row in book.get_sheet_by_name("Guide").to_python())
    assert read(content) == []

    cells = ['<c r="A2"><v>45720</v>', '<c r="D2"><v>500</v>', ""]
    texts = [f'<c r="{at}" t="inlineStr"><is><t>{text}</t></is>' for at, text in (("B2", "A"), ("C2", "commodity"))]
    row = "</c>".join(['<row r="2">' + cells[0], *texts, cells[1], "</row></sheetData>"])
    filled = edited(content, b"</sheetData>", row.encode(), "xl/worksheets/sheet2.xml")
    assert read(filled) == [
        {"at": "2025-03-04 00:00", "command": "record-margin", "member": "A", "service": "commodity", "amount": "500"}
    ]


def test_the_template_never_replaces_a_file(dfl, tmp_path):
    dfl("template", path := tmp_path / "journal.xlsx")
    assert "file-already-exists" in dfl("template", path, status=1).err
    dfl("template", tmp_path / "journal.csv", status=2)


def test_the_zero_that_a_program_stores_for_a_formula_is_no_amount(read):
    content = workbook({"Sheet1": [HEAD, [DAY, "record-loss", "D", "commodity", formula("=1000*5", 0)]]})
    assert "cell E2: cell-has-no-value: in amount, the cell holds a formula that has never been" in read.fault(content)
    saved_by_excel = edited(content, b' fullCalcOnLoad="1"', b"", "xl/workbook.xml")
    assert read(saved_by_excel)[0]["amount"] == "0"


def test_a_currency_merged_over_two_rows_is_not_lost_from_the_second(read):
    content = workbook({"Sheet1": [[*HEAD, "currency"], [*PAY, merged("SEK", 2)], PAY, PAY]})
    assert "cell F3: cell-has-no-value: in currency, the cell is merged with one above" in read.fault(content)


def test_a_merged_title_is_only_a_title(read):
    assert len(read(workbook({"Sheet1": [[merged("Payments", 2, 5)], [], HEAD, PAY]}))) == 1


def test_a_time_that_has_lost_its_format_is_a_part_of_the_day(read):
    [row] = read(workbook({"Sheet1": [["at", "time", "command"], [DAY, 0.25, "realise"]]}))
    assert row["at"] == "2025-03-04 06:00"


def test_the_template_lists_a_name_that_looks_like_markup_as_text():
    guide = CalamineWorkbook.from_filelike(io.BytesIO(template(None, ["<r>a & b</r>"]))).get_sheet_by_name("Guide")
    assert "<r>a & b</r>" in guide.to_python()[5]
