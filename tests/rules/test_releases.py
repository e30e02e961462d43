"""A release whose excess falls after it was requested."""

import pytest

from ledger import Refusal
from tests.rules.journals import figures, members, release

REQUESTED = members("commodity", A="30m") + "contribute A commodity 4m; request-release A commodity 4m ref=r\n"
HIGHER = "require A commodity 33m\n"


@pytest.mark.parametrize(
    ("journal", "step", "since"),
    [(HIGHER, "approve-release", "requested"), ("approve-release target=r;" + HIGHER, "settle-release", "approved")],
)
def test_the_refusal_says_that_the_excess_has_fallen_and_its_way_on_works(house, journal, step, since):
    ours = house("nasdaq", REQUESTED, journal)
    with pytest.raises(Refusal) as caught:
        ours.record(f"{step} target=r")
    refusal = caught.value
    assert (refusal.name, refusal.field) == ("release-exceeds-excess", "target")
    assert "excess of EUR 1,000,000.00" in refusal.message and "other releases" not in refusal.message
    assert f"when that was {since}; end it with reject-release" in refusal.message
    ours.record("reject-release target=r", release("A", "commodity", "1m", ref="less"))
    assert ours.held() == figures(A="33m")


def test_a_payment_from_before_the_fall_is_recorded_at_its_own_time(house):
    ours = house("nasdaq", REQUESTED, "approve-release target=r", "02-05", HIGHER)
    ours.record("02-04 settle-release target=r; 02-05")
    assert (ours.held(), ours.owed("contribution")) == (figures(A="30m"), figures(A="3m"))
