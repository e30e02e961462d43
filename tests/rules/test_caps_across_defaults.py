"""What one default's calls leave of a cap for another's, in its own period and later. Figures are model-derived."""

import pytest

from tests.rules.journals import ALONE, RATES, bare, default, figures, loss, members

CALL = "call-guarantee - commodity\n"
# D takes A's 30m, and calls 10m in its own period, which is over by April.
CALLED_BEFORE = ALONE + default("D", "commodity", "40m") + CALL + "04-01\n"


def guarantees(ours):
    return ours.sums("waterfall", "defaulter", layer="guarantee")


def test_what_was_called_before_a_period_leaves_its_cap_whole(house):
    """1.9A.28."""
    ours = house("nasdaq", CALLED_BEFORE, default("E", "commodity", "50m"), CALL)
    assert guarantees(ours) == figures(D="10m", E="30m")


def test_an_older_default_adds_to_its_earlier_call_what_the_open_period_has_left(house):
    """1.9A.28. E has called 25m of the 30m."""
    ours = house("nasdaq", CALLED_BEFORE, default("E", "commodity", "25m"), CALL, loss("D", "commodity", "60m"))
    assert guarantees(ours) == figures(D="15m", E="25m")


def test_an_older_default_uses_the_periods_cap_only_for_what_is_called_in_it_and_still_stands(house):
    """1.9A.28. D calls 12m more in E's period, of which a fall leaves 4m. The 8m that it regains are not yet called."""
    ours = house("nasdaq", CALLED_BEFORE, default("E", "commodity", "50m"), loss("D", "commodity", "52m"), CALL)
    assert guarantees(ours) == figures(D="22m", E="18m")
    ours.record(loss("D", "commodity", "44m"))
    assert guarantees(ours) == figures(D="14m", E="26m")
    ours.record(loss("D", "commodity", "52m"))
    assert guarantees(ours) == figures(D="22m", E="26m")


def test_an_older_defaults_allocation_takes_nothing_from_either_default_of_the_period(house):
    ours = house("nasdaq", ALONE, default("D", "commodity", "60m"), "04-01")
    ours.record(default("E", "commodity", "11m"), default("F", "commodity", "7m"))
    assert guarantees(ours) == figures(D="30m", E="11m", F="7m")


def test_an_older_defaults_call_and_a_peers_allocation_both_count(house):
    """1.9A.28. D calls 8m more in E's period, and E has 9m, which leaves 13m for F."""
    ours = house("nasdaq", CALLED_BEFORE, default("E", "commodity", "1m"), loss("D", "commodity", "48m"), CALL)
    ours.record(loss("E", "commodity", "9m"), default("F", "commodity", "50m"))
    assert guarantees(ours) == figures(D="18m", E="9m", F="13m")


def test_two_older_defaults_share_the_cap_of_the_period_in_which_they_would_be_called(house):
    """1.9A.28. Both are run again in F's period, where D's 21m leave 9m for E."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "50m"), "04-01", default("E", "commodity", "20m"))
    ours.record("06-02", default("F", "commodity", "1m"), loss("D", "commodity", "51m"))
    assert guarantees(ours) == figures(D="21m", E="9m", F="1m")


def test_a_default_realised_late_takes_the_cap_from_one_that_has_been_called(house):
    """D was declared first, so it has the fund and 25m of the cap of 30m."""
    ours = house("nasdaq", ALONE, "declare-default D; 02-05", default("E", "commodity", "60m"), CALL)
    ours.record(loss("D", "commodity", "55m"))
    assert guarantees(ours) == figures(D="25m", E="5m")


@pytest.mark.parametrize(("day", "assessed"), [("03-07", "10m"), ("03-10", "20m")])
def test_what_a_later_default_has_written_off_counts_up_to_the_last_day_of_the_window(house, day, assessed):
    """Three times 10m over five business days, of which the fifth is 7 March. E has given up 20m."""
    window = {"waterfall.assessment.cap_per_window": "3", "waterfall.assessment.window_business_days": "5"}
    ours = house("ice", members("fo", A="10m"), bare("fo", "D", "E"), "03-03 declare-default D", settings=window)
    ours.record(day, default("E", "fo", "99m"), "call-guarantee - fo; write-off A fo 20m kind=guarantee reason=unpaid")
    ours.record(loss("D", "fo", "99m"))
    assert ours.shares("assessment", defaulter="D") == figures(A=assessed)


FUND_OF_2012 = RATES + members("commodity", A="10m") + bare("commodity", "D", "E", "F")


def test_the_2012_cap_keeps_the_requirement_of_the_defaults_own_first_call(house):
    """8.4(a)."""
    ours = house("nasdaq-2012", FUND_OF_2012, default("D", "commodity", "15m"), CALL, "require A commodity 20m")
    ours.record(loss("D", "commodity", "40m"))
    assert ours.layers("D") == figures(fund="10m", guarantee="10m", uncovered="20m")


def test_the_2012_cap_falls_by_all_that_was_replenished_before_and_after_the_request(house):
    """8.4(b). 10m less 1m and 2m."""
    ours = house("nasdaq-2012", FUND_OF_2012, default("D", "commodity", "10m"), "contribute A commodity 1m")
    ours.record("request-replenishment - commodity; contribute A commodity 2m", loss("D", "commodity", "40m"))
    assert guarantees(ours) == figures(D="7m")


def test_of_two_open_periods_the_one_that_began_first_says_which_calls_count(house):
    """8.4. D's period ends on 4 May. Its 4m are called in E's, which F's overlaps, and E has 1m. So F has 5m of 10m."""
    ours = house("nasdaq-2012", FUND_OF_2012, default("D", "commodity", "14m"), "05-06", RATES)
    ours.record(default("E", "commodity", "1m"), CALL, "06-02", RATES, default("F", "commodity", "50m"))
    assert guarantees(ours) == figures(D="4m", E="1m", F="5m")


def test_a_cap_that_is_fixed_at_first_use_goes_by_the_houses_contribution_and_not_by_its_capital(house):
    """The house contributes for X, and owes that 5m once. D calls 2m, after capital of 1m, and leaves 3m for E."""
    settings = {
        "membership.house_contributes": "true",
        "categories.exempt.funded_by": "house",
        "waterfall.guarantee.cap_fixed_at_first_use": "true",
    }
    exempt = "admit X commodity category=exempt; require X commodity 5m; contribute HOUSE commodity 5m"
    ours = house("nasdaq", exempt, bare("commodity", "D", "E"), settings=settings)
    ours.record("fund-capital - commodity 1m tranche=junior", default("D", "commodity", "8m"))
    ours.record(default("E", "commodity", "9m"))
    assert guarantees(ours) == figures(D="2m", E="3m")
