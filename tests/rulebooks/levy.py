"""A kind of layer that the product does not have, whole in this one file: the same levy on every survivor."""

from typing import Literal

from ledger.money import spread, to_minor
from ledger.rulebook.concepts import Bearer, Funded, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.run import applies
from ledger.values import Positive
from ledger.workings.audiences import Audience, FigureKey

LEVY = FigureKey("test-levy", Audience.MEMBER)


class LevyLayer(BaseLayer):
    kind: Literal["levy"]
    per_member: Positive

    def compiled(self):
        return Traits(Bearer.MEMBERS, Funded.ON_DEMAND, due_days=3)


@applies(LevyLayer)
def _levy(run, layer, claims):
    for claim in claims:
        each = to_minor(layer.per_member, claim.currency)
        limits = dict.fromkeys(run.requirements(claim), each)
        shares = spread(claim.open, limits, limits)
        run.note(layer, claim, "equal-shares", [LEVY(each, claim.currency)], results=shares)
        run.bear_all(claim, layer.name, shares)
