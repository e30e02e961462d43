"""Layers combined as no shipped rulebook has them. Figures are model-derived, from what each setting is said to do."""

import pytest

from ledger.events.defaults import LayerApplied, RefillWindowOpened
from tests.rules.journals import ALONE, RATES, bare, default, figures, loss, members
from tests.support.tampering import refused

FRAME = """
name = "own"
title = "A house's own rules"
edition = "First"
calendar = {{ clause = "1", zone = "Europe/London", country = "GB" }}
services = {{ {services} }}
tranches.insurance = {{ clause = "3" }}
membership = {{ clause = "4" }}
requirements = {{ clause = "5", notice_days = 1 }}
releases = {{ clause = "6", settle_days = 1 }}
rates = {{ clause = "7", max_age_days = 7 }}
interim = {{ clause = "8", days = 30 }}
replenishment = {{ clause = "8", due_days = 1, ring_fence = "period" }}
last_resort.termination = {{ clause = "9", due_days = 1 }}
losses = {{ clause = "9" }}
waterfall = [{waterfall}]
recovery = {{ clause = "10", due_days = 1, order = [["uncovered"], {repaid}] }}
"""


@pytest.fixture
def own(house, tmp_path):
    """Opens a book whose waterfall has these layers after the defaulter's own."""

    def open_house(services=("one",), **layers):
        tables = ", ".join(f'{name} = {{ clause = "2", currency = "GBP", minimum = 0 }}' for name in services)
        every = {"margin": 'kind = "margin"', "defaulter": 'kind = "defaulter"', **layers}
        waterfall = ", ".join(f'{{ name = "{name}", clause = "9", {rest} }}' for name, rest in every.items())
        text = FRAME.format(services=tables, waterfall=waterfall, repaid=list(layers))
        (file := tmp_path / "own.toml").write_text(text)
        return house(file, bare("one", "D", "E"))

    return open_house


def test_auction_priority_starts_again_on_each_side_of_the_policy(house):
    """Below the attachment B bears its 10m and A 20m. The insurer pays 50m, and A the last 5m."""
    ranked = {f"waterfall.{layer}.priority": "true" for layer in ("fund", "fund-balance")}
    ours = house("lch", members("exchange", A="100m", B="10m"), bare("exchange", "D"), settings=ranked)
    ours.record("insure - - 50m attachment=30m; declare-default D; set-priority B exchange defaulter=D rank=1")
    ours.record(loss("D", "exchange", "105m"))
    assert (ours.shares("fund"), ours.shares("fund-balance")) == (figures(A="20m", B="10m"), figures(A="5m"))
    assert ours.shares("insurance") == figures(INSURER="50m")


def test_a_policy_may_come_before_the_whole_fund(own):
    ours = own(policy='kind = "insurance", source = "policy"', fund='kind = "members"')
    ours.record(members("one", A="50m"), "insure - - 10m attachment=4m", default("D", "one", "9m"))
    assert ours.layers("D") == figures(policy="5m", fund="4m")


def test_a_policy_before_the_fund_has_one_attachment_for_all_certificates_of_a_default(own):
    """The first certificate has passed the attachment of 4m, so the rise of 3m is the insurer's."""
    ours = own(policy='kind = "insurance", source = "policy"', fund='kind = "members"')
    ours.record("amend set=losses.increase=certificate", members("one", A="50m"), "insure - - 10m attachment=4m")
    ours.record(default("D", "one", "9m"), loss("D", "one", "12m"))
    assert ours.layers("D") == figures(policy="8m", fund="4m")


def test_the_insurers_proceeds_are_not_taken_for_a_house_tranche_of_the_same_name(own):
    ours = own(fund='kind = "members", alongside = "insurance"', proceeds='kind = "insurance", source = "proceeds"')
    ours.record(members("one", A="6m"), "fund-capital - one 2m tranche=insurance")
    ours.record("declare-default D; receive-insurance D one 8m", loss("D", "one", "4m"))
    assert ours.sums("waterfall", "party") == figures(A="3m", HOUSE="1m")


@pytest.mark.parametrize("pooled", ["false", "true"])
def test_a_member_that_owes_for_one_layer_holds_nothing_for_the_next(own, pooled):
    """The first layer takes both requirements. A had posted only 4m of its 10m; B has 6m over."""
    first = f'kind = "members", weights = "required-at-declaration", pooled = {pooled}'
    ours = own(("one", "two"), required=first, excess='kind = "members"')
    ours.record(members("one", B="10m"), bare("one", "A"), bare("two", "A"), "require A one 10m")
    ours.record("contribute A one 4m; contribute B one 6m", default("D", "one", "25m"))
    assert (ours.shares("excess"), ours.owed("loss-share")) == (figures(B="5m"), figures(A="6m"))


def test_a_replenishment_lowers_only_the_cap_that_says_so(own):
    calls = 'kind = "calls", due_days = 1, cap_per_period = 1'
    ours = own(fund='kind = "members"', first=f"{calls}, less_replenished = true", second=calls)
    ours.record(members("one", A="10m"), default("D", "one", "4m"), "request-replenishment - one; contribute A one 4m")
    ours.record(default("E", "one", "30m"))
    assert ours.layers("E") == figures(fund="6m", first="6m", second="10m", uncovered="8m")


def test_replenished_money_is_split_by_itself_whatever_the_weights_of_the_fund(house):
    """B has not replenished. E's 50m takes 40m of guarantees, and 10m of what A has."""
    weights = {"waterfall.replenished-fund.weights": "required-at-declaration"}
    ours = house("nasdaq", ALONE, members("commodity", B="10m"), default("D", "commodity", "40m"), settings=weights)
    ours.record("request-replenishment - commodity; contribute A commodity 30m", default("E", "commodity", "50m"))
    assert ours.shares("replenished-fund") == figures(A="10m")


def test_a_default_that_joins_the_realisation_of_its_day_is_weighted_from_before_it(house):
    ours = house("ice", members("fo", A="60m", B="20m"), settings={"losses.same_day_together": "true"})
    ours.record(bare("fo", "D", "E"), default("D", "fo", "8m"), default("E", "fo", "4m"))
    assert ours.shares("fund", defaulter="E") == figures(A="3m", B="1m")


def test_an_excluded_loss_is_uncovered_where_the_house_has_no_last_layer(house):
    ours = house("oslo", members("clearing", A="10m"), settings={"losses.excluded_transactions": "true"})
    ours.record(bare("clearing", "D"), default("D", "clearing", "7m excluded=3m"))
    assert ours.layers("D") == figures(fund="4m", uncovered="3m")


def test_a_tranche_opens_no_window_where_the_rulebook_has_none(house):
    junior = "fund-capital - - 10m tranche=junior"
    ours = house("nasdaq-2012", RATES, junior, settings={"tranches.junior.opens_window": "true"})
    ours.record(bare("financial", "D"), default("D", "financial", "4m"))
    assert (ours.owed("capital-refill"), ours.events(RefillWindowOpened)) == (figures(HOUSE="4m"), [])


class TestWithCertificates:
    """The Oslo fund, with an increase that is certified against the balances of its own day."""

    @pytest.fixture
    def ours(self, house):
        return house("oslo", members("clearing", A="10m"), bare("clearing", "D"))

    def test_a_certificate_leaves_out_what_is_uncovered(self, ours):
        ours.record("amend set=losses.increase=certificate", default("D", "clearing", "12m"))
        assert [row.certified for row in ours.rows("certificates")] == [10_000_000]

    def test_a_default_realised_before_the_amendment_is_still_trued_up_and_only_once(self, ours):
        ours.record(default("D", "clearing", "4m"), "amend set=losses.increase=certificate")
        ours.record(loss("D", "clearing", "7m"), loss("D", "clearing", "9m"))
        assert (ours.layers("D"), ours.held()) == (figures(fund="9m"), figures(A="1m"))
        assert {event.layer for event in ours.events(LayerApplied)} == {"fund"}


def test_what_a_termination_raised_serves_one_certificate_only(own):
    ours = own(fund='kind = "members"', termination='kind = "backstop", tool = "termination"')
    ours.record("amend set=losses.increase=certificate", bare("one", "A"), default("D", "one", "5m"))
    ours.record("record-termination A one 5m; terminate D one", loss("D", "one", "8m"))
    assert ours.layers("D") == figures(termination="5m", uncovered="3m")


def test_a_debt_on_shared_capital_is_listed_under_the_first_market_with_a_loss(house):
    ours = house("nasdaq-2012", "fund-capital - - 10m tranche=junior", settings={"services.commodity.currency": "SEK"})
    ours.record(bare("commodity", "D"), bare("financial", "D"), "declare-default D; record-loss D financial 1m")
    ours.record(loss("D", "commodity", "1m"), "withdraw-capital - - 8m tranche=junior", loss("D", "commodity", "4m"))
    assert ours.sums("obligations", "service", kind="loss-share") == figures(commodity="3m")


@pytest.mark.parametrize(("layer", "length"), [("guarantee", "window_business_days"), ("junior", "window_days")])
def test_a_cap_over_a_window_needs_the_windows_length(house, layer, length):
    with refused("rulebook-is-invalid", f"cap_per_window needs {length}"):
        house("nasdaq", settings={f"waterfall.{layer}.cap_per_window": "2"})


@pytest.mark.parametrize(
    ("only", "called"), [(None, {"A": "8m"}), ("false", {"A": "6m", "B": "2m"})], ids=["as-shipped", "all-members"]
)
def test_a_house_may_call_on_members_that_have_never_contributed(house, only, called):
    """Under 1.9A.26 only those who have contributed owe a guarantee. B owes 10m, and has paid nothing."""
    settings = only and {"waterfall.guarantee.contributors_only": only}
    ours = house("nasdaq", ALONE, "admit B commodity; require B commodity 10m", settings=settings)
    ours.record(default("D", "commodity", "38m"))
    assert ours.shares("guarantee") == figures(**called)


def test_the_houses_capital_is_no_requirement_by_which_a_separate_participants_mutual_part_is_split(house):
    """2012, 6.1. The house contributes 10m for X in one market, and 15 per cent of that to the mutual fund."""
    settings = {"categories.exempt.separate": "true", "tranches.spare.clause": "own"}
    ours = house("nasdaq-2012", RATES, "admit X financial category=exempt; require X financial 10m", settings=settings)
    ours.record("contribute HOUSE financial 10m; contribute HOUSE mutual 1.5m")
    ours.record("fund-capital - commodity 1m tranche=spare", default("X", "financial", "20m"))
    assert ours.shares("defaulter") == figures(HOUSE="11.5m")


def test_what_three_priority_groups_bear_below_the_attachment_adds_up_to_it(house):
    """B and C bear their 10m and 5m, which leaves 15m of the 30m for A."""
    ours = house("lch", members("exchange", A="99m", B="10m", C="5m"), settings={"waterfall.fund.priority": "true"})
    ours.record("admit D exchange; insure - - 50m attachment=30m; declare-default D")
    ours.record("set-priority B exchange defaulter=D rank=1; set-priority C exchange defaulter=D rank=2")
    ours.record(loss("D", "exchange", "90m"))
    assert ours.shares("fund") == figures(A="15m", B="10m", C="5m")


def test_a_members_liability_adds_up_over_every_layer_that_can_call_on_it(own):
    """Once and twice A's 10m, and the 6m that it has not posted."""
    calls = 'kind = "calls", due_days = 1, cap_per_default = {}'.format
    ours = own(first=calls(1), second=calls(2), fund='kind = "members", weights = "required-at-declaration"')
    ours.record("admit A one; require A one 10m; contribute A one 4m")
    assert ours.sums("liability", "party", "guarantee") == figures(A="36m")


def test_defaults_of_one_day_that_do_not_count_as_one_take_the_mutual_fund_in_turn(house):
    ours = house("nasdaq-2012", RATES, bare("financial", "A", "D", "E"), settings={"losses.same_day_together": "false"})
    ours.record(
        "contribute A mutual 4m; declare-default D; record-loss D financial 3m", default("E", "financial", "5m")
    )
    assert ours.sums("waterfall", "defaulter", layer="mutual") == figures(D="3m", E="1m")


def test_what_the_house_has_paid_serves_one_certificate_only(house):
    ours = house("oslo", members("clearing", A="10m"), bare("clearing", "D"), "amend set=losses.increase=certificate")
    ours.record(default("D", "clearing", "12m"), "cover-loss D clearing", loss("D", "clearing", "15m"))
    assert ours.layers("D") == figures(fund="10m", house_payment="2m", uncovered="3m")


def test_a_later_default_of_the_day_shares_the_mutual_fund_although_no_tranche_is_shared_by_day(house):
    """The 4m go by losses of 3m and 5m."""
    tranches = ("junior", "senior", "replenished-junior", "replenished-senior")
    settings = {f"waterfall.{layer}.same_day": "false" for layer in tranches}
    ours = house("nasdaq-2012", RATES, bare("financial", "A", "D", "E"), "contribute A mutual 4m", settings=settings)
    ours.record(default("D", "financial", "3m"), default("E", "financial", "5m"))
    assert ours.sums("waterfall", "defaulter", layer="mutual") == figures(D="1.5m", E="2.5m")
