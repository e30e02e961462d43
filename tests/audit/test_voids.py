"""Voiding an entry that later ones rest on. Figures are model-derived."""

import pytest

from tests.rules.journals import figures, members, release
from tests.support.books import first_revision_book
from tests.support.tampering import refused

EXCESS = (members("commodity", A="30m"), "02-04 contribute A commodity 5m ref=wrong")
VOID = "03-03 void target=wrong reason=misread"
LEAVER_WITH_A_BOND = (
    "list-asset asset=BOND asset_class=sovereign-other currency=USD haircut=0 ref=listing",
    "set-price asset=BOND price=1 ref=price; set-rate currency=USD rate=1 ref=rate",
    "admit A commodity; deposit-asset A commodity 1m asset=BOND; notify-exit A; confirm-exit A",
    "03-03 repay-contribution A commodity",
)


@pytest.fixture
def opened(house):
    return lambda *journals, **options: house("nasdaq", *journals, **options)


def test_a_contribution_that_was_released_is_clawed_back(opened):
    ours = opened(*EXCESS, release("A", "commodity", "5m"))
    ours.record(VOID, restate=True)
    assert ours.owed("clawback") == figures(A="5m")
    assert ours.held() == figures(A="30m")


def test_only_the_part_without_excess_is_clawed_back_until_the_true_payment_is_recorded(opened):
    ours = opened(*EXCESS, "contribute A commodity 2m; 02-10", release("A", "commodity", "6m"))
    ours.record(VOID, restate=True)
    assert ours.owed("clawback") == figures(A="4m")
    ours.record("02-05 contribute A commodity 5m; 03-03", restate=True)
    assert ours.owed("clawback") == {}
    assert ours.held() == figures(A="31m")


def test_a_release_that_is_not_yet_paid_is_cut(opened):
    ours = opened(*EXCESS, "contribute A commodity 2m; request-release A commodity 6m ref=r; approve-release target=r")
    ours.record(VOID, restate=True)
    assert ours.owed("release") == figures(A="2m")


def test_a_late_requirement_between_request_and_approval_cuts_the_release(opened):
    ours = opened(*EXCESS, "request-release A commodity 5m ref=r; 02-06 approve-release target=r")
    ours.record("settle-release target=r")
    ours.record("02-05 require A commodity 33m; 03-03", restate=True)
    assert ours.owed("clawback") == figures(A="3m")


def test_revision_1_refuses_the_void(opened):
    ours = opened(*EXCESS, release("A", "commodity", "5m"), opening=first_revision_book)
    with refused("later-entry-would-be-refused", "release-exceeds-excess"):
        ours.record(VOID, restate=True)


@pytest.mark.parametrize("target", ["listing", "price", "rate"])
def test_what_a_deposit_and_an_exit_rest_on_cannot_be_voided(opened, target):
    with refused("later-entry-would-be-refused", "deposit-asset"):
        opened(*LEAVER_WITH_A_BOND).record(f"void target={target} reason=misread", restate=True)
