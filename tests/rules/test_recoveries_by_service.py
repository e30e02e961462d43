"""How a recovery is split between services, and where its rest goes. Figures are model-derived."""

import pytest

from ledger.events.defaults import CallsAllocated
from ledger.events.recoveries import ClaimAssigned
from tests.rules.journals import RATES, bare, default, figures, loss, members
from tests.support.tampering import refused

TWO_CATEGORIES = members("fo", A="10m") + members("fx", B="20m") + bare("fo", "D") + bare("fx", "D")
TWO_CATEGORIES += "declare-default D; record-loss D fo 20m\n" + loss("D", "fx", "20m")


def test_a_recovery_without_a_service_is_split_by_all_that_each_has_to_get_back(house):
    """Each has 20m, though half of those in fo are assessments, which come first."""
    ours = house("ice", TWO_CATEGORIES, "recover D - 8m")
    assert ours.sums("recoveries", "service") == figures(fo="4m", fx="4m")


def test_the_rest_for_the_estate_is_shown_under_the_service_that_was_named(house):
    ours = house("ice", TWO_CATEGORIES, "recover D fx 43m")
    assert ours.sums("recoveries", "service", layer="estate") == figures(fx="3m")


def test_in_one_fund_the_members_of_every_service_are_repaid_before_the_house(house):
    """LCH Rule 36. The house bears all of the excluded loss, and 20m of the other."""
    ours = house("lch", members("swapclear", A="50m"), bare("swapclear", "D"), "admit D exchange; declare-default D")
    ours.record("record-loss D exchange 30m excluded=30m", loss("D", "swapclear", "30m"), "recover D - 10m")
    assert ours.sums("recoveries", "party") == figures(A="10m")


def test_a_recovery_from_a_separate_member_stays_in_its_market(house):
    ours = house("nasdaq-2012", RATES, members("commodity", A="9m"), members("financial", B="90m"))
    ours.record("admit D commodity category=separate; admit D financial category=separate; declare-default D")
    ours.record("record-loss D commodity 1m", loss("D", "financial", "20m"), "recover D commodity 3m")
    assert ours.sums("recoveries", "party") == figures(A="1m", D="2m")


def test_proceeds_that_nobody_needs_go_back_in_their_own_currency(house):
    """The first proceeds, of EUR 2m, have repaid the losses of EUR 1m and USD 2m."""
    ours = house("ice", members("fo", A="9m"), members("cds", B="9m"), bare("fo", "D"), bare("cds", "D"))
    ours.record("set-rate currency=USD rate=2; declare-default D; record-loss D cds 1m", loss("D", "fo", "2m"))
    ours.record("receive-insurance D cds 2m; receive-insurance D fo 3m")
    assert ours.sums("recoveries", "service", party="INSURER") == figures(fo="3m")


def test_a_member_recovers_all_that_it_has_come_to_bear_since_its_claim_was_assigned(house):
    """2012, 10.1. The rise takes A's last 10m and a guarantee of 5m."""
    ours = house("nasdaq-2012", RATES, members("commodity", A="30m"), bare("commodity", "D"))
    ours.record(default("D", "commodity", "20m"), "assign-claim A commodity defaulter=D", loss("D", "commodity", "35m"))
    ours.record("recover D commodity 16m")
    assert ours.sums("recoveries", "layer", party="A") == figures(fund="10m", guarantee="5m")


# Guarantees of 15m and 5m are paid, fall to 6m and 2m, and are recovered. A rise of 2m then goes by equal requirements.
MET = (
    members("commodity", A="30m", B="10m") + bare("commodity", "D") + default("D", "commodity", "60m"),
    "call-guarantee - commodity; pay-guarantee A commodity 15m; pay-guarantee B commodity 5m",
    loss("D", "commodity", "48m"),
    "record-payment A commodity 9m kind=refund; record-payment B commodity 3m kind=refund",
    "recover D commodity 8m; require B commodity 30m",
    loss("D", "commodity", "50m"),
)


def test_a_rise_that_a_recovery_meets_in_full_is_not_taken_for_requested(house):
    ours = house("nasdaq", *MET, "record-loss D commodity 50m margin=1; realise")
    assert ours.shares("guarantee") == figures(A="7m", B="3m")


def test_the_first_revision_keeps_no_note_of_what_a_recovery_has_met(old_house):
    assert [event.met for event in old_house("nasdaq", *MET).events(CallsAllocated)] == [{}]


@pytest.mark.parametrize(
    ("rulebook", "service", "row", "name"),
    [
        ("lch", "exchange", "recover D - 5 costs=1", "costs-are-not-deductible"),
        ("ice", "fo", "insure - - 5 attachment=1", "rulebook-does-not-provide"),
        ("ice", "fo", "receive-insurance D bonds 5", "service-is-unknown"),
        ("nasdaq-2012", "commodity", "recover D - 1m; assign-claim A commodity defaulter=D", "nothing-to-assign"),
    ],
)
def test_money_or_a_claim_that_has_no_place_is_refused(house, rulebook, service, row, name):
    ours = house(rulebook, RATES, members(service, A="9m"), bare(service, "D"), default("D", service, "1m"))
    with refused(name):
        ours.record(row)


def old_share(service):
    share = f"bring-forward-share A {service} 6m defaulter=OLD declared=2024-01-29 layer=fund"
    return f"bring-forward-member A {service} required=9m; {share}\n"


@pytest.mark.parametrize("verb", ["recover", "receive-insurance"])
def test_money_for_a_default_of_the_earlier_books_is_shared_out(house, verb):
    assert house("ice", old_share("fo"), f"{verb} OLD fo 2m").owed("redistribution") == figures(A="2m")


def test_a_claim_on_a_defaulter_of_the_earlier_books_can_be_assigned(house):
    ours = house("nasdaq-2012", RATES, old_share("commodity"), "assign-claim A commodity defaulter=OLD")
    assert [event.amount for event in ours.events(ClaimAssigned)] == [6_000_000_00]


def test_a_recovery_from_one_estate_does_not_go_to_another_default_that_has_reopened(house):
    """B's own money had covered its loss, until D's rise took that money."""
    ours = house("nasdaq", members("commodity", A="30m", B="10m"), bare("commodity", "D"))
    ours.record(default("D", "commodity", "0"), default("B", "commodity", "9m"), "end-default B reason=cured")
    ours.record(loss("D", "commodity", "40m"), "recover D commodity 5m")
    assert ours.sums("recoveries", "defaulter") == figures(D="5m")
