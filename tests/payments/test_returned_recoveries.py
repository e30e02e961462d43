"""Recoveries that the bank takes back. Every book is verified when its test ends."""

from collections import Counter

import pytest

from interfaces.documents.report import report_pdf
from ledger import Refusal
from projections import view
from tests.documents.papers import text_of
from tests.payments.funds import FUND, GUARANTEES, RECOVERED, cash
from tests.rules.journals import RATES, loss

BACK = "03-20 return-payment target=recovery reason=recalled\n"


def unsettled(fund, *kinds):
    owed = Counter()
    for row in fund.rows("obligations"):
        if row.outstanding and row.kind in kinds:
            owed[row.party, row.kind] += row.outstanding
    return sorted((*key, amount) for key, amount in owed.items())


def shares(fund):
    return unsettled(fund, "redistribution", "clawback")


def got_back(fund):
    return {row.party: row.amount for row in fund.rows("recoveries") if row.amount}


def test_an_unpaid_share_is_cancelled_and_a_paid_one_is_owed_back(house):
    fund = house("nasdaq", FUND, RECOVERED, "pay-redistribution B commodity 100000", BACK)
    assert shares(fund) == [("B", "clawback", 100_000)]
    assert got_back(fund) == {}
    assert cash(fund) == {("assets:cash:commodity", "EUR"): 3_900_000}
    assert sum(row.amount for row in view("recoveries", fund.book.history("2025-03-19")).rows) == 400_000
    assert "The bank takes back a recovery of EUR 400,000.00" in text_of(report_pdf(fund.book.history(), "D"))


def test_a_later_recovery_moves_up_into_its_place(house):
    # The two together leave 200,000 for the estate, and the second alone is less than the loss of 2m.
    fund = house("nasdaq", FUND, RECOVERED, "03-11 recover D commodity 1.8m", BACK)
    assert shares(fund) == [("A", "redistribution", 1_350_000), ("B", "redistribution", 450_000)]


def test_a_revised_loss_does_not_share_it_out_again(house):
    fund = house("nasdaq", FUND, RECOVERED, BACK, loss("D", "commodity", "1m"))
    assert (shares(fund), got_back(fund)) == ([], {})


def test_a_call_that_it_cancelled_is_owed_again(house):
    fund = house("nasdaq", FUND, GUARANTEES, "03-10 recover D commodity 400000 ref=recovery", BACK)
    assert unsettled(fund, "guarantee", "clawback") == [
        ("A", "clawback", 300_000),
        ("A", "guarantee", 300_000),
        ("B", "clawback", 100_000),
        ("B", "guarantee", 100_000),
    ]


def test_what_came_back_before_the_book_began_stays_also_after_a_merger(house):
    old = "bring-forward-share {} commodity {} borne={} defaulter=OLD declared=2023-05-08 layer=fund\n".format
    opening = "bring-forward-member A commodity required=3m; bring-forward-member B commodity required=1m\n"
    fund = house("nasdaq", opening, old("A", "6m", "9m"), old("B", "2m", "3m"))
    fund.record("03-10 recover OLD commodity 4m ref=recovery; recover OLD commodity 1m; merge B successor=A", BACK)
    assert got_back(fund) == {"A": 5_000_000}
    assert shares(fund) == [("A", "redistribution", 1_000_000)]


@pytest.mark.parametrize("recovery", ["recover D commodity 400000", "recover D - 4m currency=SEK"])
def test_the_cash_and_the_claim_on_the_estate_are_as_before(house, recovery):
    claim = "record-claim D amount=2m currency=EUR stage={}\n".format
    fund = house("nasdaq", FUND, RECOVERED, RATES, claim("filed"), claim("admitted"))
    fund.record("return-payment target=recovery reason=recalled")
    before = fund.postings()
    fund.record(f"{recovery} ref=second", "return-payment target=second reason=recalled")
    assert fund.postings() == before
    assert before["assets:estates:D"] == 2_000_000


def test_one_from_suspense_goes_back_to_suspense(house):
    held = "hold-in-suspense amount=80000 currency=EUR ref=item; apply-suspense target=item defaulter=D ref=applied"
    fund = house("nasdaq", FUND, RECOVERED, held, "return-payment target=applied reason=mistaken")
    assert [row.amount for row in fund.rows("suspense")] == [80_000]
    assert got_back(fund) == {"A": 300_000, "B": 100_000}


def test_one_that_met_the_costs_of_the_house_must_be_voided(house):
    fund = house("nasdaq", FUND, RECOVERED, "record-costs D amount=5000 currency=EUR; recover D commodity 9000 ref=r")
    with pytest.raises(Refusal, match="payment-cannot-be-returned: that recovery also met"):
        fund.record("return-payment target=r reason=recalled")
