"""The working that `explain` shows holds every figure that went into a share. Figures are model-derived."""

import pytest

from ledger.events.working import Figure, Working
from ledger.workings import methods
from projections import view
from projections.explanations import explanations
from tests.rules.journals import RATES, bare, default, loss, members, release
from tests.support.cases import play

M = 100_000_000  # a million, in minor units


def working(ours, member, layer, subject="share", **where):
    [step] = explanations(ours.book.history(), member=member, layer=layer, subject=subject, **where)
    return dict(step.lines)


@pytest.mark.parametrize("case", ["nasdaq/juniorised", "nasdaq/cash-call-used", "lch/eight-steps"])
def test_each_share_is_the_result_of_its_working(case, tmp_path):
    with play(case, tmp_path / "book.db") as book:
        history = book.history()
        for row in view("waterfall", history).rows:
            [step] = explanations(history, member=row.party, subject="share", layer=row.layer)
            assert dict(step.lines)[f"result for {row.party}"] == f"{row.currency} {row.amount:,}"


def test_a_defaulters_money_shows_the_margins_that_split_it_and_the_rate_only_where_one_was_used(house):
    admitted = members("commodity", D="4m") + bare("seafood", "D") + members("seafood", A="50m")
    ours = house("nasdaq", RATES, admitted, "fund-capital - seafood 1m tranche=junior; declare-default D")
    ours.record("record-collateral D - 4m currency=EUR; record-loss D commodity 4m margin=3m")
    ours.record(loss("D", "seafood", "60m margin=10m"))
    margin = working(ours, "D", "margin", service="seafood")
    assert margin["margin requirement: commodity"] == "EUR 3,000,000.00"
    assert margin["loss left: D, seafood"] == "NOK 60,000,000.00"
    # The collateral gives commodity 3m. D's contribution covers the other 1m, and its last 3m cross.
    assert "taken" not in working(ours, "D", "defaulter", service="commodity")
    assert working(ours, "D", "defaulter", service="seafood")["taken"] == "EUR 3,000,000.00"
    assert working(ours, "HOUSE", "junior") == {
        "method": "The least of the loss, what is available and any cap.",
        "loss reaching this layer": "NOK 20,000,000.00",
        "available in junior": "NOK 1,000,000.00",
        "result for HOUSE": "NOK 1,000,000.00",
    }
    assert "others" not in (fund := working(ours, "A", "fund"))["method"] and "cap" not in fund


def test_a_shared_tranche_and_the_mutual_fund_show_the_markets_requirements(house):
    ours = house("nasdaq-2012", RATES, bare("financial", "A", "D"), bare("commodity", "B", "D"))
    ours.record("require A financial 29m; require B commodity 0.88m; contribute A mutual 4m")
    ours.record("fund-capital - - 8m tranche=junior; declare-default D; record-loss D financial 20m")
    ours.record(loss("D", "commodity", "2m"))
    junior, mutual = (working(ours, *step, service="financial") for step in (("HOUSE", "junior"), ("A", "mutual")))
    assert junior["method"].startswith("The least") and "Services share" in junior["method"]
    assert (junior["available in junior"], junior["result for HOUSE"]) == ("SEK 8,000,000.00", "SEK 6,000,000.00")
    assert junior["requirements: commodity"] == mutual["requirements: commodity"] == "EUR 1,000,000.00"
    assert mutual["of the fund's share, for this loss"] == "SEK 3,000,000.00"
    assert mutual["amount to split"] == "SEK 4,000,000.00"


def test_a_share_that_was_cut_shows_the_whole_loss_and_its_cap(house):
    ours = house("oslo", members("clearing", A="10m"), bare("clearing", "D"), default("D", "clearing", "25m"))
    lines = working(ours, "A", "fund")
    assert (lines["amount to split"], lines["cap"]) == ("NOK 25,000,000.00", "NOK 10,000,000.00")


def test_a_share_that_was_passed_on_shows_how_much(house):
    ours = house("ice", members("fo", A="10m", B="30m"), bare("fo", "D"), "contribute A fo 20m; declare-default D")
    ours.record(release("A", "fo", "20m"), loss("D", "fo", "50m"))
    lines = working(ours, "B", "fund")
    assert (lines["amount to split"], lines["cap"]) == ("USD 40,000,000.00", "USD 30,000,000.00")
    assert lines["passed on from parties at their caps"] == "USD 10,000,000.00" and "others" in lines["method"]


def test_a_recovery_shows_how_services_shared_it_and_is_worked_anew_after_a_revision(house):
    admitted = members("fo", A="50m") + members("fx", B="50m") + bare("fo", "D") + bare("fx", "D")
    ours = house("ice", admitted, "declare-default D; record-loss D fo 30m", loss("D", "fx", "10m"), "recover D - 8m")
    lines = working(ours, "A", "fund", "recovery")
    assert (lines["recovered, net of costs"], lines["share of fo"]) == ("USD 8,000,000.00", "USD 6,000,000.00")
    assert lines["still to get back in fx"] == "USD 10,000,000.00"
    ours.record(loss("D", "fx", "0"))
    lines = working(ours, "A", "fund", "recovery")
    assert lines["result for A"] == "USD 8,000,000.00" and "share of fo" not in lines


def test_a_converted_recovery_shows_its_rate(house):
    ours = house("nasdaq", RATES, members("seafood", A="1m"), bare("seafood", "D"), default("D", "seafood", "500"))
    ours.record("recover D seafood 20 currency=EUR")
    lines = working(ours, "A", "fund", "recovery")
    assert (lines["NOK per euro"], lines["share of seafood"]) == ("10", "NOK 200.00")


def steps(ours, subject):
    return [step.step for step in ours.events(Working) if step.subject == subject]


def test_a_tool_of_last_resort_that_raised_nothing_has_no_step_to_explain(house):
    ours = house("ice", members("fo", A="10m"), bare("fo", "D"), default("D", "fo", "99m"))
    assert steps(ours, "share") == ["fund", "assessment"]


def test_a_priority_group_that_the_loss_does_not_reach_has_no_step_to_explain(house):
    ours = house("ice", bare("fo", "A", "B", "D"), "require A fo 10m; require B fo 10m; declare-default D")
    ours.record("set-priority A fo defaulter=D rank=1", loss("D", "fo", "5m"))
    assert steps(ours, "share") == ["assessment"]


def test_a_priority_group_is_explained_without_the_others_or_the_defaulter(house):
    ours = house("ice", members("fo", A="10m", B="30m", D="1m"), "declare-default D")
    ours.record("set-priority A fo defaulter=D rank=1", loss("D", "fo", "16m"))
    shown = [(step.amount, step.weights, step.caps) for step in ours.events(Working) if step.step == "fund"]
    assert shown == [(10 * M, {"A": 10 * M}, {}), (5 * M, {"B": 30 * M}, {})]


def test_losses_that_share_by_their_size_are_explained_without_requirements(house):
    oslo = house("oslo", bare("clearing", "D", "E"), "fund-capital - - 4m tranche=equity")
    oslo.record("declare-default D; record-loss D clearing 6m", default("E", "clearing", "2m"))
    lch = house("lch", members("exchange", A="99m"), bare("exchange", "D"), bare("swapclear", "D"))
    lch.record("declare-default D; record-loss D exchange 30m", loss("D", "swapclear", "10m"))
    equity = working(oslo, "HOUSE", "equity", defaulter="D")
    fund = working(lch, "A", "fund", service="exchange")
    assert equity["loss left: E, clearing"] == "NOK 2,000,000.00"
    assert fund["loss left: D, swapclear"] == "GBP 5,000,000.00"
    assert not [label for label in (*equity, *fund) if label.startswith("requirements")]


def test_a_later_certificate_is_explained_with_only_its_own_loss_above_the_attachment(house):
    ours = house("lch", members("exchange", A="99m"), bare("exchange", "D"), "insure - - 50m attachment=30m")
    ours.record(default("D", "exchange", "60m"), loss("D", "exchange", "65m"))
    last = [step for step in ours.events(Working) if step.step == "insurance"][-1]
    assert Figure(key="above-attachment", currency="GBP", amount=5 * M) in last.inputs


def test_a_recovery_is_explained_only_at_the_levels_that_it_repays(house):
    """The first repays the senior capital exactly, and the second does not reach the junior."""
    funded = "fund-capital - commodity 1m tranche=junior; fund-capital - commodity 2m tranche=senior"
    ours = house("nasdaq", members("commodity", A="5m"), bare("commodity", "D"), funded)
    ours.record(default("D", "commodity", "8m"), "recover D commodity 2m; recover D commodity 1m")
    assert steps(ours, "recovery") == ["senior", "fund"]


@pytest.mark.parametrize(
    ("rulebook", "service", "method"),
    [
        ("nasdaq", "commodity", methods.BY_HOLDING),
        ("ice", "fo", methods.BY_HOLDING_AT_DECLARATION),
        ("oslo", "clearing", methods.BY_REQUIREMENT_AT_DECLARATION),
    ],
)
def test_the_fund_is_explained_by_the_weights_of_its_rulebook(house, rulebook, service, method):
    ours = house(rulebook, members(service, A="10m"), bare(service, "D"), default("D", service, "4m"))
    assert [step.key for step in ours.events(Working) if step.step == "fund"] == [method]


def test_a_later_member_and_one_whose_arrears_went_to_an_earlier_default_show_no_weight(house):
    """908(b). A had nothing left when E was declared, and its later 20m go to D. N joins after that declaration."""
    ours = house("ice", bare("fo", "A", "D", "E"), "require A fo 30m; contribute A fo 10m", default("D", "fo", "10m"))
    ours.record(
        "02-04", members("fo", B="10m"), "declare-default E; 02-05", members("fo", N="5m"), loss("E", "fo", "4m")
    )
    ours.record("contribute A fo 20m; record-loss D fo 30m", loss("E", "fo", "5m"))
    assert ours.events(Working)[-1].weights == {"A": 0, "B": 10 * M, "D": 0, "N": 0}


def test_one_cent_that_the_house_pays_is_explained_with_the_loss_that_was_left(house):
    ours = house("nasdaq", bare("commodity", "D"), default("D", "commodity", "5m"), "cover-loss D commodity 0.01")
    lines = working(ours, "HOUSE", "house-payment")
    assert (lines["loss reaching this layer"], lines["result for HOUSE"]) == ("EUR 5,000,000.00", "EUR 0.01")


def test_a_write_off_is_a_step_of_its_own_until_a_fall_has_cancelled_it(house):
    """B's guarantee of 2m falls to the 1m that it still owes."""
    ours = house("nasdaq", members("commodity", A="30m", B="10m"), bare("commodity", "D"))
    ours.record(default("D", "commodity", "48m"), "call-guarantee - commodity")
    ours.record("write-off B commodity 1m kind=guarantee reason=unpaid")
    _, step = explanations(ours.book.history(), member="B", layer="guarantee", subject="share")
    assert dict(step.lines)["result for B"] == "EUR -1,000,000.00"
    ours.record(loss("D", "commodity", "44m"))
    assert working(ours, "B", "guarantee")["result for B"] == "EUR 1,000,000.00"
