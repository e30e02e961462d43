"""Sponsors, later defaulters, and the liability that a member has used. Figures are model-derived."""

import pytest

from tests.rules.journals import RATES, bare, default, figures, loss, members, release


def test_a_sponsor_shares_what_its_part_for_the_participant_leaves(house):
    """Nasdaq 2012, 7.1(b) and 7.3. Of A's 31m, 1m is for S."""
    ours = house("nasdaq-2012", RATES, members("commodity", A="30m", B="10m"), "admit S commodity sponsor=A")
    ours.record("require S commodity 1m; contribute A commodity 1m", default("S", "commodity", "9m"))
    assert ours.shares("fund") == figures(A="6m", B="2m")


def test_under_ice_a_sponsor_is_spared_in_the_fund(house):
    ours = house("ice", members("fo", A="30m", B="10m"), "admit S fo sponsor=A", default("S", "fo", "8m"))
    assert ours.shares("fund") == figures(B="8m")


def b_defaults_later(service):
    return f"declare-default D; 02-10 declare-default B; record-loss B {service} 0\n"


def test_a_member_that_left_before_a_default_has_no_share_of_it_because_it_defaults_itself(house):
    """Oslo 6.3."""
    ours = house("oslo", members("clearing", A="30m", B="10m"), bare("clearing", "D"), "notify-exit B; confirm-exit B")
    ours.record("02-05", b_defaults_later("clearing"), loss("D", "clearing", "8m"))
    assert ours.shares("fund") == figures(A="8m")


@pytest.mark.parametrize(("rulebook", "service", "lost"), [("oslo", "clearing", "8m"), ("lch", "exchange", "28m")])
def test_under_the_first_revision_a_later_defaulter_had_no_share(old_house, rulebook, service, lost):
    ours = old_house(rulebook, members(service, A="30m", B="10m"), bare(service, "D"), b_defaults_later(service))
    ours.record(loss("D", service, lost))
    assert ours.shares("fund") == figures(A="8m")


def test_under_the_first_revision_an_earlier_defaulter_had_its_share(old_house):
    """LCH Rule 29. The house bears the first 20m."""
    ours = old_house("lch", members("exchange", A="30m", B="10m"), bare("exchange", "D"), default("B", "exchange", "0"))
    ours.record("02-05", default("D", "exchange", "28m"))
    assert ours.shares("fund") == figures(A="6m", B="2m")


def oslo_default(name, amount, then="realise"):
    """Admitted so late, it is no survivor of the earlier defaults."""
    return f"admit {name} clearing; declare-default {name}; record-loss {name} clearing {amount}; {then}\n"


@pytest.mark.parametrize("then", ["realise", ""], ids=["apart", "together"])
def test_all_earlier_draws_count_against_the_requirement(house, then):
    """Oslo 5.2.7. D and E use 11m and 12m of A's 30m."""
    ours = house("oslo", members("clearing", A="30m"), oslo_default("D", "11m", then), "02-04")
    ours.record(oslo_default("E", "12m", then), "02-05", oslo_default("F", "25m"))
    assert ours.layers("F") == figures(fund="7m", uncovered="18m")


def test_a_release_uses_none_of_a_members_liability(house):
    """Oslo 5.2.7. D uses 4m of A's requirement of 10m."""
    ours = house("oslo", members("clearing", A="10m"), "contribute A clearing 10m", oslo_default("D", "4m"))
    ours.record(release("A", "clearing", "5m"), "02-04", oslo_default("E", "10m"))
    assert ours.layers("E") == figures(fund="6m", uncovered="4m")


def test_a_write_off_lays_no_cent_on_a_member_under_a_higher_cap(house):
    """1.9A.28. D has used both caps. What B's higher one allows of E's loss waits for a call."""
    ours = house("nasdaq", members("commodity", A="30m", B="10m"), bare("commodity", "D", "E"))
    ours.record(default("D", "commodity", "80m"), default("E", "commodity", "8m"), "call-guarantee - commodity")
    ours.record("require B commodity 20m; write-off B commodity 1m kind=guarantee reason=unpaid")
    assert ours.layers("E") == figures(uncovered="8m")
