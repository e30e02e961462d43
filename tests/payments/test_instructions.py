"""What goes into a payment file, and that nothing goes twice, whatever happens to the book meanwhile."""

from datetime import date

import pytest

from ledger import Refusal
from tests.payments.funds import BANKED, FUND, GUARANTEES, RECOVERED, account, alerts, cash, references
from tests.rules.journals import BOND, default, figures, loss

PAY = "instruct-payments kind=payouts"
COLLECT = "instruct-payments kind=collections"
EXCESS = "contribute A commodity 500000; request-release A commodity 400000 ref=r; approve-release target=r\n"


def instructed(fund, *journal):
    """What the file that the journal ends with is for, by party. Nothing if there is no file to write."""
    try:
        receipt = fund.record(*journal)
    except Refusal as refusal:
        assert refusal.name == "nothing-to-instruct", refusal
        return {}
    sums = {}
    for order in receipt.entries[-1].events[0].orders:
        sums[order.party] = sums.get(order.party, 0) + order.amount // 100
    return sums


def instruction(fund, party):
    return [row.instruction for row in fund.rows("instructions") if row.party == party][-1]


def statuses(fund):
    return [(row.party, row.status) for row in fund.rows("instructions")]


def test_a_file_holds_what_is_open_on_its_due_day_and_the_next_holds_nothing(house):
    fund = house("nasdaq", BANKED, GUARANTEES, "pay-guarantee A commodity 100000")
    assert instructed(fund, COLLECT) == figures(A=500000, B=200000)
    due = {row.reference: row.due for row in fund.rows("obligations") if row.kind == "guarantee"}
    assert {row.reference: row.day for row in fund.rows("instructions")} == due
    assert instructed(fund, COLLECT) == instructed(fund, PAY) == {}


def test_what_is_overdue_is_instructed_for_the_next_business_day(house):
    fund = house("nasdaq", BANKED, GUARANTEES, f"03-15 {COLLECT} member=A")
    assert [row.day for row in fund.rows("instructions")] == [date(2025, 3, 17)]


def test_a_higher_loss_is_collected_only_for_the_difference(house):
    fund = house("nasdaq", BANKED, GUARANTEES, COLLECT, loss("D", "commodity", "5.2m"), "call-guarantee - commodity")
    assert instructed(fund, COLLECT) == figures(A=300000, B=100000)


def test_a_loss_that_falls_and_rises_again_is_not_collected_again(house):
    fund = house("nasdaq", BANKED, GUARANTEES, COLLECT, loss("D", "commodity", "4m"))
    assert alerts(fund, "instructed") == [("instructed", "A", 600000), ("instructed", "B", 200000)]
    fund.record(loss("D", "commodity", "4.8m"), "call-guarantee - commodity")
    assert (instructed(fund, COLLECT), alerts(fund, "instructed")) == ({}, [])
    fund.record(f"03-10 settle-instruction target={instruction(fund, 'A')}")
    assert (fund.owed("guarantee"), fund.rows("suspense")) == (figures(B=200000), [])


def test_a_recovery_that_is_voided_and_recorded_anew_is_paid_out_only_for_the_difference(house):
    fund = house("nasdaq", BANKED, RECOVERED, PAY)
    sent = fund.rows("instructions")
    fund.record("03-11 void target=recovery reason=typo; recover D commodity 440000")
    assert fund.rows("instructions") == sent
    assert instructed(fund, PAY) == figures(A=30000, B=10000)


def test_nor_is_it_paid_again_unasked_once_the_first_payout_has_been_made(house):
    fund = house("nasdaq", BANKED, RECOVERED, f"{PAY} member=A")
    fund.record(f"03-12 settle-instruction target={instruction(fund, 'A')}")
    fund.record("03-13 void target=recovery reason=typo; recover D commodity 440000", restate=True)
    assert fund.owed("clawback") == figures(A=300000)
    assert instructed(fund, PAY) == figures(B=110000)


def test_a_typed_payment_of_the_instructed_sum_settles_it_and_voiding_that_frees_nothing(house):
    fund = house("nasdaq", BANKED, RECOVERED, PAY, "pay-redistribution A commodity 300000 ref=paid")
    assert statuses(fund) == [("A", "settled"), ("B", "instructed")]
    assert instructed(fund, "void target=paid reason=early", PAY) == {}


@pytest.mark.parametrize("transfer", ["03-03 pay-guarantee A commodity 600000", "03-10 pay-guarantee A commodity 1000"])
def test_a_members_own_transfer_leaves_the_debit_under_way(house, transfer):
    """It is too early or for another sum. So the debit then brings in too much, which goes to suspense."""
    fund = house("nasdaq", BANKED, GUARANTEES, f"{COLLECT} member=A", transfer)
    paid = int(transfer.split()[-1])
    assert alerts(fund, "instructed")[0] == ("instructed", "A", paid)
    fund.record(f"03-10 settle-instruction target={instruction(fund, 'A')}")
    assert (fund.sums("suspense", "party"), fund.owed("guarantee")) == (figures(A=paid), figures(B=200000))
    fund.record(loss("D", "commodity", "5.2m"), "call-guarantee - commodity")
    assert instructed(fund, COLLECT) == figures(B=300000)
    assert instructed(fund, f"{COLLECT} include=A") == figures(A=300000)


def test_a_typed_payment_of_the_instructed_sum_settles_it_although_part_goes_to_suspense(house):
    """The loss has fallen since the file went, so A owes only 300,000 of the 600,000 that the bank debits."""
    fund = house("nasdaq", BANKED, GUARANTEES, f"{COLLECT} member=A", loss("D", "commodity", "4.4m"))
    fund.record(f"03-10 pay-guarantee A commodity 600000 target={references(fund, 'guarantee')['A']}")
    assert (statuses(fund), fund.sums("suspense", "party")) == ([("A", "settled")], figures(A=300000))


def test_a_transfer_of_more_than_is_instructed_leaves_the_debit_under_way(house):
    fund = house("nasdaq", BANKED, GUARANTEES, f"{COLLECT} member=A")
    fund.record(f"03-10 pay-guarantee A commodity 700000 target={references(fund, 'guarantee')['A']}")
    assert alerts(fund, "instructed") == [("instructed", "A", 600000)]


def test_a_transfer_for_a_later_call_is_not_collected_as_well(house):
    fund = house("nasdaq", BANKED, GUARANTEES, COLLECT, loss("D", "commodity", "5.2m"), "call-guarantee - commodity")
    assert instructed(fund, "03-10 pay-guarantee A commodity 300000", COLLECT) == figures(B=100000)


def test_a_rejection_is_an_alert_until_it_is_sent_anew(house):
    fund = house("nasdaq", BANKED, GUARANTEES, COLLECT)
    fund.record(f"reject-instruction target={references(fund, 'guarantee')['B']} code=AM04 ref=no")
    assert alerts(fund, "rejected") == [("rejected", "B", 200000)]
    with pytest.raises(Refusal, match="instruction-has-ended"):
        fund.record(f"reject-instruction target={instruction(fund, 'B')}")
    assert instructed(fund, COLLECT) == figures(B=200000)
    assert alerts(fund, "rejected") == []
    fund.record("void target=no reason=mistaken")
    assert alerts(fund, "instructed") == [("instructed", "B", 200000)]


def test_a_returned_payout_is_an_alert_and_can_be_sent_anew(house):
    fund = house("nasdaq", BANKED, RECOVERED, PAY, "pay-redistribution A commodity 300000 ref=paid")
    fund.record("03-11 return-payment target=paid reason=closed")
    assert alerts(fund, "returned") == [("returned", "A", 300000)]
    assert instructed(fund, PAY) == figures(A=300000)


def test_a_file_is_cancelled_and_never_voided_or_dated_back(house):
    fund = house("nasdaq", BANKED, RECOVERED, f"03-12 {PAY} ref=file")
    with pytest.raises(Refusal, match="entry-cannot-be-voided"):
        fund.record("void target=file reason=wrong")
    with pytest.raises(Refusal, match="file-cannot-be-backdated"):
        fund.record(f"03-11 {PAY}")
    fund.day = "03-12"
    fund.record(f"cancel-instruction target={fund.rows('instructions')[0].message} reason=unsent")
    assert instructed(fund, PAY) == figures(A=300000, B=100000)
    receipt = fund.record(f"settle-instruction target={fund.rows('instructions')[0].instruction}")
    assert [warning.name for warning in receipt.warnings] == ["instruction-had-ended"]
    with pytest.raises(Refusal, match="instruction-is-unknown"):
        fund.record("cancel-instruction target=DFL1 reason=unsent")


def test_a_release_that_a_default_has_cut_on_its_way_is_owed_back(house):
    """The loss takes the whole fund, so nothing is left of the excess when the bank pays it."""
    fund = house("nasdaq", BANKED, EXCESS, PAY, default("D", "commodity", "4.5m"))
    fund.record(f"settle-instruction target={instruction(fund, 'A')}")
    assert (fund.held(), fund.owed("clawback")) == ({}, figures(A=400000))
    assert cash(fund) == {("assets:cash:commodity", "EUR"): 4_100_000}


def test_a_release_that_the_rules_would_refuse_today_is_not_instructed(house):
    for change in ("require A commodity 3.5m", "declare-default A"):
        with pytest.raises(Refusal, match="do not let that release be paid today"):
            house("nasdaq", BANKED, EXCESS, change).record(f"{PAY} include=A")


def test_a_leaver_is_paid_its_cash_once_it_is_released(house):
    fund = house("nasdaq", BANKED, BOND, "deposit-asset B commodity 50000 asset=BOND; notify-exit B; confirm-exit B")
    assert instructed(fund, PAY) == {}
    assert instructed(fund, "10-01 set-price asset=BOND price=1", PAY) == figures(B="1m")
    assert instructed(fund, PAY) == {}
    fund.record(f"settle-instruction target={instruction(fund, 'B')}")
    assert fund.owed("exit-release") == figures(B=50000)


@pytest.mark.parametrize(
    ("change", "warning", "can_be_included"),
    [
        ("declare-default A", "party-is-in-default", True),
        (account("A", "OTHER"), "account-is-new", True),
        (account("A", mandate=False), "party-has-no-mandate", False),
    ],
)
def test_a_party_in_doubt_is_left_out_and_named(house, change, warning, can_be_included):
    fund = house("nasdaq", BANKED, GUARANTEES, change)
    receipt = fund.record(COLLECT)
    assert [(each.name, "EUR 600,000.00 for A is left out" in each.message) for each in receipt.warnings] == [
        (warning, True)
    ]
    assert statuses(fund) == [("B", "instructed")]
    if can_be_included:
        [said] = fund.record(f"{COLLECT} include=A").warnings
        assert (said.name, "instructed although" in said.message) == (warning, True)
    else:
        assert instructed(fund, f"{COLLECT} include=A") == {}


def test_an_account_is_new_for_five_business_days_also_if_it_is_the_first(house):
    fund = house("nasdaq", FUND, account("HOUSE"), account("A"), RECOVERED)
    assert [warning.name for warning in fund.record(PAY).warnings] == ["party-has-no-account"]
    fund.record(account("B"))
    assert instructed(fund, f"03-14 {PAY}") == {}
    assert instructed(fund, f"03-17 {PAY}") == figures(B=100000)


def test_nothing_is_collected_into_a_new_account_of_the_house_unasked(house):
    fund = house("nasdaq", BANKED, GUARANTEES, account("HOUSE", "OTHER"))
    assert instructed(fund, f"{COLLECT} include=A") == {}
    assert instructed(fund, f"{COLLECT} include=HOUSE") == figures(A=600000, B=200000)


def test_an_instruction_that_nobody_has_heard_of_again_is_an_alert(house):
    fund = house("nasdaq", BANKED, GUARANTEES, f"03-10 {COLLECT} member=B", "03-12")
    assert alerts(fund, "instructed") == []
    fund.record("03-13")
    assert alerts(fund, "instructed") == [("instructed", "B", 200000)]


def test_a_merger_takes_instructions_and_returns_to_the_successor(house):
    fund = house("nasdaq", BANKED, GUARANTEES, "pay-guarantee B commodity 50000 ref=part", COLLECT)
    fund.record("merge B successor=A")
    assert (instructed(fund, COLLECT), alerts(fund, "instructed")) == ({}, [])
    fund.record(f"03-10 settle-instruction target={instruction(fund, 'B')}; return-payment target=part reason=recalled")
    assert fund.owed("guarantee") == figures(A=650000)
    assert instructed(fund, COLLECT) == figures(A=50000)


def test_a_payout_that_is_not_owed_is_never_taken_for_a_leavers_release(house):
    fund = house("nasdaq", BANKED, RECOVERED, PAY)
    fund.record("void target=recovery reason=typo; notify-exit B; confirm-exit B")
    fund.record(f"settle-instruction target={instruction(fund, 'B')}")
    assert (fund.owed("exit-release"), fund.owed("clawback")) == (figures(B=500000), figures(B=100000))
