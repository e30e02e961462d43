"""Programs write the same workbook in many ways, and a person sees the same cells in each."""

import io
import random
import re
from datetime import date, datetime, time
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from interfaces.files.reading.allowance import allowance_of_process
from interfaces.files.reading.content import Content
from interfaces.files.reading.package import opened_zip
from interfaces.files.reading.xlsx.workbook import Workbook
from tests.reading.workbooks import edited, formatted, formula, merged, rewritten, workbook

DAY = date(2025, 3, 4)
HEAD = ["at", "command", "member", "service", "amount"]
DIALECTS = {
    "cells without places": lambda xml: re.sub(r'<c r="\w+"', "<c", xml),
    "nothing has a place": lambda xml: re.sub(r'<(c|row) r="\w+"', r"<\1", xml),
    "rows without places": lambda xml: re.sub(r'<row r="\w+"', "<row", xml),
    "some cells without places": lambda xml: re.sub(r'<c r="[BDEF]\d+"', "<c", xml),
    "places in lower case": lambda xml: re.sub(r'<c r="\w+"', lambda found: found[0].lower(), xml),
    "place last": lambda xml: re.sub(r'<c( r="\w+")([^>/]*)', r"<c\2\1", xml),
    "single quotes and spaces": lambda xml: re.sub(r'(\w)="([^"]*)"', r"\1 = '\2'", xml),
    "indented": lambda xml: xml.replace("><", ">\n  <"),
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "character references": lambda xml: xml.replace('t="e"', 't="&#101;"').replace(' s="', ' s="&#48;'),
    "utf-16": lambda xml: xml.replace("UTF-8", "UTF-16").encode("utf-16"),
}


@pytest.fixture(params=DIALECTS)
def saved(request):
    return lambda rows: rewritten(workbook({"Sheet1": rows}), DIALECTS[request.param])


def cells_of(content):
    allowance = allowance_of_process()
    with opened_zip(Content.of_bytes(content, "day.xlsx"), allowance) as parts:
        book = Workbook(parts, "day.xlsx", allowance)
        return [cells for _, cells in book.lines(book.sheets[0], "day.xlsx")]


def payment(amount):
    return workbook({"Sheet1": [HEAD, [DAY, "contribute", "A", "commodity", amount]]})


def test_five_per_cent_is_five(read, saved):
    rows = [["at", "command", "asset", "haircut"], [DAY, "list-asset", "USD", formatted(0.05, "0%")]]
    assert read(saved(rows)) == [{"at": "2025-03-04 00:00", "command": "list-asset", "asset": "USD", "haircut": "5"}]


@pytest.mark.parametrize(
    ("costs", "said"),
    [(formula("=NA()", "#N/A"), "shows an error"), (formula("=30+40", 0), "never been calculated")],
    ids=["error", "formula"],
)
def test_a_cell_without_a_value_is_not_taken_for_an_empty_one(read, saved, costs, said):
    fault = read.fault(saved([[*HEAD, "costs"], [DAY, "recover", "D", "fo", 100, costs]]))
    assert "cell F2: cell-has-no-value" in fault
    assert said in fault


def test_a_merged_currency_is_not_lost(read, saved):
    pay = [DAY, "contribute", "A", "commodity", 100]
    assert "cell F3: cell-has-no-value" in read.fault(saved([[*HEAD, "currency"], [*pay, merged("SEK", 2)], pay]))


@pytest.mark.parametrize("mac", [False, True])
def test_another_reader_sees_the_same_cells(mac):
    codes = ("d-mmm-yy", "[$-41D]yyyy\\-mm\\-dd;@", "h:mm AM/PM", "mm:ss.0", "[h]:mm", '#,##0 "days"', "[Red]0.00", "@")
    rows = [[formatted(number, code) for code in codes] for number in (0.25, 45720, 45720.6875)]
    rows.append([True, False, "a & <b>", "_x0041_", "tab\tand\rreturn", "Łódź 中", -1.5e-7, formula('="A"&"B"', "AB")])
    content = workbook({"Sheet1": rows}, date_1904=mac)
    assert cells_of(content) == CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ('<c t="d"><v>2025-03-04</v></c>', DAY),
        ('<c t="d"><v>2025-03-04T16:30:00</v></c>', datetime.fromisoformat("2025-03-04T16:30")),
        ('<c t="d"><v>16:30:00</v></c>', time(16, 30)),
        ('<c t="inlineStr"><is><r><t>Norr</t></r><r><rPr><b/></rPr><t>kraft</t></r></is></c>', "Norrkraft"),
        ('<c t="inlineStr"><is><t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh></is></c>', "東京"),
        ("<c><v><![CDATA[12]]><!-- and -->5</v></c>", 125),
    ],
)
def test_each_way_of_storing_a_value(cell, value):
    content = edited(workbook({"Sheet1": [[1]]}), b'<c r="A1"><v>1</v></c>', cell.encode())
    assert cells_of(content) == [[value]]


@pytest.mark.parametrize("code", ['0.00" %"', "0.00\\%", "0.00_%", "#,##0.00 SEK", "[$USD] #,##0", "0.00E+00"])
def test_a_format_that_only_looks_like_a_percentage_or_a_date(read, code):
    assert read(payment(formatted(45720.5, code)))[0]["amount"] == "45720.5"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'<c r="E2">', b'<c r="E2" s="99">'),
        (b'<c r="E2">', b'<c r="D2">'),
        (b'<c r="E2">', b'<c r="E3">'),
        (b'<c r="E2">', b'<c r="E2" t="s">'),
        (b'<c r="E2"><v>100', b'<c r="E2" t="s"><v>-1'),
        (b"<v>100</v>", b"<v>1_00</v>"),
        (b"</sheetData>", b'<row r="2"><c><v>1</v></c></row></sheetData>'),
    ],
)
def test_a_cell_that_could_be_read_in_two_ways_is_refused(read, old, new):
    assert "file-is-unreadable: it is not a sound workbook" in read.fault(edited(payment(100), old, new))


def test_a_difference_of_near_amounts_is_the_amount_that_excel_shows(read):
    chance = random.Random(1)
    pairs = []
    for digits in range(6, 14):  # of the cents, so up to a hundred billion
        for _ in range(50):
            larger = chance.randrange(10 ** (digits - 1), 10**digits)
            pairs.append((larger, larger - chance.randrange(1, larger // 10 ** chance.randrange(1, 4))))
    pairs.append((250000010, 247000000))
    rows = [[DAY, "contribute", "A", "commodity", formula("=X1-Y1", a / 100 - b / 100)] for a, b in pairs]
    amounts = [Decimal(row["amount"]) for row in read(workbook({"Sheet1": [HEAD, *rows]}))]
    assert amounts == [Decimal(a - b) / 100 for a, b in pairs]


def test_so_is_one_that_was_saved_with_fifteen_digits(read):
    assert read(payment(30000.1000000001))[0]["amount"] == "30000.1"


@pytest.mark.parametrize("amount", [100 / 3, 30000.104, 30000.1001, 30000.10001, 0.125, 2**-10])
def test_a_real_part_of_a_cent_is_refused(read, dfl, fund, amount):
    assert "amount-has-too-many-decimals" in dfl("import", read.file(payment(amount)), "-b", fund.name, status=1).err


def test_a_rate_keeps_every_digit(read):
    rows = [["at", "currency", "rate"], [DAY, "SEK", 11.0000004]]
    assert read(workbook({"Rates": rows}))[0]["rate"] == "11.0000004"
