"""Whole files, from the bank to the balances. Norrkraft owes 2,500,000 and Sydvind 900,000."""

import json

import pytest

from ledger import Book
from tests.reading.statements import SAMPLES
from tests.support.books import record, sums

NORRKRAFT = "RF170AEA267749B9E97C"


class House:
    def __init__(self, book, dfl, folder):
        self.book = book
        self.dfl = dfl
        self.journal = folder / "paid.csv"

    def reconcile(self, name, *options, status=0):
        given = ("-b", self.book.name, "--journal", self.journal, "-f", "json", *options)
        return json.loads(self.dfl("reconcile", SAMPLES / f"{name}.xml", *given, status=status).out)

    def take(self, name, *options):
        report = self.reconcile(name, *options)
        self.dfl("import", self.journal, "-b", self.book.name)
        return report

    def contribute(self, amount, ref):
        head = "at,command,member,service,amount,ref"
        record(self.book, f"{head}\n2025-03-04,contribute,Norrkraft,commodity,{amount},{ref}")

    def held(self):
        return sums(self.book, "balances", "party", "held")


@pytest.fixture
def house(tmp_path, dfl):
    with Book.create(tmp_path / "fund.db", "nasdaq") as book:
        record(book, (SAMPLES / "book.csv").read_text())
        yield House(book, dfl, tmp_path)


@pytest.mark.parametrize(
    ("names", "paid"),
    [
        (["batch-with-charge"], 1_000_000),
        (["one-detail-of-two"], 0),
        (["other-members-reference"], 0),
        (["duplicate"], 1_000_000),
        (["lump-sum-details", "lump-sum"], 870_000),
        (["lump-sum", "lump-sum-details"], 870_000),
        (["twin-1", "twin-2"], 2_000_000),
        (["returned"], 0),
        (["report"], 2_500_000),
        (["dateless"], 2_500_000),
        (["dateless", "report", "paid-in-full"], 2_500_000),
    ],
    ids=lambda value: "+".join(value) if isinstance(value, list) else "",
)
def test_norrkraft_gets_what_it_paid_however_often_the_files_come(house, names, paid):
    for name in names * 2:
        house.take(name)
    assert house.held() == ({"Norrkraft": paid} if paid else {})


def test_a_lump_sum_is_the_payments_of_its_notification(house):
    house.take("lump-sum-details")
    report = house.reconcile("lump-sum")
    assert [(row["line"], row["amount"], row["entry"]) for row in report["matched"]] == [
        ("1", "500000.00", 6),
        ("1", "370000.00", 7),
    ]
    assert [row for row in report["unmatched_book"] if row["entry"]] == []


def test_a_waiting_line_shows_its_payer_text_and_reason(house, dfl):
    record(house.book, "at,command,member,service,amount\n2025-03-03T10:00,contribute,Sydvind,commodity,900000")
    (row,) = house.reconcile("other-members-amount")["unmatched_bank"]
    assert (row["counterparty"], row["text"]) == ("SYDVIND AB", "Sydvind top-up")
    shown = dfl("reconcile", SAMPLES / "other-members-reference.xml", "-b", house.book.name).out.splitlines()
    assert "EUR / it quotes Norrkraft's contribution, but its payer seems to be Sydvind" in shown
    assert {"      from: Sydvind", f"      text: {NORRKRAFT}"} < {*shown}


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("short-notification", "the bank counts its entries as 2, but it holds 1"),
        ("gap", "it opens at EUR 900,100.00, but S1 closes at EUR 100.00"),
    ],
)
def test_a_file_that_fails_the_banks_own_checks_gives_no_journal(house, name, fault):
    last = house.reconcile(name, status=1)["statements"][-1]
    assert (last["ties"], last["faults"]) == (False, fault)
    assert not house.journal.exists()


def test_a_dateless_entry_has_its_notifications_day_and_a_remark(house):
    report = house.reconcile("dateless")
    assert report["matched"][0]["day"] == "2025-03-04"
    assert "Entry 1 has no date" in report["statements"][0]["remarks"]


def test_a_row_whose_ref_holds_only_its_content_is_known_again(house):
    """These are the refs that release 1 wrote."""
    house.contribute(2_500_000, "bank-176b330e9750c903979f-1")
    assert [row["entry"] for row in house.reconcile("paid-in-full")["matched"]] == [6]


def test_a_batch_that_was_recorded_whole_is_not_recorded_again_in_parts(house):
    house.contribute(1_899_974, "bank-5144e67fb40d60a9f749-1")
    report = house.reconcile("batch-with-charge")
    assert report["matched"] == []
    assert {row["reason"] for row in report["unmatched_bank"]} == {
        "EUR 1,899,974.00 of its bank entry is recorded already, as entry 6"
    }


def test_a_line_whose_entry_was_voided_is_recorded_anew_only_when_a_person_says_so(house, dfl):
    house.take("paid-in-full")
    dfl("void", "--target", 6, "--reason", "in error", "-b", house.book.name)
    (row,) = house.reconcile("paid-in-full")["matched"]
    assert row["entry"] is None
    assert row["note"].startswith("it was recorded as entry 6, which entry 7 voided")
    house.take("paid-in-full", "--assign", f"1={NORRKRAFT}")
    assert house.held() == {"Norrkraft": 2_500_000}
    assert [row["entry"] for row in house.reconcile("paid-in-full")["matched"]] == [8]
