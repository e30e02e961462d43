"""Set-off in the house's discretion. Figures are model-derived."""

import pytest

from tests.rules.journals import RATES, bare, default, figures, members
from tests.support.tampering import refused

FUND = members("commodity", A="30m", B="20m") + bare("commodity", "D")
# A bears 24m and B 16m. Each is called to replenish that, and is owed its part of a recovery: 6m and 4m.
OWED = FUND + default("D", "commodity", "40m") + "request-replenishment - commodity; recover D commodity 10m\n"


def cash(ours):
    return sum(n for account, n in ours.postings().items() if ":cash:" in account)


def test_a_share_of_a_recovery_pays_a_replenishment_and_carries_its_fence(house):
    ours = house("nasdaq", OWED)
    before = cash(ours)
    ours.record("set-off A")
    assert (ours.owed("redistribution"), ours.owed("replenishment")) == (figures(B="4m"), figures(A="18m", B="16m"))
    assert (ours.held(), ours.held("ring_fenced")) == (figures(A="12m", B="4m"), figures(A="6m"))
    assert cash(ours) == before


def test_only_so_much_as_is_asked_is_set_off(house):
    ours = house("nasdaq", OWED, "set-off A commodity 1m kind=replenishment")
    assert ours.owed("redistribution") == figures(A="5m", B="4m")


def test_what_a_defaulter_is_owed_goes_to_those_who_bear_its_default(house):
    """B's 9m takes its own 4m and 5m of A's. The 4m that B is owed for D's default goes to A."""
    ours = house("nasdaq", OWED, default("B", "commodity", "9m"), "set-off B")
    assert ours.owed("redistribution") == figures(A="10m")
    assert ours.sums("recoveries", "party", "outstanding", defaulter="B") == figures(A="1m")


def test_a_defaulters_claim_in_one_currency_meets_its_loss_in_another_and_it_keeps_the_rest(house):
    """B's own EUR 4m covers SEK 40m of its 70m, and A bears SEK 30m. That takes EUR 3m of the 4m that B is owed."""
    financial = members("financial", A="100m") + bare("financial", "B")
    ours = house("nasdaq", RATES, OWED, financial, default("B", "financial", "70m"), "set-off B")
    assert ours.sums("recoveries", "party", defaulter="B") == figures(A="30m")
    assert ours.sums("obligations", "party", "outstanding", kind="redistribution", party="B") == figures(B="1m")


def test_a_set_off_shrinks_with_the_recovery_that_it_rested_on(house):
    ours = house("nasdaq", OWED.replace("10m", "10m ref=wrong"), "02-05 set-off A")
    ours.record("02-04 recover D commodity 5m; void target=wrong reason=mistyped", restate=True)
    ours.day = "02-05"
    assert ours.owed("replenishment") == figures(A="21m", B="16m")
    assert (ours.owed("redistribution"), ours.owed("clawback")) == (figures(B="2m"), {})


@pytest.mark.parametrize(
    ("journal", "name"),
    [
        (FUND + "set-off A", "nothing-to-set-off"),
        (OWED + "set-off A - 7m", "set-off-exceeds-claims"),
        (OWED + "set-off A kind=refund", "kind-is-not-a-debt"),
        (OWED + "set-off A financial", "nothing-to-set-off"),
    ],
    ids=["nothing-owed", "too-much", "no-debt", "another-currency"],
)
def test_only_mutual_debts_in_one_currency_are_set_off(house, journal, name):
    with refused(name):
        house("nasdaq", journal)
