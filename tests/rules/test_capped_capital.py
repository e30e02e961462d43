"""The caps on the house's capital over a day and a window (Oslo 5.2.1). Figures are model-derived."""

import pytest

from projections.explanations import explanations
from tests.rules.journals import RATES, bare, default, figures, loss, members

FUND = members("clearing", A="99m") + bare("clearing", "D", "E", "F", "G") + "fund-capital - - 200m tranche=equity\n"


def test_every_default_of_a_day_counts_against_the_window_and_explain_shows_both_caps(house):
    """D and E use 25m on one day, and F 30m on the next. That leaves 5m of the 60m."""
    ours = house("oslo", FUND, default("D", "clearing", "20m"), default("E", "clearing", "5m"))
    ours.record("02-04", default("F", "clearing", "30m"), "02-05", default("G", "clearing", "20m"))
    assert ours.shares("equity", defaulter="G") == figures(HOUSE="5m")
    [step] = explanations(ours.book.history(), member="HOUSE", defaulter="G", layer="equity", subject="share")
    assert [value for label, value in step.lines if "cap" in label] == ["NOK 30,000,000.00", "NOK 5,000,000.00"]


@pytest.mark.parametrize(("day", "equity"), [("04-01", "4m"), ("04-02", "30m")])
def test_a_default_that_is_realised_after_a_top_up_must_fit_the_windows_of_those_declared_after_it(house, day, equity):
    """The top-up makes the 30m of E and the 26m of F final. The thirty days that end on 1 April begin with D's."""
    ours = house("oslo", FUND, "03-03 declare-default D; 03-10", default("E", "clearing", "40m"))
    ours.record(day, default("F", "clearing", "26m"), "request-replenishment - clearing", loss("D", "clearing", "40m"))
    assert ours.shares("equity", defaulter="D") == figures(HOUSE=equity)


def test_a_cap_that_is_lowered_below_what_was_used_leaves_nothing_of_a_shared_tranche(house):
    window = {"waterfall.junior.cap_per_window": "5000000", "waterfall.junior.window_days": "30"}
    ours = house("nasdaq-2012", RATES, bare("financial", "D", "E"), settings=window)
    ours.record("fund-capital - - 20m tranche=junior", default("D", "financial", "4m"))
    ours.record("02-04 amend set=waterfall.junior.cap_per_window=2000000", default("E", "financial", "3m"))
    assert ours.layers("E") == figures(uncovered="3m")
