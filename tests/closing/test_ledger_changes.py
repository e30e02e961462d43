"""The general ledger under the house's own codes, exported a batch of changes at a time."""

import csv
import io
from collections import Counter
from decimal import Decimal

import pytest

from ledger.commands import Void
from projections import view
from tests.documents.accountants import by_hledger, by_ledger
from tests.rules.journals import default, members
from tests.support.tampering import refused

CODES = """
map-account account=assets code=1000; map-account account=assets:cash code=1930
map-account account=liabilities code=2400; map-account account=equity code=2000
"""
MARCH = members("commodity", A="30m", B="10m", D="5m") + "03-31 contribute A commodity 1m ref=paid\n"
CLOSE = "04-01 close-period until=2025-03-31\n"


class HouseLedger:
    """The house's own general ledger, which loads every batch."""

    def __init__(self, dfl, ours, folder):
        self.dfl = dfl
        self.book = ours.book
        self.folder = folder
        self.rows = []
        self.files = []

    def run(self, *options, status=0):
        return self.dfl("general-ledger", "--book", self.book.name, *options, status=status)

    def load(self, as_of):
        self.files.append(file := self.folder / f"batch-{len(self.files)}.csv")
        self.run("--changes", "--as-of", as_of, "--output", file)
        rows = list(csv.DictReader(io.StringIO(file.read_text(encoding="utf-8"))))
        self.rows += rows
        assert self.balances() == self.balances_in_the_book(as_of)
        return [(row["kind"], row["date"], row["code"], millions(row)) for row in rows]

    def balances(self):
        sums = Counter()
        for row in self.rows:
            sums[row["code"], row["currency"]] += millions(row) * 10**6
        return {key: amount for key, amount in sums.items() if amount}

    def balances_in_the_book(self, as_of):
        sums = Counter()
        for row in view("account-codes", self.book.history(as_of)).rows:
            sums[row.code, row.currency] += row.debit - row.credit
        return {key: amount for key, amount in sums.items() if amount}


def millions(row):
    return (Decimal(row["debit"] or 0) - Decimal(row["credit"] or 0)) / 10**6


@pytest.fixture
def ours(house):
    return house("nasdaq", CODES, MARCH)


@pytest.fixture
def theirs(dfl, ours, tmp_path):
    return HouseLedger(dfl, ours, tmp_path)


def test_each_batch_holds_only_what_is_new(ours, theirs):
    ours.record("04-02 contribute B commodity 2m")
    assert len(theirs.load("2025-03-31")) == 8
    assert theirs.load("2025-04-30") == [("new", "2025-04-02", "1930", 2), ("new", "2025-04-02", "2400", -2)]
    assert theirs.load("2025-04-30") == []
    assert [row.batch for row in view("ledger-exports", ours.book.history()).rows] == [1, 2]


def test_a_correction_of_a_closed_month_is_booked_in_the_open_one(ours, theirs):
    ours.record(CLOSE)
    theirs.load("2025-03-31")
    ours.record("04-09 reopen-period reason=wrong; void target=paid reason=wrong; close-period until=2025-03-31")
    ours.record("04-10 reopen-period reason=late; 03-31 contribute B commodity 1m")
    assert theirs.load("2025-04-30") == [
        ("reversal", "2025-04-01", "1930", -1),
        ("reversal", "2025-04-01", "2400", 1),
        ("late", "2025-04-01", "1930", 1),
        ("late", "2025-04-01", "2400", -1),
    ]


def test_a_late_row_that_came_before_the_close_stays_in_its_month(ours, theirs):
    theirs.load("2025-03-31")
    ours.record("03-20 contribute B commodity 2m")
    ours.record(CLOSE)
    assert theirs.load("2025-03-31") == [("late", "2025-03-20", "1930", 2), ("late", "2025-03-20", "2400", -2)]


def test_a_restated_default_is_reversed_and_booked_again(ours, theirs):
    """After D's 5m, A and B bear 8.2m as 31 to 10. With B's late 10m it is 31 to 20."""
    ours.record(default("D", "commodity", "13.2m"), CLOSE)
    theirs.load("2025-03-31")
    ours.record("04-09 reopen-period reason=late; 03-20 contribute B commodity 10m", restate=True)
    batch = theirs.load("2025-04-30")
    borne = [(kind, amount) for kind, _, code, amount in batch if code == "2400"]
    assert borne == [
        *(("reversal", -Decimal(n)) for n in ("5", "6.2", "2")),
        *(("late", Decimal(n)) for n in ("-10", "5", "4.98431373", "3.21568627")),
    ]
    assert {day for _, day, _, _ in batch} == {"2025-04-01"}


def test_an_entry_that_is_recorded_and_voided_between_two_batches_is_in_neither(ours, theirs):
    theirs.load("2025-03-31")
    ours.record("03-20 contribute B commodity 2m ref=slip")
    ours.record("04-02 void target=slip reason=wrong")
    assert theirs.load("2025-04-30") == []


def test_a_new_code_moves_the_balance_and_takes_later_reversals(ours, theirs):
    theirs.load("2025-03-31")
    ours.record("04-02 map-account account=liabilities:*:*:A code=2411; void target=paid reason=wrong")
    assert theirs.load("2025-04-30") == [
        ("reclassification", "2025-04-30", "2400", 31),
        ("reclassification", "2025-04-30", "2411", -31),
        ("reversal", "2025-03-31", "1930", -1),
        ("reversal", "2025-03-31", "2411", 1),
    ]


def test_the_most_exact_mapping_holds(ours):
    ours.record(
        "set-rate currency=SEK rate=10; contribute B commodity 5m currency=SEK",
        "map-account account=assets:cash code=1931 currency=SEK; map-account account=liabilities:*:*:B code=2412",
        "map-account account=liabilities:*:commodity code=2420; map-account account=equity",
        "fund-capital - commodity 1m tranche=junior; map-account account=assets:cahs code=1",
    )
    answer = view("account-codes", ours.book.history())
    codes = {(row.account.split(":")[-1], row.currency): row.code for row in answer.rows}
    assert codes == {
        ("commodity", "EUR"): "1930",
        ("commodity", "SEK"): "1931",
        **dict.fromkeys([("A", "EUR"), ("B", "EUR"), ("B", "SEK"), ("D", "EUR")], "2420"),
        ("junior", "EUR"): "",
    }
    assert "no code" in answer.notes[0] and "assets:cahs (1)" in answer.notes[1]
    with refused("account-is-unknown"):
        ours.record("map-account account=cash code=1")


def test_a_batch_with_an_account_that_has_no_code_is_neither_written_nor_recorded(ours, theirs, tmp_path):
    last = ours.record("map-account account=liabilities").last
    done = theirs.run("--changes", "--output", file := tmp_path / "x.csv", status=1)
    assert "account-has-no-code" in done.err and "liabilities:contribution:commodity:A" in done.err
    assert not file.exists() and ours.book.history().entry == last


def test_a_batch_can_be_had_again_as_it_was(ours, theirs):
    theirs.load("2025-03-30")
    theirs.load("2025-03-31")
    ours.record("04-02 void target=paid reason=wrong; map-account account=assets:cash code=1940")
    assert theirs.run("--batch", 2).out == theirs.files[1].read_text(encoding="utf-8")
    assert "batch-is-unknown" in theirs.run("--batch", 3, status=1).err


def test_a_dry_run_and_a_bad_call_record_nothing(ours, theirs):
    theirs.load("2025-03-30")
    last = ours.book.history().entry
    assert ",paid,1930,new,\n" in theirs.run("--changes", "--dry-run").out
    assert "file-already-exists" in theirs.run("--changes", "--output", theirs.files[0], status=1).err
    for options in (
        (),
        ("--output", theirs.folder / "nowhere" / "x.csv"),
        ("--output", theirs.folder / "x.csv", "--since", "2025-03-01"),
        ("--output", theirs.folder / "x.csv", "--as-of", "2025-03-01"),
    ):
        theirs.run("--changes", *options, status=2)
    assert ours.book.history().entry == last


def test_a_voided_export_is_sent_again_under_a_new_number(ours, theirs):
    theirs.load("2025-03-30")
    theirs.load("2025-03-31")
    ours.book.record(Void(target="ledger-export-1", reason="lost"))
    assert "exports-are-out-of-step" in theirs.run("--changes", "--dry-run", status=1).err
    ours.book.record(Void(target="ledger-export-2", reason="lost"))
    theirs.rows = []
    theirs.load("2025-03-31")
    assert {row["batch"] for row in theirs.rows} == {"3"}


def test_a_month_is_exported_on_the_day_that_it_closes(ours, dfl, theirs):
    today = ours.book.history().state.today
    dfl("close-period", "--until", today, "--book", ours.book.name)
    assert len(theirs.load(today)) == 8


def test_journals_of_changes_add_up_in_hledger_and_ledger(ours, theirs, tmp_path):
    theirs.run("--changes", "--output", first := tmp_path / "1.journal")
    ours.record("04-02 void target=paid reason=wrong; map-account account=assets:cash code=19,40")
    theirs.run("--changes", "--output", second := tmp_path / "2.journal")
    assert "reversal of contribute A" in second.read_text(encoding="utf-8")
    (both := tmp_path / "both.journal").write_bytes(first.read_bytes() + second.read_bytes())
    assert by_hledger(both) == by_ledger(both)
    assert by_hledger(both)["assets:cash:commodity", "EUR"] == 45_000_000


def test_a_book_of_the_first_revision_gives_its_changes_since_an_entry(old_house, dfl, tmp_path):
    ours = old_house("nasdaq", MARCH)
    theirs = HouseLedger(dfl, ours, tmp_path)
    known = ours.book.history().entry
    ours.record("04-02 void target=paid reason=wrong; contribute B commodity 2m")
    rows = csv.DictReader(io.StringIO(theirs.run("--since-entry", known, "--since", "2025-04-01").out))
    assert [(row["kind"], millions(row)) for row in rows] == [
        ("reversal", -1),
        ("reversal", 1),
        ("new", 2),
        ("new", -2),
    ]
    assert "book-needs-an-upgrade" in theirs.run("--changes", "--output", tmp_path / "x.csv", status=1).err
