from datetime import UTC, datetime
from functools import partial
from hashlib import sha256

import pytest

from interfaces.examples import FOLDER
from ledger import Book
from projections import view
from tests.rules.journals import BOND, RATES, House, default, members
from tests.support.books import first_revision_book, record


class Office(House):
    """A book whose clock the test sets."""

    def __init__(self, location, opening=Book.create):
        self.now = datetime(2025, 2, 3, 12, tzinfo=UTC)
        super().__init__(location, "nasdaq", opening=partial(opening, clock=lambda: self.now))
        self.record(members("commodity", A="30m", B="10m", D="5m"))  # entries 2 to 10
        self.on("03-03", "03-03", default("D", "commodity", "13m"))  # entries 11 to 13

    def on(self, day, *journals, actor="test", approver=None):
        self.now = datetime.fromisoformat(f"2025-{day}T12:00Z")
        rows = [row for words in self.lines(journals) if (row := self._row(words))]
        return self.book.record_all(rows, actor=actor, approver=approver, restate=True)

    @staticmethod
    def lines(journals):
        return [line.split() for journal in journals for line in journal.replace(";", "\n").splitlines() if line]

    def ask(self, name="late-entries", as_of=None, **options):
        return view(name, self.book.history(as_of), **options).rows


@pytest.fixture
def office(tmp_path):
    opened = Office(tmp_path / "book.db")
    with opened.book:
        yield opened


def brief(rows):
    return [(row.entry, row.kind, row.days_late) for row in rows]


def test_a_book_that_was_kept_day_by_day_has_no_late_entries(office):
    assert office.ask() == []


def test_a_backdated_payment_and_the_result_that_it_restates(office):
    office.on("03-10", "02-20 contribute B commodity 20m", actor="ann", approver="bo")
    payment, result = office.ask()
    assert brief([payment, result]) == [(14, "backdated", 18), (15, "restatement", 7)]
    assert (payment.actor, payment.approver, result.replaces) == ("ann", "bo", 13)
    assert payment.changed == "B, payment into the fund: EUR 20,000,000.00"
    assert "A, share of the loss in the fund layer: EUR 4,000,000.00 instead of EUR 6,000,000.00" in result.changed
    changes = [(row.entry, row.party, row.before, row.after, row.change) for row in office.ask("late-changes")]
    assert changes == [
        (14, "B", None, 20_000_000, 20_000_000),
        (15, "A", 6_000_000, 4_000_000, -2_000_000),
        (15, "B", 2_000_000, 4_000_000, 2_000_000),
    ]


def test_a_void_is_as_late_as_its_target_is_old_and_belongs_to_the_targets_period(office):
    office.on("03-20", "03-20 contribute A commodity 1m ref=wrong")
    office.on("05-02", "05-02 void target=wrong reason=twice")
    [void] = office.ask(as_of="2025-03-31", since="2025-01-01", member="A")
    assert (void.kind, void.days_late, void.replaces) == ("void", 43, 14)
    assert "undoes: A, payment to refill the fund: EUR 1,000,000.00" in void.changed
    assert [(row.before, row.after) for row in office.ask("late-changes")] == [(1_000_000, None)]
    assert office.ask(since="2025-04-01") == [void]  # it was also recorded in the next quarter
    assert office.ask(as_of="2025-03-19") == office.ask(member="B") == []
    assert [row.entry for row in office.ask("log", late_by=43)] == [15]


def test_rows_that_are_only_late_are_listed_by_the_append(office):
    office.on("04-15", "03-31 contribute A commodity 1m")
    office.on("04-16", "04-14 record-margin A commodity 5m; 04-15 record-margin B commodity 6m")
    alone, together = office.ask()
    assert (alone.kind, alone.days_late, alone.last_entry) == ("late", 15, None)
    assert (together.entry, together.last_entry, together.details) == (15, 16, "2 record-margin")
    assert brief(office.ask(late_by=2)) == [(14, "late", 15), (15, "late", 2)]


def test_a_line_of_many_rows_names_the_commonest_commands(tmp_path):
    with Book.create(tmp_path / "book.db", "nasdaq") as book:
        record(book, (FOLDER / "year.csv").read_text())
        [loaded] = view("late-entries", book.history()).rows
    assert (
        loaded.details == "215 record-margin, 98 record-exposure, 52 set-rate, 52 set-price, 19 contribute and 38 more"
    )


def test_days_are_counted_in_the_rulebooks_zone(office):
    office.on("04-15", "contribute A commodity 1m at=2025-04-14T22:30Z")  # half past midnight in Stockholm
    assert office.ask() == []


def test_a_reopened_period_and_what_went_into_it(office):
    office.on("03-04", "03-04 close-period until=2025-02-28")
    office.on("04-02", "04-02 close-period until=2025-03-31")
    office.on("04-10", "04-10 reopen-period reason=overlooked", actor="ann", approver="bo")
    office.on("04-11", "03-30 contribute A commodity 1m; 04-01 contribute B commodity 1m")
    reopening, inside, outside = office.ask()
    assert (reopening.kind, reopening.days_late, reopening.approver) == ("reopening", 10, "bo")
    assert (reopening.details, reopening.changed) == ("reason=overlooked", "reopens 2025-03-01 to 2025-03-31")
    assert (inside.after_closing, outside.after_closing) == (True, False)
    assert office.ask(as_of="2025-03-31", member="B") == [reopening]
    assert office.ask(as_of="2025-02-28") == []


def test_prices_that_are_corrected_after_the_period_show_what_they_did_to_its_closing_holdings(office):
    office.on("03-20", "03-20", BOND, "deposit-asset A commodity 1000 asset=BOND")
    office.on("04-02", "04-02 set-price asset=BOND price=2")
    office.on("04-10", "03-30 set-price asset=BOND price=0.8; 03-31 set-price asset=BOND price=0.9 ref=last")
    office.on("04-11", "04-11 void target=last reason=mistyped")
    office.on("04-12", "03-25 set-price asset=BOND price=5")  # which the price of the 30th follows
    quarter = {"since": "2025-01-01", "as_of": "2025-03-31"}
    changes = [(row.entry, row.party, row.before, row.after) for row in office.ask("late-changes", **quarter)]
    assert changes == [(18, "A", 1000, 900), (20, "A", 900, 800)]
    said = "A holds BOND at the period's end, worth EUR 900.00 instead of EUR 1,000.00"
    assert office.ask(**quarter)[0].changed == said
    assert [row.entry for row in office.ask(**quarter, member="A")] == [18, 20]


def test_a_book_of_the_first_revision_lists_its_corrections_and_then_its_upgrade(tmp_path, dfl):
    office = Office(tmp_path / "book.db", first_revision_book)
    with office.book:
        office.on("03-10", "02-20 contribute B commodity 20m")
        assert brief(office.ask()) == [(14, "backdated", 18), (15, "restatement", 7)]
    dfl("upgrade", "--book", tmp_path / "book.db", "--restate", "--actor", "ann")
    with Book.open(tmp_path / "book.db") as book:
        [upgrade] = view("late-entries", book.history("2025-12-31"), actor="ann", late_by=5).rows
    assert (upgrade.kind, upgrade.at, upgrade.days_late) == ("upgrade", None, None)
    assert upgrade.changed == "the rules move to revision 2, from the book's beginning"


def test_the_log_is_filtered_by_actor_approver_and_lateness(office):
    office.on("03-05", "03-05 contribute A commodity 1m", actor="ann", approver="bo")
    office.on("03-09", "03-06 contribute A commodity 2m", actor="bo")
    office.on("03-09", "03-08 contribute A commodity 3m", actor="anna", approver="ann")

    def found(**options):
        return [row.entry for row in office.ask("log", **options)]

    assert (found(actor="ann"), found(approver="ann"), found(actor="bo", approver="bo")) == ([14], [16], [])
    assert (found(late_by=1), found(late_by=3), found(late_by=4)) == ([15, 16], [15], [])


def test_the_log_shows_the_amount_given_or_else_the_sum_worked_out(office):
    office.on("03-04", "03-04", RATES, "contribute A commodity 7.5 currency=NOK; request-replenishment - commodity")
    shown = {row.entry: (row.command, row.currency, str(row.amount)) for row in office.ask("log", after=10)}
    assert shown[11] == ("declare-default", "", "None")
    assert shown[13] == ("realise", "EUR", "13000000.00")
    assert shown[16] == ("contribute", "NOK", "7.50")
    assert shown[17] == ("request-replenishment", "EUR", "7999999.25")


def test_the_log_adds_no_nominal_amount_to_cash(house):
    fund = house(
        "nasdaq",
        members("commodity", A="3m", B="1m") + BOND,
        "deposit-asset B commodity 400 asset=BOND; merge B successor=A",
    )
    assert fund.rows("log")[-1].amount == 1_000_000


def test_a_result_in_two_currencies_shows_both(house):
    fund = house(
        "nasdaq",
        RATES + members("commodity", D="5m") + members("financial", D="9m"),
        "declare-default D; record-loss D commodity 1m; record-loss D financial 2m; realise",
    )
    row = fund.rows("log")[-1]
    assert {f"{row.currency} {row.amount:,f}", row.other_amounts} == {"EUR 1,000,000.00", "SEK 2,000,000.00"}


def test_a_sample_is_the_entries_with_the_lowest_lots(year):
    answer = view("sample", year.history(), seed="K 17", size=5)
    lots = sorted(range(1, 476), key=lambda number: sha256(f"K 17 {number}".encode()).digest())
    assert [row.entry for row in answer.rows] == sorted(lots[:5])
    assert answer.notes == ["5 of 475 entries were drawn, with the seed K 17."]
    assert "a seed of your own" in view("sample", year.history()).notes[1]


def test_a_sample_holds_only_entries_in_force_and_a_restatement_keeps_its_lot(office):
    before = [row.ref for row in office.ask("sample", seed="x", size=2, since="2025-03-01")]
    office.on("03-10", "02-20 contribute B commodity 20m")
    assert {row.ref for row in office.ask("sample", seed="x", size=2, since="2025-03-01")} == set(before)
    assert [row.entry for row in office.ask("sample", with_postings=True)] == [4, 7, 10, 14, 15]
