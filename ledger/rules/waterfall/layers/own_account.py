"""What the house bears for its own account."""

from typing import Literal

from pydantic import Field

from ledger.rulebook.concepts import Bearer, Cap, Funded, Pool, Scope, Span, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.pots import by_loss
from ledger.rules.waterfall.run import Run, applies
from ledger.values import HOUSE, NotNegative
from ledger.workings import figures, methods


class OwnAccountLayer(BaseLayer):
    """The house's own money, not set aside beforehand."""

    kind: Literal["own-account"]
    cap_per_default: NotNegative | None = Field(None, description="Without it the house bears all that is left")

    def compiled(self) -> Traits:
        if self.cap_per_default is None:
            return Traits(Bearer.HOUSE, Funded.OUTSIDE)
        cap = Cap(Span.DEFAULT, self.cap_per_default)
        return Traits(Bearer.HOUSE, Funded.OUTSIDE, Pool(scope=Scope.ONE_SUM), caps=(cap,))


@applies(OwnAccountLayer)
def _own_account(run: Run, layer: OwnAccountLayer, claims: list[Claim]) -> None:
    if cap := layer.traits.cap(Span.DEFAULT):
        _up_to(run, layer, cap, claims)
        return
    for claim in claims:
        run.note(layer, claim, methods.ALL_THAT_IS_LEFT, results={HOUSE: claim.open})
        run.bear(claim, layer.name, HOUSE, claim.open)


def _up_to(run: Run, layer: OwnAccountLayer, cap: Cap, claims: list[Claim]) -> None:
    currency = claims[0].currency
    used = sum(share.amount for share in run.earlier(layer) if share.defaulter == claims[0].defaulter)
    left = max(0, cap.sum_in(currency) - used)
    sharing = by_loss(run, left, currency, claims)
    inputs = [figures.LEFT_OF_DEFAULT_CAP(left, currency), *sharing.rivals]
    for claim, _, covered in sharing.portions:
        run.note(layer, claim, methods.WITHIN_CAP, inputs, results={HOUSE: covered})
        run.bear(claim, layer.name, HOUSE, covered)
