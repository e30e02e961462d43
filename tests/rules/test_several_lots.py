"""What an account has left in each rank, when defaults draw on it one after another. Figures are model-derived."""

from tests.rules.journals import ALONE, BOND, RATES, bare, default, figures, loss, members

FUND = members("commodity", A="30m", B="10m") + bare("commodity", "D", "E")
BONDS = "deposit-asset {} commodity {} asset=BOND\n".format
PRICE = "set-price asset=BOND price={}\n".format


def test_the_haircut_on_a_replenishment_leaves_its_weight_alone(house):
    """B's bonds count for 10m, and their other 2.5m are ordinary money. Guarantees of 40m then leave 8m."""
    ours = house("nasdaq", FUND, BOND.replace("haircut=0", "haircut=20"), default("D", "commodity", "40m"))
    ours.record("contribute A commodity 30m", BONDS("B", "12.5m"), default("E", "commodity", "50.5m"))
    assert ours.shares("replenished-fund") == figures(A="6m", B="2m")


def test_what_one_default_leaves_of_a_haircut_answers_for_the_next_of_the_same_realisation(house):
    ours = house("nasdaq", bare("commodity", "A", "D", "E"), BOND.replace("haircut=0", "haircut=10"), BONDS("A", "10m"))
    ours.record("declare-default D; record-loss D commodity 9.5m", default("E", "commodity", "0.2m"))
    assert ours.layers("E") == figures(fund="0.2m")


def test_two_replenishments_that_have_lost_value_answer_with_what_they_are_worth_together(house):
    ours = house("nasdaq", ALONE, BOND, default("D", "commodity", "10m"), BONDS("A", "10m"))
    ours.record(default("E", "commodity", "20m"), BONDS("A", "20m"), PRICE("0.5"), default("F", "commodity", "99m"))
    assert ours.layers("F") == figures(guarantee="30m", replenished_fund="15m", uncovered="54m")


def test_a_draw_on_two_replenishments_leaves_half_of_each_to_the_next_default(house):
    """2012, 7.7. F is declared in both periods, and G after D's has ended. Replenishing has ended the guarantee."""
    ours = house("nasdaq-2012", RATES, members("commodity", A="20m"), bare("commodity", "D", "E", "F", "G"))
    ours.record(default("D", "commodity", "10m"), "contribute A commodity 10m; 03-03", RATES)
    ours.record(default("E", "commodity", "10m"), "contribute A commodity 10m; 04-01 declare-default F")
    ours.record("record-loss F commodity 10m; 05-12", RATES, default("G", "commodity", "8m"))
    assert (ours.layers("F"), ours.shares("fund", defaulter="G")) == (figures(replenished_fund="10m"), figures(A="5m"))


def test_an_earlier_default_that_takes_all_of_a_replenishment_leaves_a_later_one_nothing(house):
    """The bonds were worth half when F and G were realised, and are worth their 30m again when E's loss rises."""
    ours = house("nasdaq", ALONE, "admit G commodity", BOND, default("D", "commodity", "30m"), BONDS("A", "30m"))
    ours.record(default("E", "commodity", "30m"), PRICE("0.5"), default("F", "commodity", "1m"))
    ours.record(default("G", "commodity", "1m"), PRICE("1"), loss("E", "commodity", "99m"))
    assert (ours.layers("G"), ours.owed("loss-share")) == (figures(uncovered="1m"), {})


def test_a_replenishment_that_loses_value_undoes_no_draw_of_an_excess(house):
    ours = house("nasdaq", FUND, BOND, default("D", "commodity", "40m"), BONDS("B", "10m"), "contribute B commodity 5m")
    ours.record(loss("D", "commodity", "45m"), PRICE("0.7"), loss("D", "commodity", "49m"))
    assert ours.shares("fund") == figures(A="30m", B="15m")


def test_under_the_first_revision_a_draw_beyond_one_replenishment_takes_nothing_of_another(old_house):
    """F found 5m, and 20m and 5m replenished, of which it takes 16m and 4m. The bonds have lost 8m since."""
    request = "request-replenishment - commodity\n"
    ours = old_house("nasdaq", ALONE, "admit G commodity", BOND, default("D", "commodity", "20m"), request)
    ours.record(BONDS("A", "20m"), default("E", "commodity", "5m"), request, "contribute A commodity 5m")
    ours.record(default("F", "commodity", "0"), PRICE("0.5"), default("G", "commodity", "31m"))
    ours.record(PRICE("0.6"), loss("F", "commodity", "55m"))
    assert (ours.held(), ours.owed("loss-share")) == (figures(A="1m"), figures(A="4m"))


def test_a_replenishment_that_was_sold_at_a_loss_undoes_no_draw_before_it(house):
    ours = house("nasdaq", FUND, BOND, default("D", "commodity", "40m"), BONDS("B", "10m"), PRICE("0.5"))
    ours.record(default("E", "commodity", "99m"), loss("D", "commodity", "44m"))
    assert (ours.shares("fund"), ours.shares("replenished-fund")) == (figures(A="30m", B="10m"), figures(B="5m"))
