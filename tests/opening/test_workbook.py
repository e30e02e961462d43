"""The workbook of an opening position is recorded whole, and only if it ties to its control totals."""

import io
from contextlib import suppress

import pytest
from python_calamine import CalamineWorkbook

from interfaces.examples.opening import FIRST_DAY, SHEETS
from interfaces.files.opening_template import opening_template
from interfaces.files.reading.xlsx.opening import COVER, OPENING_SHEETS
from ledger import Book, Refusal
from ledger.events.contributions import Deposited
from ledger.events.obligations import ObligationRaised
from projections import VIEWS, view
from tests.reading.workbooks import workbook
from tests.support.books import record, sums

MEMBERS = [["member", "service", "required"], ["A", "commodity", 50000]]
CASH = [["member", "service", "amount"], ["A", "commodity", 50000]]
TOTALS = [["figure", "currency", "amount"], ["requirements", "EUR", 50000], ["cash", "EUR", 50000]]
SMALL = {COVER: [["First day of the book", FIRST_DAY]], "Members": MEMBERS, "Cash": CASH, "Totals": TOTALS}


@pytest.fixture
def book(tmp_path):
    with Book.create(tmp_path / "book.db", "nasdaq", actor="test") as book:
        yield book


@pytest.fixture
def load(dfl, book, tmp_path):
    def import_it(content, *options, status=0):
        (file := tmp_path / "opening.xlsx").write_bytes(content)
        before = book.history().entry
        done = dfl("import", file, "--book", book.name, *options, status=status)
        assert not status or book.history().entry == before
        return done.out + done.err

    return import_it


def example(sheet="", old="", new=""):
    assert old in SHEETS.get(sheet, "")
    return opening_template(None, FIRST_DAY, SHEETS | {sheet: SHEETS.get(sheet, "").replace(old, new)})


def test_the_example_opens_a_book_without_a_receipt_or_a_demand(load, book):
    load(example())
    assert not [e for entry in book.log.chain() for e in entry.events if isinstance(e, Deposited | ObligationRaised)]
    held = sums(book, "balances", "party", "held", currency="SEK")
    assert held == {"BIRCH": 2_000_000 + 48_000_000, "HOUSE": 100_000_000}
    [owed] = view("obligations", book.history()).rows
    assert (owed.party, owed.outstanding, str(owed.due), owed.status) == ("CEDAR", 500_000, "2025-03-03", "overdue")
    assert {row.status for row in view("opening-position", book.history()).rows} == {"ties"}
    assert "Skipped 46 rows" in load(example())


def test_every_view_answers_for_members_former_members_and_the_old_defaulter(load, book):
    load(example())
    record(book, "at,command,member,amount\n2025-04-02,recover,OLD,20000000")
    history = book.history("2025-04-03")
    for name in VIEWS:
        for member in (None, "ALDER", "ELM", "OLD"):
            with suppress(Refusal):
                view(name, history, member=member)
    explained = {row.figure: row.value for row in view("explain", history, member="ELM", subject="share").rows}
    assert explained["borne before the book began"] == "EUR 1,500,000.00"
    whole = {row.figure: row.value for row in view("explain", history, layer="fund", subject="share").rows}
    assert whole["of that, still to get back then"] == "EUR 10,000,000.00"
    owed = sums(book, "obligations", "party", "outstanding", kind="redistribution")
    assert owed == {"ALDER": 6_000_000, "BIRCH": 3_000_000, "ELM": 1_000_000, "HOUSE": 7_000_000, "OLD": 3_000_000}


@pytest.mark.parametrize(
    ("sheet", "old", "new", "words"),
    [
        ("Cash", "31000000", "31000000.01", "Totals, row 3: control-total-differs: the position has EUR 60,500,000.01"),
        ("Securities", "50000000", "5000000", "SEK 45,000,000.00 less than the control total"),
        (
            "Totals",
            "shares,EUR,17000000",
            "",
            "control-total-is-missing: no control total agrees with the position's sh",
        ),
        ("Owed", "500000", "600000", "sheet Owed, row 2: obligation-is-inconsistent: CEDAR lacks only EUR 500,000.00"),
        ("Bank accounts", "DE89", "DE88", "sheet Bank accounts, row 3: iban-is-invalid"),
        ("Old defaults", "ALDER", "Alder", "name-is-taken"),
        ("Old defaults", "ALDER", "\u0410LDER", "name-is-taken"),
        ("Prices", "SGB-2031,100", "", "sheet Securities, row 2: price-is-missing"),
    ],
)
def test_one_wrong_cell_keeps_the_whole_workbook_out(load, sheet, old, new, words):
    assert words in load(example(sheet, old, new), status=1)


def test_the_blank_workbook_has_every_sheet_and_asks_for_its_day(dfl, load, book, tmp_path):
    dfl("template", file := tmp_path / "blank.xlsx", "--opening", "--book", book.name)
    written = CalamineWorkbook.from_filelike(io.BytesIO(file.read_bytes()))
    assert written.sheet_names == [COVER, *(sheet.title for sheet in OPENING_SHEETS), "Guide"]
    assert any("replenished-fund" in row for row in written.get_sheet_by_name("Guide").to_python())
    assert "write a date beside 'First day of the book'" in load(file.read_bytes(), status=1)
    assert "opening-is-empty" in load(opening_template(None, FIRST_DAY), status=1)
    dfl("template", tmp_path / "other.xlsx", "--example", status=2)


def test_sheets_may_be_moved_hidden_deleted_and_added(load, book):
    sheets = {"Totals": TOTALS, "Workings": CASH, "CASH ": [["Cash"], *CASH, ["Total", "", 50000]], "Members": MEMBERS}
    said = load(workbook(sheets | {COVER: [[], ["", "First day of the book", "2025-04-01"]]}, hidden=["Members"]))
    assert "sheet Workings is no part of an opening position" in said
    assert sums(book, "balances", "party", "held") == {"A": 50000}


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ({"Totals": []}, (), "control-total-is-missing"),
        ({COVER: [["First day of the book", "soon"]]}, (), "sheet Opening position, cell B1"),
        ({COVER: [["First day of the book", "2999-01-01"]]}, (), "time-is-in-the-future"),
        ({"Cash": [["In thousands"], *CASH]}, (), "amounts-are-scaled"),
        ({"cash ": CASH}, (), "sheet-is-ambiguous"),
        ({}, ("--sheet", "Cash"), "imported whole"),
    ],
)
def test_a_workbook_that_cannot_be_checked_is_refused(load, change, options, words):
    assert words in load(workbook(SMALL | change), *options, status=2 if options else 1)
