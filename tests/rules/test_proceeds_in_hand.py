"""Insurance proceeds that wait in hand, when a default is run again (ICE Rule 1103(e)). Figures are model-derived."""

import pytest

from ledger.events.working import Figure, Working
from tests.rules.journals import bare, default, figures, loss, members

FUND = members("fo", A="100m", D="1m") + bare("fo", "E", "F") + "03-03\n"
TEN_DAYS = {"waterfall.insurance.relevant_days": "10"}
FOR_ANOTHER = "declare-default F; receive-insurance F fo 20m\n"


@pytest.mark.parametrize("first", ["0", "1m"])
@pytest.mark.parametrize(("day", "layer"), [("03-13", "insurance"), ("03-14", "fund")])
def test_a_rise_reaches_the_proceeds_of_a_later_default_only_within_the_relevant_period(house, first, day, layer):
    """D's own 1m covered its first figure. The tenth day is 13 March."""
    ours = house("ice", FUND, default("D", "fo", first), day, FOR_ANOTHER, loss("D", "fo", "8m"), settings=TEN_DAYS)
    assert ours.layers("D") == figures(defaulter="1m", **{layer: "7m"})


def test_a_default_is_not_too_old_for_proceeds_because_it_was_realised_with_one_that_is(house):
    ours = house(
        "ice", FUND, "declare-default D; record-loss D fo 1m; 03-10", default("E", "fo", "0"), settings=TEN_DAYS
    )
    ours.record("03-14", FOR_ANOTHER, loss("E", "fo", "7m"))
    assert ours.layers("E") == figures(insurance="7m")


def test_an_old_default_keeps_the_use_of_the_proceeds_that_its_first_figure_found(house):
    """The first figure took 11m of the 20m."""
    ours = house(
        "ice", FUND, "declare-default D; receive-insurance D fo 20m", loss("D", "fo", "12m"), settings=TEN_DAYS
    )
    ours.record("04-01", loss("D", "fo", "24m"))
    assert ours.layers("D") == figures(defaulter="1m", insurance="20m", fund="3m")


def test_what_the_first_default_leaves_of_its_proceeds_relieves_one_that_was_realised_before_it(house):
    ours = house("ice", FUND, "declare-default E; 03-04", default("F", "fo", "30m"), "receive-insurance E fo 25m")
    ours.record(loss("E", "fo", "10m"))
    assert (ours.layers("E"), ours.layers("F")) == (figures(insurance="10m"), figures(insurance="15m", fund="15m"))


@pytest.mark.parametrize("estimate", ["30m", "36m", "90m"])
def test_a_default_takes_of_the_proceeds_in_hand_only_what_its_late_ones_leave_whatever_the_estimate(house, estimate):
    """E has 30m of the 40m as a recovery, so its final figure needs 3m of the rest."""
    ours = house("ice", FUND, default("E", "fo", "30m"), "03-04 declare-default F; receive-insurance F fo 40m")
    ours.record(loss("E", "fo", estimate), loss("E", "fo", "33m"))
    assert ours.layers("E") == figures(insurance="3m", fund="30m")


@pytest.mark.parametrize(("final", "taken"), [("37m", {"INSURER": "6m"}), ("55m", {"INSURER": "10m"}), ("29m", {})])
def test_a_default_that_had_late_proceeds_takes_of_those_in_hand_only_what_it_then_lacks(house, final, taken):
    """D's own 1m left 30m, which came back out of the 40m. The other 10m are in hand."""
    ours = house("ice", FUND, default("D", "fo", "31m"), "03-04 declare-default F; receive-insurance F fo 40m")
    ours.record(loss("D", "fo", final))
    assert ours.shares("insurance") == figures(**taken)


def test_a_fall_in_one_default_does_not_offset_the_rise_of_another_that_was_realised_with_it(house):
    """D and E had 10m and 20m of the 40m as recoveries. E's rise is 6m."""
    ours = house("ice", FUND, "declare-default D; record-loss D fo 11m; 03-04", default("E", "fo", "20m"))
    ours.record("03-05 declare-default F; receive-insurance F fo 40m; record-loss D fo 1m", loss("E", "fo", "26m"))
    assert ours.shares("insurance") == figures(INSURER="6m")


def test_a_rise_reaches_proceeds_that_are_in_hand_under_another_category(house):
    """Rule 1103(e)(ii). E has 30m of F's 40m as a recovery, and its rise takes 6m of the rest."""
    ours = house("ice", FUND, bare("fx", "F"), default("E", "fo", "30m"), "03-04 declare-default F")
    ours.record("receive-insurance F fx 40m", loss("E", "fo", "36m"))
    assert ours.layers("E") == figures(insurance="6m", fund="30m")


def test_what_a_default_lacks_after_late_proceeds_is_added_up_over_its_categories(house):
    """The capital of 4m covered fx. E has had 20m and 10m for fo, and that loss rises by 6m while the other halves."""
    ours = house("ice", FUND, "admit E fx; fund-capital - fx 4m tranche=initial; declare-default E")
    ours.record("record-loss E fo 30m", loss("E", "fx", "4m"), "receive-insurance E fo 20m; 03-04 declare-default F")
    ours.record("receive-insurance F fo 25m; record-loss E fx 2m", loss("E", "fo", "36m"))
    assert ours.layers("E") == figures(initial="2m", insurance="6m", fund="30m")


def test_explain_shows_all_the_proceeds_in_hand_to_a_default_that_has_had_none(house):
    ours = house("ice", FUND, default("D", "fo", "1m"), "03-04", FOR_ANOTHER, loss("D", "fo", "8m"))
    [step] = (step for step in ours.events(Working) if step.step == "insurance")
    assert Figure(key="proceeds-in-hand", currency="USD", amount=2_000_000_000) in step.inputs


def test_an_empty_account_of_the_insurers_asks_for_no_rate_of_a_default_with_late_proceeds(house):
    """F has used up the dollars. E's loss and its late proceeds are in euros."""
    ours = house("ice", FUND, members("cds", B="50m"), "admit E cds", FOR_ANOTHER, loss("F", "fo", "20m"), "03-04")
    ours.record(default("E", "cds", "30m"), "receive-insurance E cds 10m", loss("E", "cds", "36m"))
    assert ours.layers("E") == figures(fund="36m")


@pytest.mark.parametrize("estimate", ["1m", "50m"])
def test_an_estimate_in_another_category_leaves_the_use_of_proceeds_in_hand_as_it_was(house, estimate):
    """E's own 10m and 30m of F's proceeds met its first loss. A further 2m is all that it takes of the rest."""
    ours = house("ice", FUND, members("fx", E="10m"), default("E", "fo", "40m"), "03-04 declare-default F")
    ours.record("receive-insurance F fo 50m", loss("E", "fx", estimate), loss("E", "fx", "2m"))
    assert ours.shares("insurance") == figures(INSURER="2m")
