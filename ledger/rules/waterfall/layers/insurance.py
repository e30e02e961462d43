"""Insurance: a policy with an attachment inside the fund, or proceeds already in hand."""

from typing import Literal

from pydantic import Field

from ledger.keys import AccountKey
from ledger.records.positions import Policy
from ledger.rulebook.concepts import Allocation, Bearer, Funded, Pool, Scope, Side, Source, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rulebook.section import Days
from ledger.rules.waterfall.attachment import on_its_side
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.pots import by_loss, need, pay_from
from ledger.rules.waterfall.run import Run, applies
from ledger.values import INSURER
from ledger.workings import figures, methods


class InsuranceLayer(BaseLayer):
    """A policy's cover above its attachment, or only the proceeds in hand."""

    kind: Literal["insurance"]
    source: Literal["policy", "proceeds"]
    same_day: bool = Field(False, description="Defaults of one day share the proceeds by their shortfalls")
    relevant_days: Days | None = Field(None, description="Late proceeds go back only to defaults so many days older")

    def compiled(self) -> Traits:
        allocation = Allocation(same_day=self.same_day)
        if self.source == "policy":
            return Traits(Bearer.INSURER, Funded.OUTSIDE, Pool(scope=Scope.ONE_SUM), allocation, source=Source.POLICY)
        return Traits(
            Bearer.INSURER,
            Funded.IN_ADVANCE,
            Pool(),
            allocation,
            source=Source.PROCEEDS,
            relevant_days=self.relevant_days,
        )


@applies(InsuranceLayer)
def _insurance(run: Run, layer: InsuranceLayer, claims: list[Claim]) -> None:
    if layer.traits.source is Source.PROCEEDS:
        _from_proceeds(run, layer, claims)
    elif run.position.policy:
        _under_policy(run, layer, run.position.policy, claims)


def _from_proceeds(run: Run, layer: InsuranceLayer, claims: list[Claim]) -> None:
    for key, stake in run.position.stakes.items():
        if stake.party == INSURER:
            pot = _usable_proceeds(run, layer, key, claims)
            sharing = by_loss(run, pot, stake.currency, claims)
            pay_from(run, key, layer, sharing, methods.FROM_PROCEEDS, [figures.PROCEEDS_IN_HAND(pot, stake.currency)])


def _usable_proceeds(run: Run, layer: InsuranceLayer, key: AccountKey, claims: list[Claim]) -> int:
    """Defaults that have had proceeds as a recovery take of those that came later only for the loss that is left."""
    found = run.purse.available(key, layer)
    in_hand = run.purse.realisable(key, layer)
    defaults = {claim.defaulter: claim.default for claim in claims}.values()
    late = [each.recovered for default in defaults for each in default.instalments if each.recovered.from_insurer]
    if in_hand == found or not late:
        return in_hand
    currency = run.position.stakes[key].currency
    received = sum(run.rates.convert(each.amount, each.currency, currency) for each in late)
    left = sum(need(run, claim, currency) for claim in claims if claim.open) - received
    return min(in_hand, max(found, left))


def _under_policy(run: Run, layer: InsuranceLayer, policy: Policy, claims: list[Claim]) -> None:
    """A new policy starts with a fresh limit."""
    currency = claims[0].currency
    policies = [*(round.position.policy for round in run.past.rounds), policy]
    left = policy.limit - sum(share.amount for share in run.earlier(layer, since=policies.index(policy)))
    above = on_its_side(run, Side.ABOVE, claims)
    inputs = [
        figures.ATTACHMENT(policy.attachment, currency),
        figures.ABOVE_ATTACHMENT(above, currency),
        figures.LEFT_OF_LIMIT(left, currency),
    ]
    for claim, _, covered in by_loss(run, min(above, left), currency, claims).portions:
        run.note(layer, claim, methods.ABOVE_ATTACHMENT, inputs, results={INSURER: covered})
        run.bear(claim, layer.name, INSURER, covered)
