"""A share that changes while a refund or a recovery is still open. Figures are model-derived."""

from ledger.events.defaults import CallsAllocated
from tests.rules.journals import ALONE, bare, default, figures, loss, members

M = 100_000_000  # a million, in minor units
CALL = "call-guarantee - commodity\n"
PAID = members("commodity", A="30m", B="10m") + bare("commodity", "D") + default("D", "commodity", "60m") + CALL
PAID += "pay-guarantee A commodity 15m; pay-guarantee B commodity 5m\n"


def test_only_a_rise_is_recorded_as_paid_by_a_refund(house):
    """The falls leave refunds of 12m and 4m. The rise is 5m each."""
    ours = house("nasdaq", PAID, loss("D", "commodity", "48m"), loss("D", "commodity", "44m"))
    ours.record("require B commodity 30m", loss("D", "commodity", "54m"))
    first, rise = ours.events(CallsAllocated)
    assert (first.amounts, first.met, first.paid) == ({"A": 15 * M, "B": 5 * M}, {}, {})
    assert (rise.amounts, rise.met, rise.paid) == ({"B": M}, {}, {"A": 5 * M, "B": 4 * M})


def test_a_rise_that_refunds_pay_in_full_stands_on_the_requirements_of_its_day(house):
    """8m stand at 3 to 1, and the next 4m are equal."""
    ours = house("nasdaq", PAID, loss("D", "commodity", "48m"), "require B commodity 30m")
    ours.record(loss("D", "commodity", "52m"), "require B commodity 90m", loss("D", "commodity", "52m"))
    assert ours.shares("guarantee") == figures(A="8m", B="4m")


def test_a_fall_takes_as_much_off_what_a_recovery_has_met(house):
    """The recovery meets 8m of a guarantee of 20m, which falls to 3m."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "50m"), "recover D commodity 8m")
    ours.record(loss("D", "commodity", "33m"))
    assert [event.met for event in ours.events(CallsAllocated)] == [{}, {"A": 8 * M}, {"A": -5 * M}]


# A has paid a guarantee of 20m, has had 5m of a recovery, and is owed a refund of 3m.
OPEN_REFUND = (
    ALONE + default("D", "commodity", "50m") + CALL,
    "pay-guarantee A commodity 20m; recover D commodity 5m ref=p; pay-redistribution A commodity 5m",
    loss("D", "commodity", "47m"),
)


def test_a_recovery_that_is_taken_back_first_cancels_a_refund(house):
    ours = house("nasdaq", *OPEN_REFUND, "return-payment target=p reason=recalled")
    assert (ours.owed("refund"), ours.owed("clawback")) == ({}, figures(A="2m"))


def test_a_refund_that_has_met_a_clawback_pays_no_part_of_a_rise(house):
    """The recovery goes to the 10m that are uncovered, and the guarantee rises by 13m."""
    ours = house("nasdaq", *OPEN_REFUND, loss("D", "commodity", "70m"))
    rise = ours.events(CallsAllocated)[-1]
    assert (rise.amounts, rise.paid, ours.owed("clawback")) == ({"A": 13 * M}, {}, figures(A="2m"))


def test_a_rise_is_set_against_the_refund_of_a_gainer_whose_assessment_is_partly_unpaid(house):
    """B's haircut stood in for its own 15m, of which it has paid 10m. The rise is 3m each."""
    ours = house("ice", members("fo", A="10m", B="10m"), bare("fo", "D"), default("D", "fo", "50m"))
    ours.record("call-guarantee - fo; pay-guarantee A fo 15m; record-flow B fo 50m; distribute-gains D fo")
    ours.record("pay-guarantee B fo 10m", loss("D", "fo", "56m"))
    assert (ours.owed("refund"), ours.sums("defaults", "defaulter", "uncalled")) == (figures(B="7m"), figures(D="3m"))


def test_a_met_guarantee_is_called_to_the_last_cent_when_the_recovery_goes_elsewhere(house):
    """The recovery had repaid the house's 5m too. It all goes to what is uncovered."""
    ours = house("nasdaq", ALONE, "fund-capital - commodity 5m tranche=junior", default("D", "commodity", "55m"))
    ours.record("recover D commodity 55m", loss("D", "commodity", "200m"), CALL)
    assert (ours.owed("guarantee"), ours.owed("clawback")) == (figures(A="30m"), {})


def test_a_rise_is_called_in_full_although_a_part_of_a_recovery_stays(house):
    """Of the 15m that A has had, 10m go to what is uncovered."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "50m"), CALL, "pay-guarantee A commodity 20m")
    ours.record("recover D commodity 15m; pay-redistribution A commodity 15m", loss("D", "commodity", "70m"), CALL)
    assert ours.owed("guarantee") == ours.owed("clawback") == figures(A="10m")


def test_a_share_of_the_fund_is_not_called_in_place_of_an_assessment_that_a_haircut_has_met(house):
    """Shares go by requirement here, and A has posted nothing. Its higher cap turns its haircut into an assessment."""
    settings = {"waterfall.fund.weights": "required-at-declaration"}
    ours = house("ice", bare("fo", "A", "D", "E"), "require A fo 10m", default("E", "fo", "4m"), settings=settings)
    ours.record(default("D", "fo", "36m"), "call-guarantee - fo; pay-guarantee A fo 20m; record-flow A fo 50m")
    ours.record("distribute-gains D fo; require A fo 20m", loss("D", "fo", "36m"))
    ours.record("record-loss E fo 0", loss("D", "fo", "40m"))
    assert ours.owed("loss-share") == figures(A="10m")


def test_a_refund_pays_no_last_cent_of_an_assessment_that_a_haircut_stands_in_for(house):
    """B's call is 10m once the recovery has met a part. What B had of the recovery is owed back beside its refund."""
    ours = house("ice", members("fo", B="10m"), bare("fo", "D"), default("D", "fo", "30m"), "call-guarantee - fo")
    ours.record("recover D fo 10m ref=p; record-flow B fo 50m; distribute-gains D fo; pay-guarantee B fo 9999999.99")
    ours.record("return-payment target=p reason=recalled")
    assert (ours.owed("refund"), ours.owed("clawback")) == (figures(B="9999999.99"), figures(B="10m"))


def test_a_recovery_cancels_the_latest_clawback_first_and_none_twice(house):
    """A owes back 2m from 4 February and 3m from the 5th, each in five business days."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "20m"), "recover D commodity 2m ref=p")
    ours.record("recover D commodity 3m ref=q; pay-redistribution A commodity 5m")
    ours.record("02-04 return-payment target=p reason=recalled; 02-05 return-payment target=q reason=recalled")
    ours.record("02-06 recover D commodity 1m")
    owed = ours.sums("obligations", "due", "outstanding", kind="clawback")
    assert {str(day): amount for day, amount in owed.items()} == {"2025-02-11": 2_000_000, "2025-02-12": 2_000_000}
    ours.record("recover D commodity 7m")
    assert (ours.owed("clawback"), ours.owed("redistribution")) == ({}, figures(A="3m"))


def test_a_larger_part_of_a_recovery_cancels_a_clawback_and_not_a_rise(house):
    """A has had 6m of the 8m. Its part falls to 5.25m with the first rise, and grows with the second."""
    ours = house("nasdaq", PAID, "recover D commodity 8m; pay-redistribution A commodity 6m; require B commodity 30m")
    ours.record(loss("D", "commodity", "72m"), CALL, "require A commodity 90m", loss("D", "commodity", "80m"))
    part = ours.sums("recoveries", "party")["A"]
    assert part > 5_250_000
    assert ours.owed("clawback")["A"] == 6_000_000 - part


def test_a_paid_assessment_that_falls_when_another_comes_in_is_refunded(house):
    """The fund's 14m left assessments of 18m each. B's arrears of 6m lower them to 15m."""
    ours = house("ice", members("fo", A="10m"), bare("fo", "B", "D", "F"), "require B fo 10m; contribute B fo 4m")
    ours.record(default("D", "fo", "50m"), "call-guarantee - fo; pay-guarantee A fo 18m; record-flow F fo 50m")
    ours.record("distribute-gains D fo; contribute B fo 6m; pay-guarantee B fo 1m")
    assert ours.owed("refund")["A"] == 3_000_000


# The fund's 10m and an assessment of 20m leave 10m.
SHORT = members("fo", A="10m") + bare("fo", "D", "F") + default("D", "fo", "40m")


def test_a_smaller_haircut_is_a_refund_although_a_recovery_has_met_part_of_the_assessment(house):
    ours = house("ice", SHORT, "recover D fo 5m; call-guarantee - fo; pay-guarantee A fo 15m")
    ours.record("record-flow A fo 50m; distribute-gains D fo", loss("D", "fo", "38m"))
    assert ours.owed("refund") == figures(A="2m")


def test_a_credit_with_a_larger_part_of_a_recovery_is_a_redistribution(house):
    """A's assessment rises by 3m, its haircut falls from 5m to 1.5m, and its part of the 8m rises from 4m to 6.5m."""
    ours = house("ice", SHORT, "call-guarantee - fo; pay-guarantee A fo 20m; record-flow A fo 9m; record-flow F fo 9m")
    ours.record("distribute-gains D fo; recover D fo 8m; pay-redistribution A fo 4m; require A fo 11.5m")
    ours.record(loss("D", "fo", "36m"))
    assert ours.owed("redistribution")["A"] == 3_000_000
