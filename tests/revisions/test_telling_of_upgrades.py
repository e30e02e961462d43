"""What the command line and the views say before and after an upgrade. Figures are model-derived."""

import json

from python_calamine import CalamineWorkbook

from ledger.commands import Upgrade
from projections import view
from tests.revisions.histories import BANK, PLEDGED, SECOND_RECOVERY
from tests.support.tampering import refused

BEHIND = "This follows revision 1 of the rules."


def said(output):
    return " ".join(output.split())


def test_a_dry_run_warns_of_what_cannot_be_taken_back(old_house, dfl):
    book = old_house("ice", *BANK, SECOND_RECOVERY).book
    before = said(dfl("upgrade", "--book", book.name, "--dry-run").out)
    assert "cannot be undone" in before and "release 1 can no longer open it" in before and "overdue at once" in before
    book.record(Upgrade())
    between = said(dfl("upgrade", "--book", book.name, "--dry-run").out)
    assert "cannot be undone" in between and "release 1" not in between
    book.record(Upgrade(), restate=True)
    assert json.loads(dfl("upgrade", "--book", book.name, "--dry-run", "--format", "json").out)["warnings"] == []


def test_a_view_says_so_whenever_its_figures_follow_an_earlier_revision(old_house):
    book = old_house("lch", *PLEDGED).book
    assert view("liability", book.history()).content()["notes"][-1].startswith(BEHIND)
    book.record(Upgrade())
    assert view("liability", book.history()).behind == ""
    assert view("liability", book.history("2025-03-01")).behind.startswith(BEHIND)
    book.record(Upgrade(), restate=True)
    assert view("liability", book.history("2025-03-01")).behind == ""


def test_the_note_moves_no_row_of_a_csv_file_or_a_workbook(old_house, dfl, tmp_path):
    book = old_house("lch", *PLEDGED).book

    def sheet():
        dfl("balances", "--book", book.name, "--output", path := tmp_path / f"{book.history().entry}.xlsx")
        return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()

    assert BEHIND in said(dfl("balances", "--book", book.name).out)
    old_csv = dfl("balances", "--book", book.name, "--format", "csv")
    old_sheet = sheet()
    book.record(Upgrade())
    assert BEHIND in old_csv.err and old_csv.out == dfl("balances", "--book", book.name, "--format", "csv").out
    assert old_sheet[2][2].startswith(BEHIND) and old_sheet[4:] == sheet()[4:]


def test_a_diff_across_an_upgrade_says_that_the_revision_changed(old_house):
    book = old_house("lch", *PLEDGED).book
    number = book.record(Upgrade()).last
    across = view("diff", book.history(), from_known_entry=number - 1)
    assert across.rows == []
    assert "under revision 1 of the rules, and after under revision 2" in across.notes[-1]
    assert "liability" in across.notes[-1]
    assert not any("revision" in note for note in view("diff", book.history(), from_known_entry=number).notes)


def test_the_receipt_accounts_for_every_entry_that_is_replaced(old_house, dfl):
    """The first recovery went to A alone under either revision, but by other weights."""
    ours = old_house("ice", *BANK, SECOND_RECOVERY)
    receipt = said(dfl("upgrade", "--book", ours.book.name, "--restate").out)
    assert "It restates 1 entry." in receipt and "It renews the working of 1 entry whose results stand." in receipt
    assert len([row for row in view("log", ours.book.history()).rows if row.status == "restated"]) == 2


def test_the_log_explains_the_date_of_an_upgrade_that_restates(old_house):
    book = old_house("lch", *PLEDGED).book
    book.record(Upgrade())
    book.record(Upgrade(), restate=True)
    plain, restating = (row.details for row in view("log", book.history(), kind="upgrade").rows)
    assert plain == "revision=2"
    assert restating == "revision=2 (restates the past, so it is dated before every other entry)"


def test_a_book_that_is_behind_is_never_called_up_to_date(old_house):
    with refused("revision-is-not-later", "leave revision out"):
        old_house("ice").book.record(Upgrade(revision=1))


def test_a_clawback_that_an_upgrade_raises_is_due_in_the_past(old_house):
    ours = old_house("ice", *BANK, SECOND_RECOVERY, "02-08 record-payment A - 3m kind=redistribution currency=EUR")
    ours.book.record(Upgrade(), restate=True)
    [clawback] = view("obligations", ours.book.history(), kind="clawback").rows
    assert (clawback.raised.isoformat(), clawback.status) == ("2025-02-08", "overdue")
