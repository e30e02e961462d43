"""The most that a member could still lose, where the rulebooks differ. Figures are model-derived."""

from projections import view
from tests.rules.journals import RATES, bare, default, figures, members


def most(ours, column, by="party", **where):
    return ours.sums("liability", by, column, **where)


def test_a_pledge_counts_once_in_the_first_service_of_its_member(house):
    """LCH Rule 16(7). The fund is one sum, so each service's loss would reach the same 15m."""
    ours = house("lch", members("exchange", B="5m"), members("repoclear", A="3m"), members("swapclear", A="4m"))
    ours.record("pledge A - 15m")
    assert most(ours, "guarantee", "service") == figures(repoclear="15m")
    assert (most(ours, "replenishment"), most(ours, "total")) == ({}, figures(A="22m", B="5m"))


def test_collateral_above_the_requirement_is_no_credit_and_a_top_up_is_one_requirement(house):
    """Oslo 5.2.2 and 5.2.7. A has posted 12m for its 10m, and B 7m."""
    ours = house("oslo", members("clearing", A="10m"), "contribute A clearing 2m")
    ours.record("admit B clearing; require B clearing 10m; contribute B clearing 7m")
    assert (most(ours, "guarantee"), most(ours, "replenishment")) == (figures(B="3m"), figures(A="10m", B="10m"))
    assert most(ours, "total") == figures(A="22m", B="20m")


def test_an_assessment_counts_in_each_category_and_a_defaulter_has_no_row(house):
    """ICE Rule 909: twice the requirement in fo, and once in cds."""
    ours = house("ice", members("fo", A="10m", D="3m"), members("cds", A="7m"), "declare-default D")
    assert most(ours, "guarantee", "service") == figures(fo="20m", cds="7m")
    assert {row.party for row in ours.rows("liability")} == {"A"}


def test_the_2012_total_counts_the_larger_of_guarantee_and_replenishment(house):
    """8.4 and 9.2. B has never paid, and so owes no guarantee. In the mutual fund there is none."""
    ours = house("nasdaq-2012", RATES, members("financial", A="10m"), "admit B financial; require B financial 4m")
    ours.record("contribute A mutual 1m")
    assert most(ours, "total", service="financial") == figures(A="20m", B="4m")
    assert (most(ours, "guarantee", service="mutual"), most(ours, "total", service="mutual")) == (
        {},
        figures(A="2.5m", B="0.6m"),
    )


def test_a_requirement_that_has_fallen_below_what_was_replenished_leaves_nothing_to_call(house):
    """1.9A.30. A has been called for 20m, and 130 per cent of its new requirement is 13m."""
    ours = house("nasdaq", members("commodity", A="30m"), bare("commodity", "D"), default("D", "commodity", "20m"))
    ours.record("request-replenishment - commodity; require A commodity 10m")
    assert (most(ours, "replenishment"), most(ours, "total")) == ({}, figures(A="20m"))


def test_a_2012_guarantee_that_is_the_larger_counts_and_a_replenishment_is_never_used_up(house):
    """With a cap of twice the 10m. D has taken 4m, and these rules set no limit on a period's replenishments."""
    ours = house(
        "nasdaq-2012", RATES, members("financial", A="10m"), settings={"waterfall.guarantee.cap_per_period": "2"}
    )
    ours.record(bare("financial", "D"), default("D", "financial", "4m"), "request-replenishment - financial")
    assert most(ours, "replenishment", service="financial") == figures(A="10m")
    assert most(ours, "total", service="financial") == figures(A="26m")


def test_a_requirement_that_was_reset_stays_the_limit_when_the_highest_percentage_is_lowered(house):
    """1.9A.30. A's requirement is 39m, and 29m of that have been called."""
    ours = house("nasdaq", members("commodity", A="30m"), bare("commodity", "D"), default("D", "commodity", "20m"))
    ours.record("request-replenishment - commodity percent=130; amend set=replenishment.max_percent=110")
    assert most(ours, "replenishment") == figures(A="10m")


def test_exhaustion_leaves_out_the_money_that_an_open_default_will_take_first(house):
    """A had paid 6m of its 10m when D's loss came. The 4m of arrears are D's, and only the other 6m are left."""
    ours = house("nasdaq", bare("commodity", "A", "D"), "require A commodity 10m; contribute A commodity 6m")
    ours.record(default("D", "commodity", "50m"), "06-02 contribute A commodity 10m")
    assert ours.sums("exhaustion", "layer", "available") == figures(fund="6m", guarantee="10m")


def notes(ours):
    return " ".join(view("exhaustion", ours.book.history(ours.as_of)).notes)


def test_exhaustion_says_when_the_call_of_an_earlier_default_may_still_change_it(house):
    ours = house("nasdaq", members("commodity", A="30m"), bare("commodity", "D"), default("D", "commodity", "40m"))
    assert "The calls for D are not yet made" in notes(ours)
    ours.record("call-guarantee - commodity")
    assert "not yet made" not in notes(ours)


def test_exhaustion_names_the_proceeds_that_a_new_default_would_get(house):
    ours = house("ice", members("fo", A="30m"), bare("fo", "D"), default("D", "fo", "10m"))
    ours.record("receive-insurance D fo 25m")
    assert "USD 15,000,000.00 are spare" in notes(ours)


def test_spare_proceeds_are_named_at_the_rate_of_their_day(house):
    """EUR 5m repaid the loss of USD 10m, and that rate is stale by June."""
    ours = house("ice", "set-rate currency=USD rate=2", members("fo", A="30m"), bare("fo", "D"), bare("cds", "D"))
    ours.record(default("D", "fo", "10m"), "receive-insurance D cds 8m; 06-02")
    assert "EUR 3,000,000.00 are spare" in notes(ours)
