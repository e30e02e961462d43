"""The working that `explain` shows for guarantees and assessments. Figures are model-derived."""

from ledger.events.working import Working
from projections.explanations import explanations
from tests.rules.journals import ALONE, bare, default, loss, members

CALL = "call-guarantee - commodity\n"
AFRESH = "Split by requirement"
AFTER_A_CALL = "What was requested stands"
# ICE: A has a requirement of 10m and no money in the fund, and B has no requirement yet.
ASSESSED = bare("fo", "A", "B", "D") + "require A fo 10m\n" + default("D", "fo", "6m")


def latest(ours, member, **where):
    steps = explanations(ours.book.history(), member=member, layer="guarantee", subject="share", **where)
    return dict(steps[-1].lines)


def test_a_first_call_is_a_plain_split_although_a_member_has_no_requirement(house):
    lines = latest(house("ice", ASSESSED), "A")
    assert lines["method"].startswith(AFRESH) and lines["amount to split"] == "USD 6,000,000.00"


def test_a_further_call_shows_what_was_requested_and_each_share_of_the_whole(house):
    """A has been called for the first 6m, and the further 4m are split equally."""
    ours = house("ice", ASSESSED, "call-guarantee - fo; require B fo 10m", loss("D", "fo", "10m"))
    labels = ("already requested", "share of the whole, before any cap")
    assert latest(ours, "A")["method"].startswith(AFTER_A_CALL)
    assert [latest(ours, "A")[label] for label in labels] == ["USD 6,000,000.00", "USD 8,000,000.00"]
    assert [latest(ours, "B")[label] for label in labels] == ["USD 0.00", "USD 2,000,000.00"]


def test_a_call_that_stands_above_todays_cap_is_not_shown_as_cut_to_it(house):
    """A was called for 20m, and its requirement is now 10m."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "50m"), CALL, "require A commodity 10m")
    ours.record(loss("D", "commodity", "55m"))
    lines = latest(ours, "A")
    assert lines["method"].startswith(AFTER_A_CALL) and lines["result for A"] == "EUR 20,000,000.00"


def test_a_cap_that_is_more_than_used_up_shows_nothing_left(house):
    """D has called 15m of A, whose requirement is now 10m."""
    ours = house("nasdaq", members("commodity", A="30m", B="10m"), bare("commodity", "D", "E"))
    ours.record(default("D", "commodity", "60m"), CALL, "require A commodity 10m", default("E", "commodity", "4m"))
    assert latest(ours, "A", defaulter="E")["left of 1 times the requirement in the period"] == "EUR 0.00"


def test_only_the_cap_of_a_window_has_a_number_of_days(house):
    window = {"waterfall.assessment.cap_per_window": "3", "waterfall.assessment.window_business_days": "5"}
    ours = house("ice", ASSESSED, settings=window)
    [step] = (step for step in ours.events(Working) if step.step == "assessment")
    assert [figure.count for figure in step.details["A"]] == [None, 5]
    assert latest(ours, "A")["left of 3 times the requirement over 5 business days"] == "USD 30,000,000.00"


def test_a_member_that_was_called_only_for_a_spare_cent_shows_no_share_of_the_whole(house):
    """Of two cents called one by one, A and B have one each. Split one by one, both would go to the lower name."""
    ours = house("ice", bare("fo", "A", "B", "D"), "require A fo 10m; require B fo 10m", default("D", "fo", "0.01"))
    ours.record("call-guarantee - fo", loss("D", "fo", "0.02"), "call-guarantee - fo; require A fo 20m")
    ours.record(loss("D", "fo", "0.03"))
    lines = latest(ours, "B")
    assert (lines["already requested"], lines["share of the whole, before any cap"]) == ("USD 0.01", "USD 0.00")
