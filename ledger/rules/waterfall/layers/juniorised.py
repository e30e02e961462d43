"""Close-out providers who did not bid as required bear a custom basket's loss before the other members."""

from collections import Counter
from typing import Literal

from pydantic import Field

from ledger.keys import ByParty, Party, account_key
from ledger.money import cut_to_caps, percent_of, pro_rata, spread
from ledger.rulebook.concepts import Bearer, Funded, Pool, Source, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run, applies
from ledger.values import NotNegative, Word
from ledger.workings import figures, methods

OTHER = ""  # the instruments that are in no basket


class JuniorisedLayer(BaseLayer):
    """The contributions of close-out providers whose bids did not comply."""

    kind: Literal["juniorised"]
    service: Word
    floor_percent: NotNegative = Field(description="Least weight and maximum, in per cent of the requirement")

    def compiled(self) -> Traits:
        pool = Pool(contributions=True, service=self.service)
        return Traits(Bearer.MEMBERS, Funded.IN_ADVANCE, pool, source=Source.BIDS)


@applies(JuniorisedLayer)
def _juniorised(run: Run, layer: JuniorisedLayer, claims: list[Claim]) -> None:
    for claim in claims:
        if claim.service == layer.service and claim.default.auctions.baskets:
            borne: Counter[Party] = Counter()
            for basket, loss in _left_by_basket(claim).items():
                borne.update(_from_providers(run, layer, claim, basket, min(loss, claim.open), borne))


def _from_providers(
    run: Run, layer: JuniorisedLayer, claim: Claim, basket: str, loss: int, borne: Counter[Party]
) -> ByParty[int]:
    """A provider's weight is also the most that it bears over all baskets. Returns the shares."""
    required = run.requirements(claim)
    weights = {
        party: max(for_baskets, percent_of(required[party], layer.floor_percent))
        for party, for_baskets in claim.default.auctions.juniorised(claim.service, basket).items()
        if party in required
    }
    if not loss or not any(weights.values()):
        return {}
    keys = {party: account_key(party, claim.service) for party in weights}
    caps = {p: max(0, min(weight - borne[p], run.room(keys[p], layer, [claim]))) for p, weight in weights.items()}
    shares = cut_to_caps(loss, weights, caps)
    inputs = [figures.LEFT_ON_BASKET(loss, claim.currency, name=basket)]
    run.note(
        layer, claim, methods.BY_JUNIORISED_WEIGHT, inputs, amount=loss, weights=weights, caps=caps, results=shares
    )
    for party, share in shares.items():
        run.bear(claim, layer.name, party, share, run.purse.take(keys[party], share, layer))
    return shares


def _left_by_basket(claim: Claim) -> dict[str, int]:
    """Lay each earlier layer on the baskets by margin. A basket's surplus goes to other baskets before the rest."""
    baskets = claim.default.auctions.baskets
    left = Counter({name: basket.cost for name, basket in baskets.items()})
    left[OTHER] = max(0, claim.default.losses[claim.service].amount - left.total())
    margins = {name: basket.margin for name, basket in baskets.items()}
    margins[OTHER] = max(0, claim.margin - sum(margins.values()))
    for applied in claim.covered.values():
        before = left.total()
        shares = pro_rata(applied, margins) if any(margins.values()) else {}
        fitting = {name: min(share, left[name]) for name, share in shares.items()}
        left.subtract(fitting)
        surplus = sum(share - fitting[name] for name, share in shares.items() if name != OTHER)
        left.subtract(spread(surplus, margins, {name: left[name] for name in baskets}))
        rest = applied - (before - left.total())
        left.subtract(spread(rest, margins, left))
    return {name: left[name] for name in sorted(baskets)}
