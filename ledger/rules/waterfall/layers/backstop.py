"""What a tool of last resort has raised for a default, used as far as the loss needs it."""

from typing import Literal

from pydantic import Field

from ledger.keys import UNFENCED
from ledger.records.rounds import Draw
from ledger.rulebook.concepts import Bearer, Funded, Pool, Source, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.raised import needed_of_raised, shares_of_raised
from ledger.rules.waterfall.run import Run, applies
from ledger.values import CONTRIBUTION, Word
from ledger.workings import methods


class BackstopLayer(BaseLayer):
    """What a tool of last resort has raised for one default."""

    kind: Literal["backstop"]
    tool: Literal["cash-call", "gains-haircut", "termination"]
    tranche: Word | None = Field(None, description="For a cash call: a house tranche, or contribution")

    def compiled(self) -> Traits:
        if self.tranche in (None, CONTRIBUTION):
            pool = Pool(contributions=self.tranche == CONTRIBUTION)
            return Traits(Bearer.MEMBERS, Funded.IN_LAST_RESORT, pool, source=Source(self.tool))
        return Traits(Bearer.HOUSE, Funded.IN_LAST_RESORT, Pool(capital=self.tranche or ""), source=Source(self.tool))


@applies(BackstopLayer)
def _backstop(run: Run, layer: BackstopLayer, claims: list[Claim]) -> None:
    for claim in claims:
        raised = claim.case.backstops.get(claim.service, {}).get(layer.name, {})
        amount = min(
            needed_of_raised(run, layer, claim, raised), sum(raised.values()) - claim.covered.get(layer.name, 0)
        )
        if amount <= 0:
            continue
        shares = shares_of_raised(run, layer, amount, raised)
        run.note(layer, claim, methods.BY_AMOUNT_RAISED, amount=amount, weights=raised, results=shares)
        for party, share in shares.items():
            # Cash-call money arrived after the position was taken, so it is drawn from outside the purse.
            draws = [Draw(claim.service, tranche, UNFENCED, share) for tranche in layer.traits.pool.tranches]
            run.bear(claim, layer.name, party, share, draws)
