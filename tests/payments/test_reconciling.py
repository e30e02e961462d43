"""Statements against a book that knows its accounts, its instructions and suspense."""

import json

import pytest

from tests.payments.funds import BANKED, FUND, GUARANTEES, IBANS, RECOVERED, references
from tests.reading.statements import balances, detail, document, element, entry, statement
from tests.rules.journals import RATES, figures, loss

DAY = "2025-03-12"
OPENING = 4_000_000


def own(*entries, opening=OPENING, iban=IBANS["HOUSE"], name="S1"):
    """A statement of entries that are each an amount, a detail, and perhaps whether it is a return."""
    closing = opening + sum(each[0] for each in entries)
    lines = (entry(amount, told, day=DAY, reversal=bool(back)) for amount, told, *back in entries)
    return statement(balances(opening, closing, DAY), *lines, name=name).replace("SE0000000000000000000001", iban)


@pytest.fixture
def reconcile(dfl, tmp_path):
    def run(fund, *statements, options=(), take=False, status=0):
        (tmp_path / "bank.xml").write_text(document(*statements), encoding="utf-8")
        given = ("--journal", tmp_path / "paid.csv", "--format", "json", "--book", fund.book.name, *options)
        done = dfl("reconcile", tmp_path / "bank.xml", *given, status=status)
        if take:
            dfl("import", tmp_path / "paid.csv", "--book", fund.book.name)
            fund.day = "03-12"
            return run(fund, *statements)
        return {"said": done.err, **json.loads(done.out or "{}")}

    return run


def differences(report):
    return [(row["cause"], row["amount"]) for row in report["differences"]]


def test_every_difference_between_the_closing_balance_and_the_books_cash_is_listed(house, reconcile):
    fund = house("nasdaq", BANKED, GUARANTEES)
    called = references(fund, "guarantee")
    fund.record("03-11 contribute A commodity 11; 03-12 contribute B commodity 70; 03-13 contribute D commodity 13")
    lines = [(11, detail(payer="A")), (13, detail(payer="D")), (200000, detail(called["B"])), (-12, detail(text="Fee"))]
    report = reconcile(fund, own(*lines, opening=OPENING + 5))
    assert [(row["bank"], row["book"], row["difference"]) for row in report["cash"]] == [
        ("4200017.00", "4000081.00", "199936.00")
    ]
    assert differences(report) == [
        ("from before these statements", "5.00"),
        ("recorded on a later day", "13.00"),
        ("matched, and still to be imported", "200000.00"),
        ("at the bank only", "-12.00"),
        ("recorded, but not in these statements", "-70.00"),
    ]


def test_a_line_pays_the_call_that_it_quotes_and_its_excess_goes_to_suspense(house, reconcile):
    fund = house("nasdaq", BANKED, GUARANTEES)
    first = references(fund, "guarantee")
    fund.record("03-04 " + loss("D", "commodity", "5.2m"), "call-guarantee - commodity")
    second = references(fund, "guarantee")
    report = reconcile(fund, own((300000, detail(second["A"])), (300001, detail(first["B"]))), take=True)
    assert {row.reference: row.outstanding for row in fund.rows("obligations") if row.outstanding} == {
        first["A"]: 600000
    }
    assert fund.sums("suspense", "party") == figures(B=1)
    assert differences(report) == []


def test_strays_go_to_suspense_and_a_fee_is_recorded_only_when_a_person_says_so(house, reconcile):
    fund = house("nasdaq", BANKED)
    by_account = element("RltdPties/DbtrAcct/Id/IBAN", IBANS["B"])
    day = own((500, detail(payer="=Nord AB", text="Rent")), (70, detail(more=by_account)), (-12, detail(text="Fee")))
    assert reconcile(fund, day)["matched"] == []
    assert "only money that has come in" in reconcile(fund, day, options=("--assign", "3=suspense"), status=1)["said"]
    report = reconcile(fund, day, options=("--suspense", "--assign", "3=charge"), take=True)
    assert [(row.party, row.amount) for row in fund.rows("suspense")] == [("", 500), ("B", 70)]
    assert "Nord AB: Rent" in fund.rows("suspense")[0].payer
    assert differences(report) == []


def test_a_payout_for_a_recovery_that_was_voided_meanwhile_is_recorded_and_owed_back(house, reconcile):
    fund = house("nasdaq", BANKED, RECOVERED, "instruct-payments kind=payouts")
    sent = references(fund, "redistribution")
    fund.record("void target=recovery reason=typo")
    day = own((-300000, detail(end_to_end=sent["A"])))
    assert "will be owed back" in reconcile(fund, day)["matched"][0]["note"]
    assert differences(reconcile(fund, day, take=True)) == []
    assert fund.owed("clawback") == figures(A=300000)


def test_a_debit_and_its_return_on_one_day_are_both_recorded(house, reconcile):
    fund = house("nasdaq", BANKED, GUARANTEES, "instruct-payments kind=collections member=B")
    quote = detail(end_to_end=references(fund, "guarantee")["B"])
    assert differences(reconcile(fund, own((-200000, quote, "back"), (200000, quote)), take=True)) == []
    assert [row.status for row in fund.rows("instructions")] == ["returned"]
    assert fund.owed("guarantee")["B"] == 200000


def test_a_payment_and_a_return_that_were_typed_in_are_not_written_again(house, reconcile):
    fund = house("nasdaq", BANKED, GUARANTEES, "instruct-payments kind=collections member=B")
    quote = detail(end_to_end=references(fund, "guarantee")["B"])
    fund.record("03-12 pay-guarantee B commodity 200000 ref=typed; return-payment target=typed reason=MD06")
    report = reconcile(fund, own((200000, quote), (-200000, quote, "back")))
    assert [bool(row["entry"]) for row in report["matched"]] == [True, True]


def test_a_return_less_a_charge_is_matched_once_both_are_recorded(house, reconcile):
    fund = house("nasdaq", BANKED, RECOVERED)
    quote = detail(end_to_end=references(fund, "redistribution")["B"])
    fund.record("03-11 pay-redistribution B commodity 100000 ref=out; 03-12 return-payment target=out reason=AC04")
    back = own((99985, quote, "back"), opening=4_300_000)
    [waiting] = reconcile(fund, back)["unmatched_bank"]
    assert "record-bank-entry --kind charge --amount=-15.00 --currency EUR --at 2025-03-12" in waiting["reason"]
    fund.record("record-bank-entry kind=charge amount=-15 currency=EUR")
    report = reconcile(fund, back)
    assert (report["unmatched_bank"], differences(report)) == ([], [])


def test_a_statement_of_another_account_is_refused_or_left_out(house, reconcile):
    fund = house("nasdaq", BANKED)
    other = own((1, detail()), iban=IBANS["OTHER"], name="S2")
    assert "file-is-for-another-book" in reconcile(fund, other, status=1)["said"]
    report = reconcile(fund, own(), other)
    assert ("S2 was left out" in report["said"], differences(report)) == (True, [])


def test_a_book_from_the_first_release_is_tied_and_gets_only_rows_that_it_can_record(old_house, reconcile, dfl):
    fund = old_house("nasdaq", FUND, GUARANTEES)
    called = references(fund, "guarantee")
    day = own((600000, detail(called["A"])), (200001, detail(called["B"])))
    assert differences(reconcile(fund, day, take=True)) == [("at the bank only", "200001.00")]
    assert "book-needs-an-upgrade" in reconcile(fund, day, options=["--suspense"], status=1)["said"]
    dfl("upgrade", "--book", fund.book.name)
    assert differences(reconcile(fund, day, take=True)) == [("at the bank only", "200001.00")]
    dfl("upgrade", "--restate", "--book", fund.book.name)
    assert differences(reconcile(fund, day, take=True)) == []


def test_neither_an_opening_balance_nor_a_set_off_is_looked_for_at_the_bank(house, reconcile):
    opened = house("nasdaq", "03-12 admit A commodity; bring-forward A commodity 4m")
    netted = house(
        "nasdaq", FUND, RECOVERED, "03-12 hold-in-suspense - - 9 currency=EUR ref=s; refund-suspense A target=s"
    )
    netted.record("request-replenishment - commodity; set-off A")
    assert differences(reconcile(opened, own())) == []
    assert differences(reconcile(netted, own((9, detail()), opening=4_400_000))) == []


def test_the_banks_rate_for_a_recovery_is_recorded_as_a_difference(house, reconcile):
    """The book changes SEK 1m into EUR 100,000. The bank gives 99,000."""
    fund = house("nasdaq", FUND, RECOVERED, "03-12 " + RATES, "recover D - 1m currency=SEK")
    day = own((99000, detail(payer="The bank")), opening=4_400_000)
    assert "--kind exchange --amount=-1000.00" in reconcile(fund, day)["unmatched_bank"][0]["reason"]
    assert "line-cannot-be-assigned" in reconcile(fund, day, options=("--assign", "1=exchange"), status=1)["said"]
    fund.record("record-bank-entry - - -1000 kind=exchange currency=EUR")
    assert differences(reconcile(fund, day)) == []
