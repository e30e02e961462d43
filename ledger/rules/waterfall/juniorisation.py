"""Close-out providers who did not bid as required bear a custom basket's loss before the other members."""

from ledger.money import percent_of, pro_rata, show, spread
from ledger.rulebook.layers import JuniorisedLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run, applies
from ledger.state.accounts import account_key

OTHER = ""  # the instruments that are in no basket


@applies(JuniorisedLayer)
def _juniorised(run: Run, layer: JuniorisedLayer, claims: list[Claim]) -> None:
    for claim in claims:
        if claim.service != layer.service or not claim.case.default.auctions.baskets:
            continue
        required = {stake.party: stake.required for stake in run.contributors(claim.service, claim.case.default)}
        borne: dict[str, int] = {}
        for basket, loss in _left_by_basket(claim).items():
            providers = claim.case.default.auctions.juniorised(claim.service, basket)
            weights = {
                party: max(for_baskets, percent_of(required[party], layer.floor_percent))
                for party, for_baskets in providers.items()
                if party in required
            }
            if not (loss := min(loss, claim.open)) or not any(weights.values()):
                continue
            keys = {party: account_key(party, claim.service) for party in weights}
            caps = {p: max(0, min(n - borne.get(p, 0), run.available(keys[p], layer))) for p, n in weights.items()}
            shares = {party: min(share, caps[party]) for party, share in pro_rata(loss, weights).items() if caps[party]}
            method = "Split by juniorised weight, and cut to what is left of each maximum. A cut passes to the fund."
            inputs = {f"left on the basket {basket}": show(loss, claim.currency)}
            run.note(layer, claim, method, inputs, amount=loss, weights=weights, caps=caps, results=shares)
            for party, share in shares.items():
                borne[party] = borne.get(party, 0) + share
                run.bear(claim, layer.name, party, share, run.take(keys[party], share, layer))


def _left_by_basket(claim: Claim) -> dict[str, int]:
    """Lay each earlier layer on the baskets by margin. A basket's surplus goes to other baskets before the rest."""
    default = claim.case.default
    baskets = default.auctions.baskets
    left = {name: basket.cost for name, basket in baskets.items()}
    margins = {name: basket.margin for name, basket in baskets.items()}
    left[OTHER] = max(0, default.losses[claim.service].amount - sum(left.values()))
    margins[OTHER] = max(0, claim.margin - sum(margins.values()))

    def cover(parts: dict[str, int]) -> int:
        for name, part in parts.items():
            left[name] -= part
        return sum(parts.values())

    for applied in claim.covered.values():
        shares = pro_rata(applied, margins) if any(margins.values()) else {}
        rest = applied - cover({OTHER: min(shares.pop(OTHER, 0), left[OTHER])})
        surplus = sum(shares.values()) - (used := cover({name: min(n, left[name]) for name, n in shares.items()}))
        rest -= used + cover(spread(surplus, margins, {name: left[name] for name in baskets}))
        cover(spread(rest, margins, left))
    return {name: left[name] for name in sorted(baskets)}
