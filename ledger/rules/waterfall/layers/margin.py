"""The defaulter's margin collateral, which comes first and may cross services and currencies."""

from typing import Literal

from ledger.events.working import Figure
from ledger.rulebook.concepts import Bearer, Funded, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.late_collateral import at_its_own_rates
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
    """A close-out gain goes to the other services as an excess of collateral does, unless they are kept separate."""
    default = claims[0].default
    for service, realised in sorted(default.collateral.items()):
        served = [claim for claim in claims if service in ("", claim.service)]
        for currency, amount in sorted(realised.items()):
            _apply(
                at_its_own_rates(run, default, currency), layer, served, figures.REALISED_COLLATERAL(amount, currency)
            )
    for service, amount in sorted(default.gains.items()) if not claims[0].case.member.separate else ():
        currency = run.rulebook.services[service].currency
        _apply(run, layer, claims, figures.CLOSE_OUT_GAIN(amount, currency, service=service))


def _apply(run: Run, layer: MarginLayer, claims: list[Claim], pot: Figure) -> None:
    sharing = by_margin(run, pot.amount or 0, pot.currency, claims)
    for claim, _, covered in sharing.portions:
        party = claim.default.party
        run.note(layer, claim, methods.BY_MARGIN_REQUIREMENT, [pot, *sharing.rivals], results={party: covered})
        run.bear(claim, layer.name, party, covered)
