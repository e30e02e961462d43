"""The assets that a realisation found answer with any rise in their prices. Figures are model-derived."""

from tests.rules.journals import BOND, bare, default, figures, loss, members, release

ASSETS = BOND + BOND.replace("BOND", "NOTE") + members("commodity", A="30m") + bare("commodity", "B", "D", "E")
# B meets its requirement of 10m in bonds.
FUND = ASSETS + "require B commodity 10m; deposit-asset B commodity 10m asset=BOND\n"
NIL = default("D", "commodity", "0")
PRICE = "set-price asset=BOND price={}\n".format
# A loss that takes all there is, and a further run that must change nothing.
FINAL = loss("D", "commodity", "200m") + "realise\n"


def borne_by_b(ours, defaulter="D"):
    return ours.shares("fund", party="B", defaulter=defaulter)


def test_each_asset_answers_with_its_own_rise_and_what_replaces_the_draw_does_not(house):
    """Of 6m in bonds, 4m are sold at par. The other 2m bring 3m, and the notes of 4m bring 5m."""
    ours = house("nasdaq", ASSETS, "deposit-asset B commodity 6m asset=BOND; deposit-asset B commodity 4m asset=NOTE")
    ours.record("require B commodity 10m", default("D", "commodity", "16m"), "04-10", PRICE("1.5"))
    ours.record("set-price asset=NOTE price=1.25; contribute B commodity 4m", FINAL)
    assert borne_by_b(ours) == figures(B="12m")


def test_a_rise_on_the_day_of_the_first_figure_stays_taken(house):
    assert borne_by_b(house("nasdaq", FUND, NIL, PRICE(2), FINAL)) == figures(B="20m")


def test_a_sale_for_an_earlier_default_is_no_part_of_the_rise(house):
    """D had 4m of the bonds. E finds the other 6m at twice par, and they rise to three times."""
    ours = house("nasdaq", FUND, default("D", "commodity", "16m"), "04-10", PRICE(2), default("E", "commodity", "0"))
    ours.record("04-11", PRICE(3), loss("E", "commodity", "200m"))
    assert borne_by_b(ours, "E") == figures(B="18m")


def test_bonds_that_were_bought_back_answer_with_their_rise(house):
    ours = house("nasdaq", FUND, default("D", "commodity", "16m"), settings={"collateral.cash_alternative_days": "1"})
    ours.record("redeem-assets B commodity; 04-10", PRICE(2), FINAL)
    assert borne_by_b(ours) == figures(B="20m")


def test_more_of_the_same_bond_that_comes_after_the_period_does_not_answer(house):
    ours = house("nasdaq", FUND, NIL, "04-10", PRICE(1), "deposit-asset B commodity 5m asset=BOND", PRICE(2), FINAL)
    assert borne_by_b(ours) == figures(B="20m")


def test_bonds_that_were_exchanged_for_cash_bring_no_rise(house):
    ours = house("nasdaq", FUND, NIL, "04-10", PRICE(1), "contribute B commodity 15m")
    ours.record(release("B", "commodity", "10m asset=BOND"), PRICE(2), FINAL)
    assert borne_by_b(ours) == figures(B="10m")


def test_the_rise_of_a_part_of_a_holding_is_rounded_to_the_nearest_cent(house):
    """Three notes were worth 1.00. The one that is kept rises from a third of that to 1.00, which is by 0.67."""
    ours = house("nasdaq", FUND, "set-price asset=NOTE price=0.3333; deposit-asset B commodity 3 asset=NOTE", NIL)
    ours.record("04-10", PRICE(1), "set-price asset=NOTE price=1; contribute B commodity 5")
    ours.record(release("B", "commodity", "2 asset=NOTE"), loss("D", "commodity", "200m"))
    assert borne_by_b(ours) == figures(B="10000001.67")


def test_a_fall_in_prices_takes_nothing_off_an_excess_that_is_paid_after_it(house):
    """The bonds fall to 5m. Of the 8m that B then pays in the period, 5m meet its requirement and 3m are an excess."""
    ours = house("nasdaq", FUND, NIL, "02-04", PRICE("0.5"), "contribute B commodity 8m", FINAL)
    assert borne_by_b(ours) == figures(B="13m")


def test_a_fall_in_prices_is_not_made_up_from_a_replenishment(house):
    """Bonds of 1m are sold and replaced in cash, and the other 9m fall to 0.9m."""
    ours = house("nasdaq", FUND, default("D", "commodity", "4m"), "02-04 contribute B commodity 1m")
    ours.record(PRICE("0.1"), FINAL)
    assert borne_by_b(ours) == figures(B="1.9m")


def test_an_excess_that_a_late_realisation_found_takes_nothing_off_a_rise(house):
    """B pays 5m more after D's thirty days and within E's, but before D is realised."""
    ours = house("nasdaq", FUND, "declare-default D; 04-01", PRICE(1), "declare-default E; contribute B commodity 5m")
    ours.record(loss("D", "commodity", "0"), "04-02", PRICE(2), FINAL)
    assert borne_by_b(ours) == figures(B="25m")


def test_a_rise_after_all_the_bonds_that_were_found_are_sold_changes_nothing(house):
    """The 10m that were found bring 20m, and the excess of 5m answers at what it was worth when it came."""
    ours = house("nasdaq", FUND, NIL, "02-04 deposit-asset B commodity 5m asset=BOND", PRICE(2), FINAL)
    ours.record("02-05", PRICE(3), loss("D", "commodity", "201m"))
    assert borne_by_b(ours) == figures(B="25m")


def test_a_fall_in_the_price_of_a_replenishment_gives_back_nothing_that_was_taken(house):
    ours = house("nasdaq", members("commodity", A="30m", B="10m"), bare("commodity", "D"), BOND)
    ours.record(default("D", "commodity", "40m"), "deposit-asset B commodity 10m asset=BOND")
    ours.record("02-04 set-price asset=BOND price=0.5", loss("D", "commodity", "44m"))
    assert (ours.shares("fund"), ours.shares("guarantee")) == (figures(A="30m", B="10m"), figures(A="3m", B="1m"))
