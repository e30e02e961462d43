"""The defaulter's margin collateral, which comes first and may cross services and currencies."""

from typing import Literal

from ledger.rulebook.concepts import Bearer, Funded, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.pots import by_margin
from ledger.rules.waterfall.run import Run, applies
from ledger.workings import figures, methods


class MarginLayer(BaseLayer):
    """The defaulter's realised margin collateral."""

    kind: Literal["margin"]

    def compiled(self) -> Traits:
        return Traits(Bearer.DEFAULTER, Funded.FROM_MARGIN)


@applies(MarginLayer)
def _margin(run: Run, layer: MarginLayer, claims: list[Claim]) -> None:
    for service, (currency, amount) in sorted(claims[0].default.collateral.items()):
        served = [claim for claim in claims if service in ("", claim.service)]
        sharing = by_margin(run, amount, currency, served)
        inputs = [figures.REALISED_COLLATERAL(amount, currency), *sharing.rivals]
        for claim, _, covered in sharing.portions:
            run.note(layer, claim, methods.BY_MARGIN_REQUIREMENT, inputs, results={claim.defaulter: covered})
            run.bear(claim, layer.name, claim.defaulter, covered)
