"""Hypothetical defaults, one after another. Figures are model-derived."""

from ledger.rules.waterfall.what_if import WhatIf
from tests.rules.journals import BOND, bare, members

M = 100_000_000  # a million, in minor units


def test_a_defaulter_without_a_loss_weighs_its_bonds_at_their_whole_price_for_the_next(house):
    """ICE Rule 908(b). B's declaration lifts the haircut, so its surplus is 10m, as much as A holds."""
    ours = house("ice", members("cds", A="10m"), bare("cds", "B", "D"), BOND.replace("haircut=0", "haircut=10"))
    ours.record("deposit-asset B cds 10m asset=BOND")
    result = WhatIf(ours.book.history(ours.as_of).state).run({"B": {}, "D": {"cds": 8 * M}})
    assert [(share.party, share.amount) for share in result.shares] == [("A", 4 * M), ("B", 4 * M)]
