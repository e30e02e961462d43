"""A non-default loss that is recovered, and then lowered or recovered again. Figures are model-derived."""

import pytest

from tests.rules.journals import figures, members
from tests.support.tampering import refused

FUND = members("fo", A="300m", B="100m")


def loss_of(amount):
    return f"03-04 record-non-default-loss - - {amount} kind=investment currency=USD ref=x"


def paid(name, amount):
    return f"record-payment {name} - {amount} kind=collateral-offset currency=USD"


def standing(ours, column):
    return ours.sums("non-default-losses", "party", column)


def test_what_came_back_beyond_the_smaller_share_relieves_the_others(house):
    ours = house("ice", FUND, loss_of("400m"), paid("A", "300m"), "recover-non-default-loss - - 200m target=x")
    ours.record("03-12 revise-non-default-loss - - 240m target=x")
    assert standing(ours, "amount") == figures(A="180m", B="60m")
    assert standing(ours, "returned") == figures(A="180m", B="20m")
    assert ours.owed("refund") == figures(A="300m")
    assert ours.owed("collateral-offset") == figures(B="40m")


def test_a_recovery_that_the_house_kept_goes_to_members_once_its_own_part_is_gone(house):
    ours = house("ice", FUND, loss_of("440m"), paid("A", "300m"), paid("B", "100m"))
    ours.record("recover-non-default-loss - - 40m target=x; 03-12 revise-non-default-loss - - 400m target=x")
    assert standing(ours, "amount") == figures(A="300m", B="100m")
    assert ours.owed("refund") == figures(A="30m", B="10m")


def test_a_loss_is_not_shared_by_margin_while_only_some_members_have_one(house):
    ours = house("ice", members("fo", A="30m", B="10m"), "set-rate currency=USD rate=1; record-margin B fo 40m")
    shared = "record-non-default-loss - - 40m kind=investment currency=USD"
    with refused("margin-is-missing"):
        ours.record(shared)
    ours.record("record-margin A fo 0", shared)
    assert ours.owed("collateral-offset") == figures(A="15m", B="25m")


@pytest.mark.parametrize(
    ("second", "a", "b"), [("60m", "120m", "40m"), ("20m", "100m", "20m"), ("100m", "150m", "50m")]
)
def test_a_member_that_pays_between_two_recoveries_catches_up(house, second, a, b):
    """Rule 919(h). A and B pay 150m and 50m, and A alone has had the first 100m."""
    ours = house("ice", FUND, loss_of("200m"), paid("A", "150m"), "recover-non-default-loss - - 100m target=x")
    ours.record(paid("B", "50m"), f"recover-non-default-loss - - {second} target=x")
    assert ours.owed("refund") == figures(A=a, B=b)


def test_a_share_that_was_written_off_counts_neither_as_paid_nor_as_got_back(house):
    """The house has the first 20m, for what it wrote off. The other 90m go by payments of 150m and 30m."""
    ours = house("ice", FUND, loss_of("200m"), paid("A", "150m"), paid("B", "30m"))
    ours.record("write-off B - 20m kind=collateral-offset currency=USD reason=unpaid")
    ours.record("recover-non-default-loss - - 50m target=x; recover-non-default-loss - - 60m target=x")
    assert ours.owed("refund") == figures(A="75m", B="15m")


def test_nor_does_it_once_that_member_has_merged(house):
    """The house has the first 20m. The other 138m go by payments of 150m, and of 30m and 50m together."""
    ours = house("ice", FUND, members("fo", C="100m"), loss_of("250m"), paid("A", "150m"), paid("B", "30m"))
    ours.record(paid("C", "50m"), "write-off B - 20m kind=collateral-offset currency=USD reason=unpaid")
    ours.record("recover-non-default-loss - - 66m target=x; merge B successor=C")
    ours.record("recover-non-default-loss - - 92m target=x")
    assert ours.owed("refund") == figures(A="90m", C="48m")
