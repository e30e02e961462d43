"""The figures that a receipt lists as changed, where a row does more than one thing to them."""

from ledger.phrases import plainly
from projections.effects import effects
from tests.rules.journals import bare, default, members


def changed(receipt, what):
    return {each.party: (each.before, each.after) for each in receipt.changes if each.what == what}


def test_money_for_a_debt_that_was_written_off_leaves_nothing_unpaid(house):
    fund = members("commodity", A="30m", B="20m") + bare("commodity", "D")
    ours = house("nasdaq", fund, default("D", "commodity", "70m"), "call-guarantee - commodity")
    ours.record("write-off B commodity 6m kind=guarantee reason=unpaid")
    # B was called for 8m, so 2m is still open, and the third million takes part of the write-off back.
    assert changed(ours.record("pay-guarantee B commodity 3m"), "unpaid guarantee") == {"B": (2_000_000, 0)}
    assert changed(ours.record("pay-guarantee B commodity 1m"), "unpaid guarantee") == {}


def test_a_tear_up_lists_each_survivors_change_of_position(house):
    ours = house("nasdaq", members("commodity", A="30m", B="20m") + bare("commodity", "D"), "declare-default D")
    for member, quantity in {"D": 60, "A": 40, "B": -100}.items():
        ours.record(f"record-position {member} commodity contract=Q4 quantity={quantity}")
    ours.record("record-auction D commodity; record-auction D commodity; notify-tear-up D commodity due=2025-03-06")
    receipt = ours.record("03-06 tear-up D commodity contract=Q4 method=model price=41.5")
    # 60 contracts, as 40 to 100.
    assert changed(receipt, "change of position in Q4") == {"A": (None, 17), "B": (None, 43)}


def test_a_merger_lists_each_kind_of_sum_that_passes(house):
    fund = members("commodity", A="30m", B="20m") + bare("commodity", "D")
    ours = house("nasdaq", fund, default("D", "commodity", "70m"), "call-guarantee - commodity")
    ours.record("request-replenishment - commodity")
    receipt = ours.record("merge B successor=A")
    # The fund of 50m is used up, and the other 20m are called as 12m and 8m.
    assert changed(receipt, "unpaid guarantee") == {"A": (12_000_000, 20_000_000), "B": (8_000_000, 0)}
    assert changed(receipt, "unpaid replenishment") == {"A": (30_000_000, 50_000_000), "B": (20_000_000, 0)}
    assert changed(receipt, "requirement") == {"A": (30_000_000, 50_000_000), "B": (20_000_000, 0)}


def test_a_replenishment_is_said_to_be_ring_fenced_only_while_its_fence_holds(house):
    fund = members("commodity", A="30m", B="20m") + bare("commodity", "D")
    ours = house("nasdaq", fund, default("D", "commodity", "10m"), "request-replenishment - commodity")
    in_the_period = ours.record("contribute A commodity 6m")
    assert changed(in_the_period, "ring-fenced in contribution") == {"A": (0, 6_000_000)}
    ours.record("09-01 recover D commodity 10m")
    for late in (ours.record("set-off B commodity 3m"), ours.record("contribute B commodity 1m")):
        said = [*(each.what for each in late.changes), *(plainly(each.what) for each in effects(late))]
        assert "payment to refill the fund" in said
        assert not [phrase for phrase in said if "ring-fenced" in phrase]
