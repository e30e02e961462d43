"""Replenished money and refills when a loss is revised, under 1.9A.25(vi), (viii), .30 and .31.

Figures are model-derived.
"""

import pytest

from ledger.derived.interim import fenced_lots
from tests.rules.journals import ALONE, BOND, bare, default, figures, loss, members, release

# D takes A's 30m, and A puts it back. The next default has 30m of guarantee before it reaches that money.
CALLED = ALONE + default("D", "commodity", "30m") + "request-replenishment - commodity\n"
REPLENISHED = CALLED + "contribute A commodity 30m; 02-10\n"
CALL = "call-guarantee - commodity"
JUNIOR = "fund-capital - commodity {} tranche=junior\n".format


def test_an_increase_takes_no_replenished_money_that_has_been_released(house):
    """E now needs 20m of the replenishment, of which A has only 5m left."""
    ours = house("nasdaq", REPLENISHED, default("E", "commodity", "30m"), CALL, "require A commodity 5m")
    ours.record(release("A", "commodity", "25m"), loss("E", "commodity", "50m"))
    assert ours.layers("E") == figures(guarantee="30m", replenished_fund="5m", uncovered="15m")
    assert (ours.held(), ours.owed("loss-share")) == ({}, {})


def test_a_replenishment_that_has_lost_value_serves_for_what_it_is_worth(house):
    """The bonds are worth 20m. E takes 5m of that, and F the rest."""
    ours = house("nasdaq", CALLED, BOND, "deposit-asset A commodity 30m asset=BOND")
    ours.record("set-price asset=BOND price=0.5; contribute A commodity 5m")
    ours.record("declare-default E; record-loss E commodity 35m", default("F", "commodity", "99m"))
    assert ours.sums("waterfall", "defaulter", layer="replenished-fund") == figures(E="5m", F="15m")
    assert (ours.held(), ours.owed("loss-share")) == ({}, {})


def test_what_is_left_of_a_replenishment_that_has_lost_value_is_not_made_good_by_a_debt(house):
    ours = house("nasdaq", CALLED, BOND, "deposit-asset A commodity 30m asset=BOND; set-price asset=BOND price=0.5")
    ours.record(default("E", "commodity", "35m"))
    assert (ours.held(), ours.owed("loss-share")) == (figures(A="10m"), {})


def test_an_increase_that_first_reaches_replenished_money_takes_it_from_the_next_default(house):
    """A also has 7m that is no replenishment, paid in after E. Of E's 40m they bear 7m, and the guarantee 30m."""
    ours = house("nasdaq", REPLENISHED, default("E", "commodity", "30m"), "contribute A commodity 7m")
    ours.record(default("F", "commodity", "50m"), loss("E", "commodity", "40m"))
    assert ours.layers("F") == figures(replenished_fund="27m", uncovered="23m")


def test_replenished_money_that_was_all_taken_and_comes_back_ranks_last_again(house):
    ours = house("nasdaq", REPLENISHED, default("E", "commodity", "60m"), "contribute A commodity 7m")
    ours.record(default("F", "commodity", "50m"), loss("E", "commodity", "50m"))
    assert ours.layers("F") == figures(fund="7m", replenished_fund="10m", uncovered="33m")


@pytest.mark.parametrize(
    ("revised", "left"),
    [
        ("35m", figures(fund="5m", guarantee="5m", replenished_fund="5m", uncovered="84m")),
        ("50m", figures(replenished_fund="5m", uncovered="94m")),
    ],
)
def test_an_increase_takes_an_excess_before_the_next_default_does(house, revised, left):
    """A has 5m of its replenishment left, and pays 40m above its requirement of 5m. E ranks before F for those."""
    ours = house("nasdaq", REPLENISHED, default("E", "commodity", "30m"), CALL, "require A commodity 5m")
    ours.record(release("A", "commodity", "25m"), "contribute A commodity 40m", default("F", "commodity", "99m"))
    ours.record(loss("E", "commodity", revised))
    assert ours.layers("F") == left


def test_a_default_within_a_period_finds_replenished_money_fenced_after_it_has_ended(house):
    """F is declared on 3 February, and realised after the period's end on 5 March."""
    ours = house("nasdaq", CALLED, "contribute A commodity 30m; declare-default F; 03-04 declare-default E")
    ours.record("03-10", loss("F", "commodity", "10m"), "03-11", loss("E", "commodity", "1m"))
    ours.record(loss("F", "commodity", "12m"))
    assert ours.layers("F") == figures(guarantee="12m")


def test_a_period_that_is_open_in_one_service_fences_nothing_in_another(house):
    """D opened both periods. E has kept only that of seafood open, where ten members have replenished."""
    names = {f"M{n}": "1m" for n in range(10)}
    ours = house("nasdaq", "amend set=services.seafood.minimum=0", bare("commodity", "D", "F"))
    ours.record(members("commodity", **names), members("seafood", **names))
    ours.record(bare("seafood", "D", "E", "F"), "declare-default D; record-loss D commodity 10m")
    ours.record(loss("D", "seafood", "10m"), "request-replenishment - commodity; request-replenishment - seafood")
    ours.record(*(f"contribute {name} {service} 1m" for name in names for service in ("commodity", "seafood")))
    ours.record("03-03", default("E", "seafood", "1m"), "03-10 declare-default F; record-loss F commodity 10m")
    ours.record(loss("F", "seafood", "19m"))
    assert ours.layers("F", service="commodity") == figures(fund="10m")
    assert ours.layers("F", service="seafood") == figures(guarantee="9m", replenished_fund="10m")


class TestOnceTheWindowHasClosed:
    """D and E took 10m of junior capital each. D's window closed on 5 March, and E keeps the period open."""

    @pytest.fixture
    def ours(self, house):
        first = default("D", "commodity", "10m")
        return house("nasdaq", ALONE, JUNIOR("20m"), first, "03-03", default("E", "commodity", "10m"), "03-10")

    def test_a_credit_to_junior_capital_opens_no_other(self, ours):
        ours.record(loss("E", "commodity", "6m"), JUNIOR("5m"))
        assert ours.held("ring_fenced") == {}

    def test_an_increase_opens_another_although_a_later_default_takes_less(self, house):
        ours = house("nasdaq", ALONE, JUNIOR("20m"), default("D", "commodity", "5m"))
        ours.record("03-03", default("E", "commodity", "5m"), "03-10 record-loss D commodity 10m")
        ours.record(loss("E", "commodity", "3m"), JUNIOR("4m"))
        assert ours.held("ring_fenced") == figures(HOUSE="4m")

    def test_the_houses_part_of_a_cash_call_opens_no_other(self, ours):
        """Schedule 4. The fund and the guarantee bear 60m of F's loss, and the new money the rest."""
        ours.record(default("F", "commodity", "65m"), "call-guarantee - commodity; pay-guarantee A commodity 30m")
        ours.record("open-vote F commodity; vote A commodity choice=for; close-vote F commodity")
        ours.record("pay-cash-call HOUSE commodity 20m; realise", JUNIOR("4m"))
        assert (ours.shares("cash-call-junior"), ours.held("ring_fenced")) == (figures(HOUSE="5m"), {})


def test_a_refill_for_two_defaults_realised_together_names_the_later(house):
    ours = house("nasdaq", ALONE, JUNIOR("20m"), "declare-default D; record-loss D commodity 5m")
    ours.record(default("E", "commodity", "3m"))
    assert ours.sums("obligations", "cause", kind="capital-refill") == figures(E="8m")


def test_a_revision_that_only_moves_a_default_to_refilled_capital_does_not_make_it_the_cause(house):
    """D takes the 5m that E had of the original capital, and E as much of the refill."""
    ours = house("nasdaq", bare("commodity", "D", "E"), JUNIOR("20m"), default("D", "commodity", "15m"), JUNIOR("15m"))
    ours.record(default("E", "commodity", "5m"), JUNIOR("5m"), loss("D", "commodity", "20m"))
    assert ours.layers("E") == figures(replenished_junior="5m")
    assert ours.sums("obligations", "cause", "outstanding", kind="capital-refill") == figures(D="5m")


def test_a_top_up_serves_an_earlier_default_that_did_not_cause_it(house):
    """Oslo 5.2.7. E's loss is found first, and takes all that A has."""
    ours = house("oslo", members("clearing", A="10m"), bare("clearing", "D", "E"), "declare-default D")
    ours.record(default("E", "clearing", "10m"), "request-replenishment - clearing; contribute A clearing 10m")
    ours.record(loss("D", "clearing", "4m"))
    assert (ours.held(), ours.owed("loss-share")) == (figures(A="6m"), {})


def test_a_replenishment_that_came_after_both_defaults_serves_the_subsequent_one_alone(house):
    """A has paid in 75m net, of which 44m is ordinary money. D takes that, and 1m of the guarantee that the period
    allows. E takes the other 39m of it, and 6m of what was replenished.
    """
    ours = house("nasdaq", ALONE, "contribute A commodity 15m", default("D", "commodity", "10m"))
    ours.record(release("A", "commodity", "5m"), "require A commodity 40m; request-replenishment - commodity")
    ours.record(
        "contribute A commodity 10m", default("E", "commodity", "70m"), CALL, "request-replenishment - commodity"
    )
    ours.record("contribute A commodity 30m; require A commodity 31m", release("A", "commodity", "9m", ref="again"))
    ours.record("contribute A commodity 4m; record-loss D commodity 45m", loss("E", "commodity", "45m"))
    assert (ours.layers("D"), ours.layers("E")) == (
        figures(fund="44m", guarantee="1m"),
        figures(guarantee="39m", replenished_fund="6m"),
    )
    assert ours.held("ring_fenced")["A"] - ours.owed("loss-share").get("A", 0) == 25_000_000


def test_under_the_first_revision_no_more_is_owed_than_a_revision_takes_from_the_account_in_all(old_house):
    """D takes 5m that A has had released, and E gives back 4m of replenished money. They are netted."""
    ours = old_house("nasdaq", ALONE, "contribute A commodity 10m", default("D", "commodity", "5m"))
    ours.record(release("A", "commodity", "5m"), "amend set=replenishment.max_percent=200")
    ours.record("request-replenishment - commodity percent=200")
    ours.record("contribute A commodity 30m", default("E", "commodity", "100m"))
    ours.record("record-loss D commodity 40m", loss("E", "commodity", "66m"))
    assert (ours.held(), ours.owed("loss-share")) == (figures(A="20m"), figures(A="1m"))


def test_a_defaulters_replenishment_stays_fenced_while_a_later_default_extends_the_period(house):
    """D's period would end on 5 March, and F extends it to 22 March. A's 30m answers its own loss only under (vi)."""
    ours = house("nasdaq", REPLENISHED, default("A", "commodity", "50m"), "02-20", default("F", "commodity", "1m"))
    ours.record("03-10 realise; realise")
    assert ours.layers("A") == figures(replenished_defaulter="30m", uncovered="20m")
    assert ours.owed("loss-share") == {}


def test_what_is_replenished_after_a_later_default_never_serves_the_first_as_ordinary_money(house):
    """1.9A.30. D leaves 40m uncovered, and E has 5m of the replenishment."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "100m"), default("E", "commodity", "5m"))
    ours.record("request-replenishment - commodity; contribute A commodity 30m; realise")
    assert ours.layers("D") == figures(fund="30m", guarantee="30m", uncovered="40m")
    assert ours.layers("E") == figures(replenished_fund="5m")


def test_under_the_first_revision_replenished_money_that_has_been_released_is_owed(old_house):
    ours = old_house("nasdaq", REPLENISHED, default("E", "commodity", "30m"), CALL, "require A commodity 5m")
    ours.record(release("A", "commodity", "25m"), loss("E", "commodity", "50m"))
    assert (ours.held(), ours.owed("loss-share")) == ({}, figures(A="15m"))


def test_no_more_is_ring_fenced_than_a_fallen_price_leaves(house):
    ours = house("nasdaq", ALONE, default("D", "commodity", "30m"), "request-replenishment - commodity", BOND)
    ours.record("deposit-asset A commodity 30m asset=BOND; 02-04 set-price asset=BOND price=0.5")
    assert ours.held("ring_fenced") == figures(A="15m")


def test_the_last_cent_of_a_replenishment_keeps_its_fence_while_its_period_lasts(house):
    ours = house("nasdaq", REPLENISHED, default("E", "commodity", "59999999.99"))
    assert ours.held("ring_fenced") == figures(A="0.01")
    state = ours.book.history(ours.as_of).state
    assert fenced_lots(state, state.account("A", "commodity"), periods={}) == {}


def test_unasked_money_is_a_replenishment_even_after_a_first_part_of_it_has_been_drawn(house):
    """1.9A.30 allows 30m. E takes the first 10m, and the next 20m still replace what D took."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "60m"), "contribute A commodity 10m")
    ours.record(default("E", "commodity", "50m"), "contribute A commodity 20m; realise")
    assert ours.layers("E") == figures(replenished_fund="30m", uncovered="20m")


def test_an_older_periods_unpaid_call_leaves_what_replaces_a_new_draw_fenced(house):
    """A still owes 10m from D's period. Of its 30m those are arrears, and the other 20m replace what E took."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "10m"), "request-replenishment - commodity; 06-02")
    ours.record(default("E", "commodity", "20m"), "contribute A commodity 30m")
    assert ours.held("ring_fenced") == figures(A="20m")


def test_a_defaulters_replenishment_ranks_last_again_when_a_late_figure_reopens_the_period(house):
    """The period was to end on 5 March, when E is declared. A, declared after that, is realised first."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "10m"), "contribute A commodity 10m")
    ours.record("03-05 declare-default E; 03-07", default("A", "commodity", "50m"), loss("E", "commodity", "1m"))
    assert ours.layers("A") == figures(defaulter="20m", replenished_defaulter="10m", uncovered="20m")


def test_a_default_realised_beside_a_loss_that_proves_nil_opens_its_own_refill_window(house):
    """It runs to 12 March. That of D's estimate would have closed on 5 March."""
    ours = house("nasdaq", ALONE, "fund-capital - commodity 9m tranche=junior", default("D", "commodity", "4m"))
    ours.record("02-10 record-loss D commodity 0", default("E", "commodity", "3m"))
    ours.record("fund-capital - commodity 3m tranche=junior; 03-07")
    assert ours.held("ring_fenced") == figures(HOUSE="3m")


def test_a_rise_by_a_percentage_is_fenced_even_if_its_call_was_cancelled(house):
    """1.9A.30(ii). E's loss proves nil, and with it the call for D's 10m and the rise of 9m."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "10m"), default("E", "commodity", "1m"))
    ours.record("request-replenishment - commodity percent=130", loss("E", "commodity", "0"))
    ours.record("contribute A commodity 19m")
    assert ours.held("ring_fenced") == figures(A="19m")


def test_a_survivors_replenishment_ranks_last_again_when_a_late_figure_reopens_the_period(house):
    """F is realised first, and takes it as ordinary money."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "60m"), "contribute A commodity 10m")
    ours.record("03-05 declare-default E; 03-07", default("F", "commodity", "50m"), loss("E", "commodity", "50m"))
    assert ours.layers("E") == figures(replenished_fund="10m", uncovered="40m")
