"""A statement that pays all that a worked case leaves open, and the journal that comes of it."""

import json

import pytest

from ledger import Book
from ledger.events.obligations import KINDS
from projections import view
from tests.reading.statements import detail, document, entry, notification
from tests.support.books import record
from tests.support.cases import load, play


@pytest.fixture
def reconcile(dfl, read):
    def run(book, entries):
        file = read.file(document(notification(*entries)), "bank.xml")
        journal = read.folder / "paid.csv"
        report = json.loads(dfl("reconcile", file, "-b", book.name, "--journal", journal, "-f", "json").out)
        dfl("import", journal, "-b", book.name)
        return report

    return run


def unsettled(book, kind):
    return view("obligations", book.history(), kind=kind, unsettled=True).rows


def paying(due, day):
    sign = 1 if KINDS[due.kind].to_house else -1
    return entry(sign * due.outstanding, detail(due.reference), day=day, currency=due.currency)


@pytest.mark.parametrize(
    ("kind", "case"),
    [
        ("deficit", "fund/2012-deadlines"),
        ("cash-call", "last-resort/cash-call"),
        ("loss-share", "oslo/collateral-falls-short"),
        ("clawback", "nasdaq/revised-down-after-recovery"),
        ("redistribution", "ice/failed-bank"),
        ("refund", "ice/offset-excess"),
        ("collateral-offset", "ice/custodial-loss"),
        ("termination-payment", "ice/termination-with-payers"),
        ("termination-repayment", "ice/termination-with-payers"),
        ("interest", "fund/lch-interest"),
        ("transition-interest", "fund/2012-transition"),
    ],
)
def test_the_journal_settles_it_once(kind, case, reconcile, tmp_path):
    with play(case, tmp_path / "book.db") as book:
        day = str(max(each.at for each in book.history().entries()).astimezone(book.zone).date())
        lines = [paying(due, day) for due in unsettled(book, kind)]
        assert lines
        assert [(row["what"], row["entry"]) for row in reconcile(book, lines)["matched"]] == [(kind, None)] * len(lines)
        assert unsettled(book, kind) == []
        last = book.history().entry
        assert [bool(row["entry"]) for row in reconcile(book, lines)["matched"]] == [True] * len(lines)
        assert book.history().entry == last


def test_a_cash_call_is_not_taken_for_the_equal_guarantee_that_was_just_paid(reconcile, tmp_path):
    """B paid a guarantee of 20m on 5 March, in entry 24, and was called for 20m more on the 7th."""
    with play("last-resort/cash-call", tmp_path / "book.db") as book:
        report = reconcile(book, [entry(20_000_000, day="2025-03-07")])
    assert [row["reason"] for row in report["unmatched_bank"]] == [
        "it has no reference, and fits entry 24, B's cash-call"
    ]


def test_a_release_that_was_paid_to_a_defaulter_does_not_spoil_the_journal(reconcile, tmp_path):
    with play("fund/lch-held-back", tmp_path / "book.db") as book:
        report = reconcile(book, [paying(due, "2025-05-09") for due in unsettled(book, "release")])
        assert [due.party for due in unsettled(book, "release")] == ["E"]
    assert [row["reason"] for row in report["unmatched_bank"]] == ["E's release cannot be settled after its default"]


def test_the_house_pays_its_transition_funding(reconcile, tmp_path):
    with Book.create(tmp_path / "book.db", "nasdaq-2012") as book:
        record(book, load("fund/2012-transition")["step"][0]["journal"])
        (due,) = unsettled(book, "transition-funding")
        reconcile(book, [paying(due, "2012-03-01")])
        assert unsettled(book, "transition-funding") == []
