"""Payments that quote a reference, money that fits nothing, and cash that is no party's."""

import pytest

from ledger import Refusal
from tests.payments.funds import FUND, GUARANTEES, RECOVERED, alerts, cash, references
from tests.rules.journals import RATES, bare, default, figures, loss, members

STRAY = "hold-in-suspense - - 700000 currency=EUR payer=Nord ref=stray\n"
COMMODITY = ("assets:cash:commodity", "EUR")
SHARED = ("assets:cash:shared", "EUR")


def in_suspense(fund):
    return fund.sums("suspense", "item")


def outstanding(fund, party):
    return {r.reference: r.outstanding for r in fund.rows("obligations") if r.party == party and r.outstanding}


def test_a_payment_that_quotes_the_later_of_two_calls_pays_that_one(house):
    fund = house("nasdaq", FUND, GUARANTEES)
    first = references(fund, "guarantee")["A"]
    fund.record("03-04 " + loss("D", "commodity", "5.2m"), "call-guarantee - commodity")
    [second] = outstanding(fund, "A").keys() - {first}
    fund.record(f"pay-guarantee A commodity 300000 target={second}")
    assert outstanding(fund, "A") == {first: 600_000}


def test_a_contribution_that_quotes_its_demand_is_not_taken_for_a_replenishment(house):
    fund = house("nasdaq", FUND, "require A commodity 3.5m", "02-04 " + default("D", "commodity", "2m"))
    fund.record("request-replenishment - commodity")
    called = fund.owed("replenishment")
    fund.record(f"contribute A commodity 500000 target={references(fund, 'contribution')['A']} ref=pay")
    assert (fund.owed("contribution"), fund.owed("replenishment"), fund.held("ring_fenced")) == ({}, called, {})
    fund.record("return-payment target=pay reason=recalled")
    assert (fund.owed("contribution"), fund.owed("replenishment")) == (figures(A=500000), called)


def test_another_partys_reference_is_refused(house):
    fund = house("nasdaq", FUND, GUARANTEES)
    with pytest.raises(Refusal, match="obligation-is-not-open"):
        fund.record(f"pay-guarantee A commodity 1 target={references(fund, 'guarantee')['B']}")


def test_the_excess_over_a_claim_waits_in_suspense_and_can_be_owed_back(house):
    fund = house("nasdaq", FUND, GUARANTEES)
    with pytest.raises(Refusal, match=r"payment-exceeds-obligation.*the excess goes to suspense"):
        fund.record("pay-guarantee A commodity 600000.01")
    fund.record(f"pay-guarantee A commodity 650000 target={references(fund, 'guarantee')['A']} ref=pay")
    assert (fund.owed("guarantee"), in_suspense(fund)) == (figures(B=200000), figures(pay=50000))
    assert alerts(fund, "suspense") == [("suspense", "A", 50000)]
    fund.record("refund-suspense A target=pay")
    assert (fund.owed("refund"), in_suspense(fund)) == (figures(A=50000), {})
    fund.record("record-payment A - 50000 kind=refund")
    assert cash(fund) == {COMMODITY: 4_600_000}


def test_money_in_suspense_is_nobodys_until_it_is_applied_or_refunded(house):
    fund = house("nasdaq", FUND, STRAY, GUARANTEES)
    assert fund.shares("fund") == figures(A="3m", B="1m")
    fund.record(f"apply-suspense target=stray obligation={references(fund, 'guarantee')['B']}")
    fund.record("apply-suspense A commodity 100000 target=stray; apply-suspense - - 40000 target=stray defaulter=D")
    assert (fund.owed("guarantee"), fund.held()) == (figures(A=570000), figures(A=100000))
    assert in_suspense(fund) == figures(stray=360000)
    fund.record("refund-suspense target=stray")
    assert cash(fund) == {COMMODITY: 4_340_000}


def test_a_sum_that_was_applied_is_taken_back_in_two_steps(house):
    fund = house("nasdaq", FUND, STRAY, "apply-suspense A commodity target=stray ref=applied")
    with pytest.raises(Refusal, match=r"payment-cannot-be-returned.*has left suspense"):
        fund.record("return-payment target=stray reason=recalled")
    fund.record("return-payment target=applied reason=recalled; return-payment target=stray reason=recalled")
    assert (in_suspense(fund), cash(fund)) == ({}, {COMMODITY: 4_000_000})


def test_a_correction_that_lowers_a_claim_puts_more_of_its_payment_in_suspense(house):
    fund = house("nasdaq", FUND, GUARANTEES)
    fund.record(f"03-06 pay-guarantee A commodity 600000 target={references(fund, 'guarantee')['A']} ref=pay")
    fund.record("03-05 " + loss("D", "commodity", "4.4m"), "03-06", restate=True)
    assert in_suspense(fund) == figures(pay=300000)


@pytest.mark.parametrize(
    ("row", "refusal"),
    [
        ("apply-suspense A commodity target=other", "suspense-item-is-unknown"),
        ("refund-suspense - - 700000.01 target=stray", "amount-exceeds-suspense"),
        ("apply-suspense target=stray", "payment-is-ambiguous"),
        ("apply-suspense A target=stray", "payment-is-ambiguous"),
        ("apply-suspense target=stray obligation={owed_by_the_house}", "obligation-is-not-open"),
        ("apply-suspense A commodity target=kronor", "rate-is-missing"),
        ("pay-close-out A commodity 1", "member-is-not-in-default"),
        ("pay-close-out D commodity 0", "field-is-invalid"),
    ],
)
def test_refusals(house, row, refusal):
    fund = house("nasdaq", FUND, RECOVERED, STRAY, "hold-in-suspense - - 5 currency=SEK ref=kronor")
    with pytest.raises(Refusal, match=refusal):
        fund.record(row.format(owed_by_the_house=references(fund, "redistribution")["A"]))


def test_with_the_close_out_paid_the_cash_is_what_the_members_hold(house):
    fund = house("nasdaq", FUND, "03-03 " + default("D", "commodity", "2m"), "pay-close-out D commodity 2m")
    assert cash(fund) == {COMMODITY: sum(fund.held().values())}
    fund.record(loss("D", "commodity", "1.5m"), "pay-close-out D commodity -500000")
    fund.record("record-bank-entry - - -12 kind=charge currency=EUR")
    assert cash(fund) == {COMMODITY: 2_500_000, SHARED: -12}
    assert not any(row.debit - row.credit for row in fund.rows("trial-balance") if "close-out" in row.account)


TWO_CURRENCIES = RATES + FUND + members("financial", A="20m") + bare("financial", "D")
TWO_LOSSES = "declare-default D; record-loss D commodity 1m; record-loss D financial 10m; realise\n"


def pay_out_everything(fund):
    for row in fund.rows("obligations"):
        if row.outstanding and row.kind in ("redistribution", "clawback"):
            fund.record(f"record-payment {row.party} {row.service} {row.outstanding} kind={row.kind}")


@pytest.mark.parametrize("recovery", ["- 500000 currency=EUR", "- 7m currency=NOK", "financial 300000 currency=EUR"])
def test_a_recovery_that_is_paid_out_in_another_currency_leaves_no_cash_account_open(house, recovery):
    fund = house("nasdaq", TWO_CURRENCIES, TWO_LOSSES)
    before = cash(fund)
    fund.record(f"recover D {recovery}")
    assert fund.sums("recoveries", "service")["financial"]
    pay_out_everything(fund)
    assert cash(fund) == before
    assert not any(row.debit - row.credit for row in fund.rows("trial-balance") if "recoveries" in row.account)


def test_nor_does_one_that_a_revised_loss_moves_to_another_service(house):
    fund = house("nasdaq", TWO_CURRENCIES, TWO_LOSSES)
    before = cash(fund)
    fund.record("recover D - 500000 currency=EUR")
    pay_out_everything(fund)
    fund.record(loss("D", "financial", "15m"))
    assert fund.sums("recoveries", "service") == figures(commodity=200000, financial="3m")
    pay_out_everything(fund)
    assert cash(fund) == before


def test_a_payment_of_a_claim_that_is_settled_is_pointed_to_suspense(house):
    fund = house("nasdaq", FUND, GUARANTEES, "pay-guarantee B commodity 200000")
    with pytest.raises(Refusal, match=r"payment-exceeds-obligation.*give hold-in-suspense"):
        fund.record("pay-guarantee B commodity 200000")
