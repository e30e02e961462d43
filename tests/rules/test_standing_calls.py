"""Guarantees and assessments that have been called, when the loss or the members change. Figures are model-derived."""

import pytest

from tests.rules.journals import RATES, bare, default, figures, loss, members, number

CALL = "call-guarantee - commodity\n"
FUND = members("commodity", A="30m", B="10m") + bare("commodity", "D", "E")
# ICE: A has a requirement of 10m and no money in the fund, and B has no requirement yet.
ONLY_A = bare("fo", "A", "B", "D") + "require A fo 10m\n"


def test_a_call_stands_when_no_survivor_is_left(house):
    """1.9A.27. A was called for 20m before its own default, and takes no part of the further 5m."""
    ours = house("nasdaq", members("commodity", A="30m"), bare("commodity", "D"), default("D", "commodity", "50m"))
    ours.record(CALL, "declare-default A", loss("D", "commodity", "55m"))
    assert ours.layers("D") == figures(fund="30m", guarantee="20m", uncovered="5m")


def test_two_calls_on_the_same_requirements_are_rounded_as_one_sum(house):
    """A third of 200.00 is 66.67 twice and 66.66. Two calls of 100.00, rounded apart, would give A both spare cents."""
    ours = house("ice", bare("fo", "A", "B", "C", "D"), "require A fo 1m; require B fo 1m; require C fo 1m")
    ours.record(default("D", "fo", "100"), "call-guarantee - fo", loss("D", "fo", "200"))
    assert ours.shares("assessment") == figures(A="66.67", B="66.67", C="66.66")


def test_what_a_fall_has_cancelled_is_shared_by_the_newest_requirements_when_the_loss_rises_again(house):
    """8m are called at 30 to 10, and 10m equally. The fall leaves 4m of the second call, so A has 8m and B 4m.

    The 8m of the rise go by 30 to 90.
    """
    ours = house("nasdaq", FUND, default("D", "commodity", "48m"), CALL, "require B commodity 30m")
    ours.record(loss("D", "commodity", "58m"), CALL, loss("D", "commodity", "52m"))
    assert ours.shares("guarantee") == figures(A="8m", B="4m")
    ours.record("require B commodity 90m", loss("D", "commodity", "60m"))
    assert ours.shares("guarantee") == figures(A="10m", B="10m")


def test_a_member_without_a_requirement_at_the_first_call_shares_only_the_further_loss(house):
    """A is called for the first 6m alone. The rises of 4m and 2m are split equally."""
    ours = house("ice", ONLY_A, default("D", "fo", "6m"), "call-guarantee - fo; require B fo 10m")
    ours.record(loss("D", "fo", "10m"), "call-guarantee - fo", loss("D", "fo", "12m"))
    assert ours.shares("assessment") == figures(A="9m", B="3m")


def test_a_priority_group_may_have_had_no_requirement_at_the_first_call(house):
    """A comes first, up to twice its 10m. B is called later for the other 7m, and bears the rise of 2m."""
    ours = house("ice", ONLY_A, "declare-default D; set-priority A fo defaulter=D rank=1", loss("D", "fo", "27m"))
    ours.record("call-guarantee - fo; require B fo 10m; call-guarantee - fo", loss("D", "fo", "29m"))
    assert ours.shares("assessment") == figures(A="20m", B="9m")


def test_a_call_made_while_a_figure_waits_and_the_requirement_is_nil_is_weighed_by_the_next_run(house):
    """A is the only survivor, and each figure is within twice its requirement of 10m."""
    ours = house("ice", ONLY_A, default("D", "fo", "5m"), "require A fo 0; record-loss D fo 8m; call-guarantee - fo")
    ours.record("require A fo 10m; realise; call-guarantee - fo", loss("D", "fo", "9m"))
    assert ours.shares("assessment") == figures(A="9m")


def test_an_assessment_can_be_written_off_in_the_first_of_two_priority_groups(house):
    """Of 27m, A is called for its cap of 20m and B for 7m. The 3m written off pass to no other member."""
    ours = house("ice", ONLY_A, "require B fo 10m; declare-default D; set-priority A fo defaulter=D rank=1")
    ours.record(loss("D", "fo", "27m"), "call-guarantee - fo; write-off A fo 3m kind=guarantee reason=unpaid")
    assert (ours.shares("assessment"), ours.shares("uncovered")) == (figures(A="17m", B="7m"), figures(HOUSE="3m"))


def test_a_call_stands_on_the_cap_of_its_own_day_after_a_later_call_on_a_lower_one(house):
    """1.9A.28. D calls 6m and 2m, and E 15m and 5m. Each rise of 2m is split equally, and A's new cap cuts its half."""
    ours = house("nasdaq", FUND, default("D", "commodity", "48m"), default("E", "commodity", "20m"), CALL)
    ours.record("require A commodity 10m", loss("E", "commodity", "22m"), CALL, loss("E", "commodity", "24m"))
    assert ours.shares("guarantee", defaulter="E") == figures(A="15m", B="7m")


def test_a_higher_cap_brings_in_no_more_than_is_uncovered(house):
    """1.9A.28. E's 14m go 12m to A and 2m to B, of whose 5m D has used 4m. B's higher cap lets the other 1m through."""
    ours = house("nasdaq", FUND, default("D", "commodity", "56m"), CALL, "require B commodity 5m")
    ours.record(default("E", "commodity", "14m"), CALL, "require B commodity 30m; realise")
    assert ours.sums("waterfall", "party", defaulter="E") == figures(A="12m", B="2m")


@pytest.mark.parametrize(
    ("change", "a", "b"),
    [("", "12m", "4m"), ("require A seafood 70m", "13m", "3m"), ("declare-default B", "14m", "2m")],
    ids=["unchanged", "weighs-less", "in-default"],
)
def test_a_write_off_weighs_what_is_not_yet_called_in_another_service_as_any_run_does(house, change, a, b):
    """In seafood 6m and 2m are called. The further 8m go by 30 to 10, by 70 to 10, or to A alone."""
    ours = house("nasdaq", FUND, members("seafood", A="30m", B="10m"), bare("seafood", "D"), "declare-default D")
    ours.record("record-loss D commodity 48m", loss("D", "seafood", "48m"), CALL, "call-guarantee - seafood")
    ours.record(loss("D", "seafood", "56m"), change, "write-off B commodity 1m kind=guarantee reason=unpaid")
    assert ours.shares("guarantee", service="seafood") == figures(A=a, B=b)


def test_a_write_off_leaves_a_share_in_another_service_that_was_never_called(house):
    """In seafood 8m are split 30 to 10."""
    ours = house("nasdaq", FUND, members("seafood", A="30m", B="10m"), bare("seafood", "D"), "declare-default D")
    ours.record("record-loss D commodity 48m", loss("D", "seafood", "48m"), CALL)
    ours.record("write-off B commodity 1m kind=guarantee reason=unpaid")
    assert ours.shares("guarantee", service="seafood") == figures(A="6m", B="2m")


def test_a_haircut_leaves_the_assessments_of_a_later_default_as_they_are_allocated(house):
    """Rule 914. D's 90m leave 10m after assessments of 80m. E's 12m were last split equally, and are not yet called."""
    ours = house("ice", bare("fo", "A", "B", "D", "E"), "require A fo 30m; require B fo 10m", default("D", "fo", "90m"))
    ours.record("call-guarantee - fo; pay-guarantee A fo 60m; pay-guarantee B fo 20m", default("E", "fo", "8m"))
    ours.record("require A fo 10m", loss("E", "fo", "12m"), "record-flow A fo 50m; distribute-gains D fo")
    assert ours.sums("waterfall", "party", defaulter="E") == figures(A="6m", B="6m")
    assert ours.shares("gains-haircut") == figures(A="10m")


MET = default("D", "commodity", "60m") + "recover D commodity 20m\n"


def test_a_guarantee_that_a_recovery_met_before_any_request_leaves_the_cap_whole(house):
    """1.9A.28 caps what is requested."""
    ours = house("nasdaq", FUND, MET, "02-10", default("E", "commodity", "50m"), CALL)
    assert ours.owed("guarantee") == figures(A="30m", B="10m")
    assert ours.layers("E") == figures(guarantee="40m", uncovered="10m")


def test_a_recovery_before_the_request_frees_the_cap_for_a_default_that_is_already_realised(house):
    ours = house("nasdaq", FUND, default("D", "commodity", "60m"), default("E", "commodity", "50m"))
    ours.record("recover D commodity 20m", CALL)
    assert ours.owed("guarantee") == figures(A="30m", B="10m")


def test_a_guarantee_that_a_recovery_no_longer_meets_is_called_within_the_cap(house):
    """D's loss rises to 100m. The recovery makes good the 20m that are uncovered, and D needs the whole cap."""
    ours = house("nasdaq", FUND, MET, default("E", "commodity", "50m"), loss("D", "commodity", "100m"), CALL)
    assert (ours.owed("guarantee"), ours.owed("clawback")) == (figures(A="30m", B="10m"), {})
    assert ours.layers("E") == figures(uncovered="50m")


@pytest.mark.parametrize("paid", ["", "pay-guarantee A commodity 15m; pay-guarantee B commodity 5m"])
def test_what_a_fall_has_cut_is_called_again_on_the_newer_requirements(house, paid):
    """8m stand at 3 to 1. The next 12m, and the 10m after them, are equal, whether or not a refund meets them."""
    ours = house("nasdaq", FUND, default("D", "commodity", "60m"), CALL, paid, loss("D", "commodity", "48m"))
    ours.record("require B commodity 30m", loss("D", "commodity", "60m"), loss("D", "commodity", "60m"), CALL)
    assert ours.shares("guarantee") == figures(A="12m", B="8m")
    ours.record(loss("D", "commodity", "70m"))
    assert ours.shares("guarantee") == figures(A="17m", B="13m")


def test_a_guarantee_that_is_set_off_against_another_layers_recovery_still_counts_against_the_cap(house):
    """E's 10m of replenished money come back first, and pay 10m of its uncalled guarantee of 30m."""
    ours = house("nasdaq", members("commodity", A="30m"), bare("commodity", "D", "E", "F"))
    ours.record(default("D", "commodity", "30m"), "contribute A commodity 10m", default("E", "commodity", "40m"))
    ours.record("recover E commodity 10m", default("F", "commodity", "5m"))
    assert ours.layers("F") == figures(uncovered="5m")


def test_a_recovery_that_an_estimate_moves_away_meets_the_same_guarantee_again(house):
    """Of 50m, A was paid 30m and 20m met its guarantee. At 70m its share is 40m, so 10m meet a guarantee of 30m."""
    ours = house("nasdaq", members("commodity", A="30m"), bare("commodity", "D"), default("D", "commodity", "50m"))
    ours.record("recover D commodity 50m; pay-redistribution A commodity 30m")
    ours.record(loss("D", "commodity", "200m"), loss("D", "commodity", "70m"))
    assert (ours.sums("defaults", "defaulter", "uncalled"), ours.owed("clawback")) == (figures(D="20m"), {})


def test_a_later_call_that_a_fall_cancels_moves_no_cent_of_the_first(house):
    """What is left of the first call is split by its equal requirements, and ties go to the lower ids."""
    ours = house("ice", bare("fo", "A", "B", "C", "D"), "require A fo 1m; require B fo 1m; require C fo 1m")
    ours.record(default("D", "fo", "200"), "call-guarantee - fo; require A fo 0.5m", loss("D", "fo", "300"))
    ours.record("call-guarantee - fo", loss("D", "fo", "100.01"))
    assert ours.shares("assessment") == figures(A="33.34", B="33.34", C="33.33")


@pytest.mark.parametrize("estimate", ["", loss("D", "fo", "500")], ids=["alone", "after-an-estimate"])
def test_a_rise_that_a_refund_meets_is_weighed_again_in_the_same_run(house, estimate):
    """C had paid more than the fall left of its call. Nothing may be left for the next figure to move."""
    ours = house("ice", bare("fo", "A", "B", "C", "D"), "require A fo 3m; require B fo 2m; require C fo 1m")
    ours.record(default("D", "fo", "120"), "call-guarantee - fo; pay-guarantee C fo 17", loss("D", "fo", "90"))
    ours.record("declare-default B", estimate, loss("D", "fo", "110.01"))
    first = ours.shares("assessment")
    ours.record(loss("D", "fo", "110.01"))
    assert ours.shares("assessment") == first == figures(A="60.01", B="30", C="20")


def test_a_members_default_passes_no_cut_of_another_to_a_third(house):
    """1.9A.28. D has used 11m of each cap. E's 25m go 5m, 10m and 10m, and A's cap cuts 4m."""
    ours = house("nasdaq", members("commodity", A="30m", B="30m", C="30m"), bare("commodity", "D", "E"))
    ours.record(default("D", "commodity", "123m"), CALL, "require A commodity 12m; require B commodity 24m")
    ours.record("require C commodity 24m", default("E", "commodity", "25m"), CALL, "declare-default B; realise")
    assert ours.shares("guarantee", defaulter="E") == figures(A="1m", B="10m", C="10m")


def test_defaults_of_one_day_that_depend_on_each_other_through_a_recovery_are_settled_in_one_run(house):
    """D and E share 10m of refilled capital by what the guarantees leave, and E's guarantee is what D's recovery frees.

    With x for that, D lacks 20m and E 30m - x. So x = 18m - (20m - 10m * 20m / (50m - x)), and x = 24m - 476 ** 0.5 m.
    """
    ours = house("nasdaq-2012", RATES, members("commodity", A="10m"), bare("commodity", "D", "E", "F"))
    ours.record("fund-capital - - 100m tranche=junior", default("F", "commodity", "20m"))
    ours.record("fund-capital - - 100m tranche=junior; 02-04 declare-default D; declare-default E")
    ours.record("record-loss D commodity 30m", loss("E", "commodity", "30m"), "recover D commodity 18m; realise")
    assert abs(ours.shares("guarantee", defaulter="E")["A"] - number("2182575.77")) <= number("0.02")


def test_a_recovery_that_met_a_share_which_has_fallen_is_owed_as_a_redistribution(house):
    """The 20m had met the guarantees. On the lower figure they repay the fund."""
    ours = house("nasdaq", FUND, MET, loss("D", "commodity", "40m"))
    assert (ours.owed("redistribution"), ours.owed("refund")) == (figures(A="15m", B="5m"), {})
