"""The most that each member could still lose through the defaults of others."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from ledger.derived.defaulters import default_behind
from ledger.derived.defaults import awaited
from ledger.derived.demands import called
from ledger.derived.interim import defaulters_on
from ledger.derived.standing import answering, replenishes, stands
from ledger.keys import ByParty, Party, ServiceName, account_key
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rulebook.concepts import Basis, Scope, Traits
from ledger.rules.waterfall.what_if import BOUNDLESS, OUTSIDER, WhatIf


@dataclass(frozen=True)
class MemberLiability:
    """One member's in one service. `unfunded` is None where the waterfall cannot be run."""

    account: Account
    prefunded: int
    unfunded: int | None
    replenishment: int
    total: int | None


@dataclass(frozen=True)
class ServiceLiabilities:
    """One run of the waterfall, which serves all the `survivors`.

    `unknown` says why what would be called cannot be worked out, if it cannot.
    """

    state: State
    survivors: ByParty[Account]
    unfunded: Counter[Party]
    unknown: Refusal | None = None

    def of(self, party: Party) -> MemberLiability:
        return _liability(self.state, self.survivors[party], None if self.unknown else self.unfunded[party])


def liabilities_in(what_if: WhatIf, service: ServiceName) -> ServiceLiabilities:
    state = what_if.state
    survivors = {each.party: each for each in state.contributions(service) if not default_behind(state, each.party)}
    try:
        unfunded = _unfunded(what_if, service) if service in state.rulebook.markets else Counter()
    except Refusal as refusal:
        return ServiceLiabilities(state, survivors, Counter(), refusal)
    return ServiceLiabilities(state, survivors, unfunded)


@revised
def is_liable_for(state: State, traits: Traits) -> bool:
    """Whether a layer can call on a member for more than it has in the fund."""
    return traits.is_called


def _liability(state: State, account: Account, unfunded: int | None) -> MemberLiability:
    prefunded = answering(state, account).realisable if stands(state, account) or awaited(state, account) else 0
    replenishment = _replenishment(state, account)
    if unfunded is None:
        return MemberLiability(account, prefunded, None, replenishment, None)
    rules = state.rulebook.replenishment
    one_ends_the_other = rules is not None and rules.ended_by_guarantee
    to_pay = max(unfunded, replenishment) if one_ends_the_other else unfunded + replenishment
    return MemberLiability(account, prefunded, unfunded, replenishment, prefunded + to_pay)


def _unfunded(what_if: WhatIf, service: ServiceName) -> Counter[Party]:
    """What a loss without end would call from each member, beyond its collateral."""
    state = what_if.state
    layers = {layer.name: layer.traits for layer in state.rulebook.waterfall}
    amounts: Counter[Party] = Counter()
    for share in what_if.run({OUTSIDER: {service: BOUNDLESS}}).shares:
        if (traits := layers.get(share.layer)) is None:
            continue
        if traits.is_fund and traits.allocation.basis is Basis.REQUIREMENT:
            collateral = answering(state, state.account(share.party, service)).realisable
            amounts[share.party] += max(0, share.amount - collateral)
        elif is_liable_for(state, traits) and _is_counted_in(state, service, share.party, traits):
            amounts[share.party] += share.amount
    return amounts


def _is_counted_in(state: State, service: ServiceName, party: Party, traits: Traits) -> bool:
    """One sum over all services is counted once, in the first service to which the member contributes."""
    own = (market for market in state.rulebook.markets if account_key(party, market) in state.accounts)
    return traits.pool.scope is not Scope.ONE_SUM or service == next(own, None)


def _replenishment(state: State, account: Account) -> int:
    """What could still be called: in the open interim period, or else in the next."""
    rules = state.rulebook.replenishment
    if not rules or not replenishes(state, account):
        return 0
    causes = defaulters_on(state.periods, account.service, state.today) if rules.within_period else set()
    most = max(account.required, int(account.notified * Fraction(rules.max_percent or 100) / 100))
    return max(0, most - called(state, account, causes))
