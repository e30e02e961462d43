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
