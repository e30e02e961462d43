"""The defaulter's own contributions, which may cross services and currencies."""

from typing import Literal

from pydantic import Field

from ledger.keys import AccountKey, ByAccount, ByService, CurrencyCode, account_key
from ledger.money import pro_rata, to_minor
from ledger.records.members import Member
from ledger.records.rounds import Draw
from ledger.rulebook.concepts import Bearer, Funded, Pool, Scope, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.claims import Case, Claim
from ledger.rules.waterfall.pots import by_margin, pay_from
from ledger.rules.waterfall.run import Run, applies
from ledger.rules.waterfall.unpaid import pass_on_unpaid_shares
from ledger.values import CONTRIBUTION
from ledger.workings import figures, methods


class DefaulterLayer(BaseLayer):
    """The defaulter's own contributions."""

    kind: Literal["defaulter"]
    pooled: bool = Field(False, description="Its services are drawn pro rata, not each for its own loss first")

    def compiled(self) -> Traits:
        pool = Pool(contributions=True, scope=Scope.ONE_SUM if self.pooled else Scope.OWN_SERVICE)
        return Traits(Bearer.DEFAULTER, Funded.IN_ADVANCE, pool)


@applies(DefaulterLayer)
def _defaulter(run: Run, layer: DefaulterLayer, claims: list[Claim]) -> None:
    pots = _pots(run, layer, claims[0].case)
    if layer.traits.pool.scope is Scope.ONE_SUM:
        _as_one_contribution(run, layer, claims, pots)
    else:
        _service_by_service(run, layer, claims, pots)
    pass_on_unpaid_shares(run, layer, claims)


def _pots(run: Run, layer: DefaulterLayer, case: Case) -> ByAccount[int]:
    """What stands for the defaulter: its own accounts, or its part of those of the party that contributes for it."""
    member = case.member
    pots: ByAccount[int] = {}
    for service, rules in run.rulebook.services.items():
        key = account_key(member.funder, service)
        if key not in run.position.stakes:
            continue
        if member.funder == member.name:
            pots[key] = run.purse.available(key, layer) + (0 if layer.replenished else _to_owe_back(run, case, key))
        elif not layer.replenished:
            part = run.position.parts.get(member.name, {}).get(service, 0)
            least = to_minor(rules.minimum, rules.currency) if service in member.admitted else 0
            pots[key] = min(run.purse.available(key, layer), max(part, least))
    return pots


def _to_owe_back(run: Run, case: Case, key: AccountKey) -> int:
    """What the defaulter has been repaid, less what it already owes back for an earlier round."""
    if key not in case.repaid:
        return 0
    stake = run.position.stakes[key]
    own = (
        round.position
        for round in run.past.rounds
        if any(share.defaulter == case.default.defaulter for shares in round.shares.values() for share in shares)
    )
    first = next(own, run.position).stakes.get(key)
    owed = stake.fell_short - (first.fell_short if first else 0)
    return max(0, case.repaid[key] - owed - run.purse.overdrawn.get(key, 0))


def _service_by_service(run: Run, layer: DefaulterLayer, claims: list[Claim], pots: ByAccount[int]) -> None:
    """Each contribution covers its own service first. What is left crosses, unless the services are kept separate."""
    member = claims[0].case.member
    stakes = run.position.stakes
    for key, pot in pots.items():
        own = [claim for claim in claims if claim.service == stakes[key].service]
        pots[key] -= _pay(run, layer, key, pot, own, methods.OWN_SERVICE_FIRST)
    for key, pot in pots.items():
        if member.separate and stakes[key].service in run.rulebook.markets:
            continue
        if member.separate and (parts := _by_requirement(run, member, pot, stakes[key].currency)):
            for claim in claims:
                _pay(run, layer, key, parts.get(claim.service, 0), [claim], methods.PART_OF_SHARED_FUND)
        else:
            _pay(run, layer, key, pot, [claim for claim in claims if claim.open], methods.BY_MARGIN_REQUIREMENT)


def _pay(run: Run, layer: DefaulterLayer, key: AccountKey, pot: int, claims: list[Claim], method: str) -> int:
    """Returns what was taken."""
    stake = run.position.stakes[key]
    sharing = by_margin(run, pot, stake.currency, claims)
    pay_from(run, key, layer, sharing, method, [figures.CONTRIBUTION_LEFT(pot, stake.currency, service=stake.service)])
    return sum(portion.taken for portion in sharing.portions)


def _by_requirement(run: Run, member: Member, pot: int, currency: CurrencyCode) -> ByService[int]:
    """A shared fund's contribution, parted by the requirements in the markets that it follows from."""
    markets = [
        stake
        for stake in run.position.stakes.values()
        if stake.party == member.funder and stake.tranche == CONTRIBUTION
        if stake.service in run.rulebook.markets and stake.required
    ]
    if len(markets) < 2 or not pot:
        return {stake.service: pot for stake in markets}
    return pro_rata(pot, {s.service: run.rates.exact(s.required, s.currency, currency) for s in markets})


def _as_one_contribution(run: Run, layer: DefaulterLayer, claims: list[Claim], pots: ByAccount[int]) -> None:
    """All its accounts are one pot, and each gives pro rata."""
    party = claims[0].case.member.funder
    currency = claims[0].currency
    whole = sum(pots.values())
    sharing = by_margin(run, whole, currency, claims)
    inputs = [figures.WHOLE_CONTRIBUTION(whole, currency), *sharing.rivals]
    for claim, taken, covered in sharing.portions:
        run.note(layer, claim, methods.BY_MARGIN_REQUIREMENT, inputs, results={party: covered})
        draws: list[Draw] = []
        for key, part in pro_rata(taken, pots).items():
            pots[key] -= part
            draws += run.purse.take(key, part, layer)
        run.bear(claim, layer.name, party, covered, draws)
