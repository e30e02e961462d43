"""Calls that are given up, under Nasdaq 1.9A.27, .28 and .33. Figures are model-derived."""

import pytest

from ledger.commands import Upgrade, WriteOff
from ledger.revising import LATEST_REVISION
from tests.rules.journals import RATES, bare, default, figures, loss, members
from tests.support.books import sums
from tests.support.tampering import refused

# D's 70m takes the fund of 50m. The other 20m is called: 12m from A and 8m from B.
ALLOCATED = members("commodity", A="30m", B="20m") + bare("commodity", "D", "E") + default("D", "commodity", "70m")
CALLED = ALLOCATED + "call-guarantee - commodity\n"
WRITE_OFF = "write-off B commodity {} kind=guarantee reason=insolvent ref=given-up".format


def test_what_is_written_off_is_uncovered_and_stays_so_when_the_waterfall_is_run_again(house):
    ours = house("nasdaq", CALLED, WRITE_OFF("5m"), "realise")
    assert ours.layers("D") == figures(fund="50m", guarantee="15m", uncovered="5m")
    assert ours.owed("guarantee") == figures(A="12m", B="3m")


def test_a_fall_in_the_loss_cancels_what_was_written_off_first(house):
    """At 65m the shares are 9m and 6m, so 2m of B's 5m was never due."""
    ours = house("nasdaq", CALLED, WRITE_OFF("5m"), loss("D", "commodity", "65m"))
    assert (ours.shares("guarantee"), ours.shares("uncovered")) == (figures(A="9m", B="3m"), figures(HOUSE="3m"))


def test_a_write_off_restores_no_cap(house):
    ours = house("nasdaq", CALLED, WRITE_OFF("8m"), default("E", "commodity", "99m"))
    assert ours.shares("guarantee", defaulter="E") == figures(A="18m", B="12m")


def test_the_call_on_a_member_that_has_since_defaulted_can_be_written_off(house):
    ours = house("nasdaq", CALLED, "declare-default B", WRITE_OFF("8m"))
    assert (ours.shares("guarantee"), ours.shares("uncovered")) == (figures(A="12m"), figures(HOUSE="8m"))


def test_a_voided_write_off_is_owed_again(house):
    ours = house("nasdaq", CALLED, WRITE_OFF("5m"))
    ours.record("void target=given-up reason=mistaken", restate=True)
    assert (ours.owed("guarantee"), ours.shares("uncovered")) == (figures(A="12m", B="8m"), {})


def test_a_write_off_leaves_another_currency_alone(house):
    financial = members("financial", B="100m") + bare("financial", "E") + default("E", "financial", "130m")
    ours = house("nasdaq", RATES, CALLED, financial, "call-guarantee - financial", WRITE_OFF("8m"))
    assert ours.sums("obligations", "service", "outstanding", kind="guarantee", party="B") == figures(financial="30m")


def test_a_call_made_under_the_first_revision_can_be_written_off_after_an_upgrade(old_house):
    ours = old_house("nasdaq", CALLED)
    ours.book.record(Upgrade(revision=LATEST_REVISION), actor="test")
    ours.book.record(
        WriteOff(member="B", service="commodity", kind="guarantee", amount=5_000_000, reason="unpaid"), actor="test"
    )
    assert sums(ours.book, "waterfall", "layer") == figures(fund="50m", guarantee="15m", uncovered="5m")


@pytest.mark.parametrize(
    ("journal", "name"),
    [
        (CALLED + WRITE_OFF("9m"), "write-off-exceeds-claim"),
        (CALLED + WRITE_OFF("1m").replace("guarantee", "contribution"), "kind-cannot-be-written-off"),
        (ALLOCATED + WRITE_OFF("1m"), "calls-are-not-made"),
        (CALLED + "record-loss D commodity 60m;" + WRITE_OFF("1m"), "figures-are-not-realised"),
    ],
    ids=["too-much", "another-kind", "not-called", "not-realised"],
)
def test_only_a_call_that_is_owed_can_be_written_off(house, journal, name):
    with refused(name):
        house("nasdaq", journal)


def test_what_a_later_default_has_written_off_is_not_called_again_for_an_earlier(house):
    """D takes the fund, and E both guarantees. When D's loss rises by 50m, it has A's 30m, and nothing more of B."""
    funded = members("commodity", A="30m", B="20m") + bare("commodity", "D", "E")
    ours = house("nasdaq", funded, default("D", "commodity", "50m"), default("E", "commodity", "50m"))
    ours.record("call-guarantee - commodity", WRITE_OFF("20m"), loss("D", "commodity", "100m"))
    assert ours.shares("guarantee") == ours.shares("guarantee", defaulter="D") == figures(A="30m")
