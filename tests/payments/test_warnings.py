"""What a person is told before money leaves, or an entry of the bank's is recorded."""

from tests.payments.funds import BANKED, RECOVERED, account

PAYOUTS = "instruct-payments kind=payouts"


def warnings(fund, journal):
    return {warning.name: warning.message for warning in fund.record(journal).warnings}


def test_a_charge_without_its_minus_sign_is_doubted(house):
    fund = house("nasdaq", BANKED)
    assert list(warnings(fund, "record-bank-entry kind=charge amount=15 currency=EUR")) == ["cost-is-received"]
    assert warnings(fund, "record-bank-entry kind=charge amount=-15 currency=EUR") == {}


def test_a_payout_to_a_member_in_arrears_is_pointed_out(house):
    fund = house("nasdaq", BANKED, RECOVERED, "request-replenishment - commodity")
    assert warnings(fund, f"{PAYOUTS} member=A") == {}
    assert "B is to be paid although it is late with EUR 500,000.00" in str(warnings(fund, f"03-14 {PAYOUTS}"))


def test_an_account_from_which_a_payout_came_back_is_doubted_until_it_is_replaced(house):
    fund = house("nasdaq", BANKED, RECOVERED, f"{PAYOUTS} member=B", "pay-redistribution B commodity 100000 ref=out")
    fund.record("03-12 return-payment target=out reason=AC04")
    assert [warning.name for warning in fund.record(PAYOUTS, dry_run=True).warnings] == ["payout-came-back"]
    fund.record(account("B", "OTHER"))
    assert warnings(fund, f"03-24 {PAYOUTS}") == {}
