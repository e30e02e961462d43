"""Which defaults a `realise` runs again, and which round a late one joins. Figures are model-derived."""

from ledger.events.defaults import LayerApplied
from tests.rules.journals import RATES, bare, default, figures, loss, members

FUND = members("commodity", A="30m", B="10m") + bare("commodity", "D", "E")
# B has paid 4m of its 10m.
IN_ARREARS = FUND.replace("contribute B commodity 10m", "contribute B commodity 4m")


def test_arrears_reach_one_uncovered_cent_in_one_of_two_services(house):
    """The fund's 34m and guarantees of 40m leave a cent."""
    ours = house("nasdaq", IN_ARREARS, "admit D seafood; declare-default D; record-loss D seafood 0")
    ours.record(loss("D", "commodity", "74000000.01"), "contribute B commodity 6m; realise")
    assert ours.layers("D") == figures(fund="40m", guarantee="34000000.01")


def test_a_defaulters_balance_that_nobody_needs_reopens_no_later_default(house):
    """D's own money covers its loss. E's is covered too, and has no new figure."""
    ours = house("nasdaq", IN_ARREARS, "contribute D commodity 5m", default("D", "commodity", "1m"), "02-04")
    ours.record(default("E", "commodity", "42m"), "04-01 contribute B commodity 6m; realise")
    assert ours.layers("E") == figures(fund="34m", guarantee="8m")


def test_a_defaulters_replenishment_relieves_the_survivors_once_the_period_is_over(house):
    """1.9A.30. B has replaced the 4m that D took of its 10m, and has nothing in seafood."""
    ours = house("nasdaq", FUND, "admit B seafood", default("D", "commodity", "16m"), "contribute B commodity 4m")
    ours.record("02-05", default("B", "commodity", "20m"), "06-02 realise")
    assert ours.layers("B") == figures(defaulter="10m", fund="10m")


def test_capital_that_an_earlier_non_default_loss_gives_back_relieves_the_guarantees(house):
    """1.9A.11. Of the 10m, that loss took 6m before D's default, and turns out to need 2m."""
    ours = house("nasdaq", RATES, FUND, "fund-capital - commodity 10m tranche=senior")
    ours.record("record-non-default-loss - - 6m kind=investment currency=EUR ref=n; realise; 02-04")
    ours.record(default("D", "commodity", "50m"), "revise-non-default-loss - - 2m target=n; realise")
    assert ours.layers("D") == figures(fund="40m", senior="8m", guarantee="2m")


def test_a_haircut_goes_on_standing_in_for_an_assessment_when_there_is_no_new_figure(house):
    """Rule 913(a)(iv). The fund's 10m and an unpaid assessment of 20m leave 5m. The loss in cds stays open."""
    ours = house("ice", members("fo", A="10m"), bare("fo", "D"), bare("cds", "D"), "declare-default D")
    ours.record("record-loss D cds 1m", loss("D", "fo", "35m"), "call-guarantee - fo")
    ours.record("record-flow A fo 50m; distribute-gains D fo; realise")
    assert (ours.shares("gains-haircut"), ours.owed("guarantee")) == (figures(A="25m"), figures(A="20m"))


def test_what_a_defaulter_of_the_earlier_books_still_holds_goes_to_those_who_bore_its_loss(house):
    ours = house("nasdaq", "bring-forward-member OLD commodity required=2m; bring-forward OLD commodity 2m")
    ours.record("bring-forward-share A commodity 6m defaulter=OLD declared=2024-01-29 layer=fund; 02-04 realise")
    assert (ours.held(), ours.owed("redistribution")) == ({}, figures(A="2m"))


def test_a_default_that_is_declared_after_the_realisation_of_its_day_shares_the_proceeds(house):
    """ICE Rule 1103(e): 8m by shortfalls of 30m and 10m."""
    ours = house("ice", bare("fo", "D", "E"), "declare-default D; receive-insurance D fo 8m", loss("D", "fo", "30m"))
    ours.record(default("E", "fo", "10m"))
    assert ours.sums("waterfall", "defaulter", layer="insurance") == figures(D="6m", E="2m")


def test_a_draw_for_which_a_top_up_was_called_is_final_after_an_older_top_up_elsewhere(house):
    """D ranks first, but finds only the 4m that F has left."""
    ours = house("ice", members("fo", A="10m"), members("fx", A="10m"), bare("fo", "D", "F"), bare("fx", "D", "E"))
    ours.record("declare-default D; 02-04", default("E", "fx", "4m"), "request-replenishment - fx; 02-05")
    ours.record(default("F", "fo", "6m"), "request-replenishment - fo; record-loss D fx 0", loss("D", "fo", "8m"))
    assert (ours.layers("F"), ours.layers("D")) == (figures(fund="6m"), figures(fund="4m", assessment="4m"))


def test_a_loss_that_proves_nil_has_kept_no_leaver_for_a_default_of_the_same_realisation(house):
    """1.9A.40. Without D's period, B was to be released on 1 July."""
    ours = house("nasdaq", FUND, "06-16 notify-exit B; confirm-exit B; 06-25", default("D", "commodity", "4m"))
    ours.record("07-10 record-loss D commodity 0", default("E", "commodity", "8m"))
    assert ours.shares("fund") == figures(A="8m")


def test_a_loss_that_proves_nil_in_one_service_leaves_the_calls_of_the_other(house):
    ours = house("nasdaq", FUND, members("seafood", A="30m"), "admit D seafood; declare-default D")
    ours.record("record-loss D seafood 5m", loss("D", "commodity", "8m"), "request-replenishment - commodity")
    ours.record("request-replenishment - seafood", loss("D", "commodity", "0"))
    assert ours.sums("obligations", "service", "outstanding", kind="replenishment") == figures(seafood="5m")


def test_a_loss_that_proves_nil_cancels_the_calls_of_a_period_that_spans_the_markets(house):
    """The credit alone would leave A's call, since its requirement has risen."""
    ours = house("nasdaq-2012", RATES, FUND, default("D", "commodity", "8m"), "request-replenishment - commodity")
    ours.record("require A commodity 40m", loss("D", "commodity", "0"))
    assert ours.owed("replenishment") == {}


def test_a_realisation_is_posted_default_by_default_in_the_order_of_the_layers(house):
    ours = house("oslo", members("clearing", A="50m"), bare("clearing", "D", "E"))
    ours.record("fund-capital - clearing 2m tranche=equity; declare-default D; record-loss D clearing 5m")
    ours.record(default("E", "clearing", "5m"))
    posted = [f"{event.defaulter} {event.layer}" for event in ours.events(LayerApplied)]
    assert posted == ["D equity", "D fund", "E equity", "E fund"]


def test_under_the_first_revision_a_loss_that_proved_nil_kept_its_period(old_house):
    ours = old_house("nasdaq", FUND, default("D", "commodity", "4m"), loss("D", "commodity", "0"))
    assert [period.defaulters for period in ours.rows("interim")] == ["D"]
