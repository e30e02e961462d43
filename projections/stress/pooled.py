"""Limits where every layer up to the fund, and the fund itself, is one sum for all services.

Each of those layers then covers the same part of a default's loss in every service. So a default is followed as one
amount, and each service has its proportion of what a layer bears.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ledger.keys import ByParty, ByService, Party, ServiceName
from ledger.rulebook.concepts import Basis, Scope, Side, Span
from ledger.rulebook.layers import UNCOVERED
from ledger.rulebook.schema import Rulebook
from ledger.rules.waterfall.order import shares_by_day, shares_surpluses
from ledger.rules.waterfall.what_if import BOUNDLESS, OWN_LAYERS, WhatIf, outsiders
from projections.stress.cases import StressCase
from projections.stress.findings import CaseDepth
from projections.stress.ladders import WHOLE, Height, Ladder, rung_of
from projections.stress.limits import CaseLimit, below_the_ladder


class PooledFund(NamedTuple):
    """The fund is the layer at `depth`. Before it, the house bears up to `house` of each default."""

    depth: int
    house: int


class PooledDefault(NamedTuple):
    """The most that one default lays on the house and on the fund, over all its services."""

    losses: ByService[int]
    house: int
    fund: int


def pooled_fund(rulebook: Rulebook) -> PooledFund | None:
    """None unless the waterfall begins so, and the fund is shared by what each member held at the declaration."""
    currencies = {service.currency for service in rulebook.services.values()}
    if len(currencies) > 1 or shares_by_day(rulebook) or shares_surpluses(rulebook):
        return None
    house = 0
    for depth, layer in enumerate(rulebook.waterfall[1:], 1):  # a stress loss is net of the first, which is margin
        traits = layer.traits
        if layer.replenished or traits.pool.scope is not Scope.ONE_SUM or traits.attachment is Side.ABOVE:
            return None
        if traits.is_fund:
            by_holding = traits.allocation.at_declaration and traits.allocation.basis is Basis.HOLDING
            return PooledFund(depth, house) if by_holding else None
        if depth == OWN_LAYERS and traits.is_own_account and (cap := traits.cap(Span.DEFAULT)):
            house = cap.sum_in(*currencies)
        elif depth >= OWN_LAYERS:
            return None
    return None


class PooledLimits:
    """The fund is the only rung of every service's ladder."""

    def __init__(self, what_if: WhatIf, services: Sequence[ServiceName], defaults: int, fund: PooledFund) -> None:
        rulebook = what_if.state.rulebook
        self._fund = fund
        # A share of one default is rounded in each layer, and again as each service takes its part of the shares.
        self._rounding = 2 * (fund.depth + len(rulebook.services))
        self._own_layers = what_if.within(OWN_LAYERS)
        self._boundless = {rulebook.markets[0]: BOUNDLESS}
        self._own_money: ByParty[int] = {}
        self._entangled = _entangled(what_if)
        spent = what_if.within(fund.depth + 1).run(dict.fromkeys(outsiders(defaults), self._boundless))
        self._rung = rung_of(spent, fund.depth, rulebook.waterfall[fund.depth], defaults * self._rounding)
        self.ladders = dict.fromkeys(services, Ladder([self._rung], defaults * self._rounding))

    def of(self, case: StressCase) -> ByService[CaseLimit] | None:
        """None if any part of it may pass the fund."""
        weight = self._rung.weight - sum(self._rung.weights.get(party, 0) for party in case.losses)
        if not weight or not self._entangled.isdisjoint(case.losses):
            return None
        if (defaults := self._followed(case, weight)) is None:
            return None
        whole: Counter[ServiceName] = Counter()
        house: Counter[ServiceName] = Counter()
        fund: Counter[ServiceName] = Counter()
        for default in defaults:
            for service, loss in default.losses.items():
                whole[service] += loss
                house[service] += self._part(default.house, loss, default)
                fund[service] += self._part(default.fund, loss, default)
        limits = {}
        for service, loss in whole.items():
            if fund[service]:
                depth = CaseDepth(self._fund.depth, fund[service], loss, -case.number)
                limits[service] = CaseLimit(depth, Height(0, _rate(fund[service], weight)), house[service], case)
            else:
                limits[service] = below_the_ladder(case, loss, house[service], self._fund.depth)
        return limits

    def _followed(self, case: StressCase, weight: int) -> list[PooledDefault] | None:
        """The defaults in their order. `weight` is that of the survivors alone, so no rate is understated.

        A defaulter may have to bear a share of the others' losses, both before and after its own. What any party
        cannot bear would pass the fund, and then there is no limit.
        """
        defaults = []
        rate = 0  # of the weights, over the defaults so far
        unspent: ByParty[int] = {}  # what the loss of each earlier defaulter leaves of its own money
        for party, losses in case.losses.items():
            loss = sum(losses.values())
            surplus = self._own_money_of(party) - loss
            beyond = max(0, min(loss, self._share_of(party, rate, case) - surplus))
            house = min(beyond, self._fund.house)
            if beyond > house:
                rate += _rate(beyond - house, weight)
                if rate > self._rung.even or any(self._share_of(p, rate, case) > left for p, left in unspent.items()):
                    return None
            if surplus > 0:
                unspent[party] = surplus
            defaults.append(PooledDefault(losses, house, beyond - house))
        return defaults

    def _share_of(self, defaulter: Party, rate: int, case: StressCase) -> int:
        """The most that it bears of the others' losses. Once it is declared, its assets weigh without haircut."""
        weight = max(self._rung.weights.get(defaulter, 0), self._own_money_of(defaulter))
        return rate * weight // WHOLE + len(case.losses) * self._rounding if rate else 0

    def _own_money_of(self, party: Party) -> int:
        if party not in self._own_money:
            shares = self._own_layers.run({party: self._boundless}).shares
            self._own_money[party] = sum(share.amount for share in shares if share.layer != UNCOVERED)
        return self._own_money[party]

    def _part(self, amount: int, loss: int, default: PooledDefault) -> int:
        """The most of `amount` that falls in the service in which the default has that loss."""
        return min(amount, amount * loss // sum(default.losses.values()) + self._rounding) if loss else 0


def _rate(amount: int, weight: int) -> int:
    """Rounded up."""
    return -(-amount * WHOLE // weight)


def _entangled(what_if: WhatIf) -> set[Party]:
    """The members whose own money is not simply all that stands in their own accounts."""
    parties = {account.party for account in what_if.state.accounts.values() if any(account.lots.values())}
    for name, member in what_if.state.members.items():
        if member.sponsor or member.funder != name:
            parties |= {name, member.sponsor, member.funder}
    return parties
