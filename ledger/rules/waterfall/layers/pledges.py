"""Further guarantees that single members have given."""

from typing import Literal

from pydantic import Field

from ledger.money import pro_rata
from ledger.rulebook.concepts import Bearer, Funded, Pool, Scope, Source, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rulebook.section import Days
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.pots import by_loss
from ledger.rules.waterfall.run import Run, applies
from ledger.workings import methods


class PledgesLayer(BaseLayer):
    """Other guarantees that members have given, each up to its amount."""

    kind: Literal["pledges"]
    due_days: Days = Field(description="Business days from the demand")

    def compiled(self) -> Traits:
        pool = Pool(scope=Scope.ONE_SUM)
        return Traits(Bearer.MEMBERS, Funded.ON_DEMAND, pool, source=Source.PLEDGES, due_days=self.due_days)


@applies(PledgesLayer)
def _pledges(run: Run, layer: PledgesLayer, claims: list[Claim]) -> None:
    left = {party: amount for party, amount in sorted(run.position.pledges.items()) if party not in run.in_default}
    for used in run.earlier(layer):
        if used.party in left:
            left[used.party] = max(0, left[used.party] - used.amount)
    for claim, _, covered in by_loss(run, sum(left.values()), claims[0].currency, claims).portions:
        shares = pro_rata(covered, left)
        run.note(layer, claim, methods.BY_PLEDGE, amount=covered, weights=left, results=shares)
        run.bear_all(claim, layer.name, shares)
        left = {party: amount - shares.get(party, 0) for party, amount in left.items()}
