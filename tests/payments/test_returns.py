"""Payments that the bank takes back, in both directions. Every book is verified when its test ends."""

from datetime import date

import pytest

from ledger import Refusal
from projections import view
from projections.what_if import what_if
from tests.payments.funds import FUND, GUARANTEES, RECOVERED, cash, references
from tests.rules.journals import RATES, bare, default, figures, loss, release

BACK = "return-payment target={} reason=recalled\n".format
CALLED = FUND + "02-10 require A commodity 3.5m\n"
REPLENISHING = FUND + "03-03 " + default("D", "commodity", "2m") + "request-replenishment - commodity\n"
KRONOR = "list-asset asset=SEK asset_class=cash currency=SEK haircut=0\n"


def due(fund, kind):
    [row] = (row for row in fund.rows("obligations") if row.kind == kind and row.party == "A" and row.outstanding)
    return row


def test_a_contribution_is_owed_again_under_its_own_reference_and_on_its_own_day(house):
    fund = house("nasdaq", CALLED)
    before = due(fund, "contribution")
    fund.record("contribute A commodity 500000 ref=pay", "02-12 " + BACK("pay"))
    assert due(fund, "contribution") == before
    assert [row.reference for row in fund.rows("obligations")].count(before.reference) == 1
    assert fund.held() == figures(A="3m", B="1m")
    assert view("balances", fund.book.history("2025-02-11"), member="A").rows[0].held == 3_500_000


def test_an_excess_that_a_later_requirement_counted_on_is_demanded_at_once(house):
    fund = house("nasdaq", FUND, "contribute A commodity 500000 ref=pay", "02-10 require A commodity 3.2m")
    fund.record("02-12 " + BACK("pay"))
    assert (due(fund, "contribution").outstanding, due(fund, "contribution").due) == (200_000, date(2025, 2, 12))


def test_a_release_cannot_count_on_money_that_has_gone_back(house):
    fund = house("nasdaq", FUND, "contribute A commodity 500000 ref=pay", "contribute A commodity 100000")
    fund.record("request-release A commodity 400000 ref=r; approve-release target=r", BACK("pay"))
    assert fund.owed("release") == figures(A=100000)


def test_a_replenishment_loses_its_fence_and_gains_one_when_it_is_paid_again(house):
    fund = house("nasdaq", REPLENISHING, "contribute A commodity 1.5m ref=pay", "03-12 " + BACK("pay"))
    assert fund.held("ring_fenced") == {}
    assert fund.sums("obligations", "party", kind="replenishment") == figures(A="1.5m", B=500000)
    assert (due(fund, "replenishment").outstanding, due(fund, "replenishment").due) == (1_500_000, date(2025, 3, 12))
    fund.record("contribute A commodity 1.5m")
    assert fund.held("ring_fenced") == figures(A="1.5m")


def test_money_that_a_default_has_used_is_clawed_back_and_no_share_changes(house):
    """A paid 1m of its 4m late. The loss of 4.5m leaves it 400,000, so 600,000 of that payment is spent."""
    fund = house("nasdaq", FUND, "require A commodity 4m; contribute A commodity 1m ref=pay")
    fund.record("03-03 " + default("D", "commodity", "4.5m"), "03-04 " + BACK("pay"))
    assert fund.shares("fund") == figures(A="3.6m", B=900000)
    assert fund.held() == figures(B=100000)
    assert fund.owed("clawback") == figures(A=600000)
    assert cash(fund) == {("assets:cash:commodity", "EUR"): 4_000_000}


def test_a_guarantee_is_owed_again_and_can_be_written_off(house):
    fund = house("nasdaq", FUND, GUARANTEES)
    called = references(fund, "guarantee")
    fund.record("pay-guarantee A commodity 400000; pay-guarantee A commodity 200000 ref=pay", "03-06 " + BACK("pay"))
    assert fund.owed("guarantee") == figures(A=200000, B=200000)
    assert references(fund, "guarantee") == called
    lines = [row for row in view("statement", fund.book.history(), member="A").rows if "guarantee" in row.account]
    assert [(row.called, row.posted) for row in lines[-2:]] == [(0, -200000), (600000, 400000)]
    fund.record("write-off A commodity 200000 kind=guarantee reason=settled")
    assert fund.owed("guarantee") == figures(B=200000)


def test_both_parts_of_a_payment_can_go_back(house):
    fund = house("nasdaq", FUND, GUARANTEES)
    fund.record("pay-guarantee A commodity 400000 ref=one; pay-guarantee A commodity 200000 ref=two")
    fund.record(BACK("two"), BACK("one"))
    assert fund.sums("obligations", "party", kind="guarantee") == fund.owed("guarantee") == figures(A=600000, B=200000)


def test_a_cash_call_that_goes_back_before_it_is_used_covers_no_loss(house):
    vote = "open-vote D commodity; vote A commodity choice=for; close-vote D commodity\n"
    fund = house("nasdaq", FUND, "03-03 " + default("D", "commodity", "9m"), "call-guarantee - commodity", vote)
    before = fund.layers("D")
    fund.record("pay-cash-call A commodity 400000 ref=pay", BACK("pay"), "realise")
    assert (fund.layers("D"), fund.owed("cash-call")) == (before, figures(A="3m", B="1m"))


def test_a_redistribution_that_comes_back_is_owed_by_the_house_again(house):
    fund = house("nasdaq", FUND, RECOVERED, "pay-redistribution A commodity 300000 ref=pay", "03-14 " + BACK("pay"))
    assert fund.owed("redistribution") == figures(A=300000, B=100000)
    assert cash(fund) == {("assets:cash:commodity", "EUR"): 4_400_000}


def test_a_release_that_comes_back_can_be_paid_again(house):
    fund = house("nasdaq", FUND, "contribute A commodity 500000", "request-release A commodity 400000 ref=r")
    fund.record("approve-release target=r; settle-release target=r ref=pay", "02-07 " + BACK("pay"))
    assert (fund.held()["A"], fund.owed("release")) == (3_500_000, figures(A=400000))
    fund.record("settle-release target=r")
    assert (fund.held()["A"], fund.owed("release")) == (3_100_000, {})


def test_a_leavers_repayment_that_comes_back_is_owed_again_and_answers_for_no_new_default(house):
    fund = house("nasdaq", FUND, "notify-exit B; confirm-exit B", "10-01 repay-contribution B commodity ref=pay")
    fund.record("10-03 " + BACK("pay"), default("D", "commodity", "1m"))
    assert fund.shares("fund") == figures(A="1m")
    assert fund.sums("obligations", "party", kind="exit-release") == fund.owed("exit-release") == figures(B="1m")
    fund.record("repay-contribution B commodity")
    assert fund.owed("exit-release") == {}


def test_the_houses_capital_comes_and_goes_with_its_size(house):
    fund = house("nasdaq", FUND, "fund-capital - commodity 5m tranche=senior")
    fund.record(
        "fund-capital - commodity 2m tranche=senior ref=in; withdraw-capital - commodity 1m tranche=senior ref=out"
    )
    fund.record(BACK("in"), BACK("out"))
    assert fund.held(party="HOUSE") == fund.held("required", party="HOUSE") == figures(HOUSE="5m")


def test_cash_in_a_second_currency_goes_back_as_it_came(house):
    fund = house("nasdaq", REPLENISHING, RATES, KRONOR, "contribute A commodity 15m currency=SEK ref=pay", BACK("pay"))
    assert (fund.held("ring_fenced"), fund.owed("replenishment")) == ({}, figures(A="1.5m", B=500000))
    fund.record("contribute B commodity 9m currency=SEK")
    fund.record(release("B", "commodity", "1m currency=SEK").replace("settle-release", "settle-release ref=out"))
    fund.record(BACK("out"))
    assert cash(fund)["assets:cash:commodity", "SEK"] == 9_000_000
    assert fund.owed("release") == figures(B=100000)


def test_a_payment_is_named_by_its_number_too_and_goes_back_once(house):
    fund = house("nasdaq", CALLED)
    [entry] = fund.record("contribute A commodity 500000 ref=pay").entries
    fund.record(BACK(f"#{entry.number}"))
    with pytest.raises(Refusal, match="payment-is-already-returned"):
        fund.record(BACK("pay"))


def test_voiding_the_return_makes_the_payment_good_and_the_payment_cannot_be_voided_before_that(house):
    fund = house(
        "nasdaq", CALLED, "contribute A commodity 500000 ref=pay", "02-12 return-payment target=pay reason=x ref=b"
    )
    with pytest.raises(Refusal, match=r"later-entry-would-be-refused.*entry-is-unknown"):
        fund.record("void target=pay reason=wrong", restate=True)
    fund.record("void target=b reason=wrong")
    assert fund.owed("contribution") == {}


def test_a_restatement_of_the_payment_restates_its_return(house):
    """With the smaller recovery A was owed 75,000, so the 300,000 that came back leaves just that owed."""
    fund = house(
        "nasdaq", FUND, RECOVERED, "03-12 pay-redistribution A commodity 300000 ref=pay", "03-14 " + BACK("pay")
    )
    fund.record("void target=recovery reason=typo; 03-10 recover D commodity 100000; 03-14", restate=True)
    assert (fund.owed("redistribution"), fund.owed("clawback")) == (figures(A=75000, B=25000), {})
    assert what_if(fund.book.history(), {"recovery.due_days": 3}).misfits == []


@pytest.mark.parametrize(
    ("target", "refusal"),
    [
        ("nothing", "entry-is-unknown"),
        ("#999", "entry-is-unknown"),
        ("later", "entry-is-unknown"),
        ("#2", "payment-cannot-be-returned"),
    ],
)
def test_only_an_earlier_payment_can_be_returned(house, target, refusal):
    fund = house("nasdaq", FUND, RECOVERED, "03-20 contribute A commodity 1 ref=later")
    with pytest.raises(Refusal, match=refusal):
        fund.record("03-14 " + BACK(target))


def test_a_payment_from_the_first_release_can_be_returned_after_an_upgrade(old_house, dfl):
    fund = old_house("nasdaq", bare("commodity", "A"), "contribute A commodity 30000 ref=pay")
    with pytest.raises(Refusal, match="book-needs-an-upgrade"):
        fund.record(BACK("pay"))
    dfl("upgrade", "--book", fund.book.name)
    dfl("return-payment", "--target", "pay", "--reason", "recalled", "--book", fund.book.name)
    assert [row.outstanding for row in view("obligations", fund.book.history()).rows] == [30000]


def test_a_payment_that_took_back_a_write_off_leaves_the_debt_open_when_it_goes_back(house):
    fund = house("nasdaq", FUND, GUARANTEES, "write-off B commodity 200000 kind=guarantee reason=unpaid")
    fund.record("hold-in-suspense B - 50000 currency=EUR ref=late")
    fund.record("apply-suspense B commodity target=late kind=guarantee ref=pay", BACK("pay"))
    assert fund.owed("guarantee") == figures(A=600000, B=50000)


def test_a_set_off_is_no_payment(house):
    fund = house("nasdaq", FUND, RECOVERED, "request-replenishment - commodity; set-off A ref=netted")
    with pytest.raises(Refusal, match="is no payment through the bank"):
        fund.record(BACK("netted"))


def test_the_repayment_for_one_service_is_owed_once_when_it_comes_back(house):
    fund = house("nasdaq", RATES, FUND, "admit B seafood; notify-exit B commodity; confirm-exit B commodity")
    fund.record("10-01 repay-contribution B commodity ref=pay", "10-03 " + BACK("pay"))
    assert fund.sums("obligations", "party", kind="exit-release") == fund.owed("exit-release") == figures(B="1m")


@pytest.mark.parametrize("payment", ["1.5m", "15m currency=SEK"])
def test_a_replenishment_that_is_paid_a_second_time_hides_no_excess_from_a_rising_loss(house, payment):
    """The fund layer has the 4m that it found, and the 500,000 that A has since paid beyond its requirement."""
    fund = house("nasdaq", REPLENISHING, RATES, KRONOR, f"contribute A commodity {payment} ref=pay", BACK("pay"))
    fund.record("contribute A commodity 2m", loss("D", "commodity", "5m"))
    assert fund.shares("fund") == figures(A="3.5m", B="1m")
