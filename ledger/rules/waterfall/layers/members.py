"""The fund: survivors' contributions, taken pro rata."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from pydantic import Field

from ledger.keys import AccountKey, ByAccount, ByParty, CurrencyCode, Party
from ledger.money import cut_to_caps, pro_rata, spread
from ledger.records.defaults import AtDeclaration
from ledger.records.rounds import Draw
from ledger.rulebook.concepts import Allocation, Basis, Bearer, Funded, Pool, Scope, Side, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.attachment import on_its_side
from ledger.rules.waterfall.claims import Claim, by_service, in_order_of_use
from ledger.rules.waterfall.pots import by_fund_size, by_loss, need
from ledger.rules.waterfall.run import Run, applies
from ledger.rules.waterfall.survivors import answers_for, is_earlier, joiner_answers
from ledger.rules.waterfall.top_ups import not_made_good
from ledger.values import Word
from ledger.workings import figures, methods


class MembersLayer(BaseLayer):
    """Survivors' contributions."""

    kind: Literal["members"]
    fund: Word | None = Field(None, description="A fund that serves every service; otherwise the service's own")
    pooled: bool = Field(False, description="All services form one fund")
    alongside: Word | None = Field(None, description="A house tranche that ranks with the members")
    weights: Literal["held", "held-at-declaration", "required-at-declaration"] = Field(
        "held", description="With required-at-declaration, a member owes what its collateral does not cover"
    )
    spill: bool = Field(False, description="What one member cannot bear goes to the others, not to the next layer")
    defaulters_surplus: bool = Field(False, description="What other defaulters have left after their own loss counts")
    earlier_defaulter_months: int | None = Field(None, ge=0, le=120, description="An earlier defaulter counts so long")
    spares_sponsor: bool = Field(False, description="The defaulter's sponsor is left out")
    priority: bool = Field(False, description="Auction priority groups are used one after another")
    attachment: Literal["below", "above"] | None = Field(None, description="The side of the policy's attachment")

    def compiled(self) -> Traits:
        pool = Pool(
            contributions=True,
            capital=self.alongside or "",
            scope=Scope.ONE_SUM if self.pooled else Scope.SHARED_FUND if self.fund else Scope.OWN_SERVICE,
            service=self.fund or "",
            spares_sponsor=self.spares_sponsor,
            defaulters_surplus=self.defaulters_surplus,
            earlier_defaulter_months=self.earlier_defaulter_months,
        )
        allocation = Allocation(
            basis=Basis.REQUIREMENT if self.weights == "required-at-declaration" else Basis.HOLDING,
            at_declaration=self.weights != "held",
            overflows_to_others=self.spill,
            by_priority=self.priority,
        )
        side = Side(self.attachment) if self.attachment else None
        return Traits(Bearer.MEMBERS, Funded.IN_ADVANCE, pool, allocation, attachment=side)


@dataclass(frozen=True)
class Contributors:
    """Those whose accounts answer for a claim: each party's weight, and what each of its accounts can still bear."""

    currency: CurrencyCode
    weights: ByParty[int] = field(default_factory=dict)
    room: ByParty[ByAccount[int]] = field(default_factory=dict)

    def caps(self, parties: Iterable[Party]) -> ByParty[int]:
        return {party: sum(self.room[party].values()) for party in parties}


@applies(MembersLayer)
def _members(run: Run, layer: MembersLayer, claims: list[Claim]) -> None:
    traits = layer.traits
    for served in by_service(claims) if traits.pool.scope is Scope.OWN_SERVICE else [claims]:
        contributors = _contributors(run, layer, served)
        if not any(contributors.caps(contributors.weights).values()):
            continue
        reaching = on_its_side(run, traits.attachment, served) if traits.attachment else None
        taken = 0
        for weights in in_order_of_use(served[0], contributors.weights, traits.allocation):
            wanted = sum(need(run, claim, contributors.currency) for claim in served if claim.open)
            if reaching is not None:
                wanted = min(wanted, reaching - taken)
            taken += _share_out(run, layer, served, wanted, weights, contributors)


def _contributors(run: Run, layer: MembersLayer, claims: list[Claim]) -> Contributors:
    claim = claims[0]
    services = layer.traits.pool.services(claim.service, run.rulebook.markets)
    found = Contributors(run.rulebook.services[services[0]].currency)
    used = not_made_good(run, layer, services[0]) if layer.traits.allocation.basis is Basis.REQUIREMENT else Counter()
    for service in services:
        for key, stake in run.position.stakes.items():
            if stake.service == service and answers_for(run, layer.traits, stake, claim):
                weight, room = _weight_and_room(run, layer, key, claims, used[stake.party])
                found.weights[stake.party] = found.weights.get(stake.party, 0) + weight
                found.room.setdefault(stake.party, {})[key] = room
    return found


def _weight_and_room(run: Run, layer: MembersLayer, key: AccountKey, claims: list[Claim], used: int) -> tuple[int, int]:
    """An account's weight, and the most that it can bear. `used` is what its party has yet to make good."""
    allocation = layer.traits.allocation
    default = claims[0].default
    room = run.room(key, layer, claims)
    available = run.purse.available(key, layer)
    if layer.replenished or not allocation.at_declaration:
        return available, room
    then = default.stakes.get(key, AtDeclaration(0, 0))
    if key not in default.stakes and not joiner_answers(run):
        return 0, 0
    if allocation.basis is Basis.REQUIREMENT:  # the member owes what its collateral does not cover
        return then.required, max(0, then.required - used)
    # The holding at the declaration (LCH Rule 28), as it would have been had earlier losses had their final figures.
    drawn_as_estimated = sum(default.drawn.get(key, {}).values())
    drawn_as_revised = sum(run.past.drawn(default.rounds_before).get(key, {}).values())
    weight = max(0, then.held + drawn_as_estimated - drawn_as_revised)
    party = run.position.stakes[key].party
    # Another defaulter weighs no more than its surplus; and one that came first, nothing without a balance.
    if party in run.in_default:
        came_first = is_earlier(run, run.in_default[party], default.defaulter)
        if layer.traits.pool.defaulters_surplus or (came_first and not available):
            weight = min(weight, available)
    return weight, room


def _share_out(
    run: Run, layer: MembersLayer, claims: list[Claim], wanted: int, weights: ByParty[int], contributors: Contributors
) -> int:
    """Split `wanted` between the parties that have `weights`, and lay their shares on the claims.

    Returns what was taken.
    """
    allocation = layer.traits.allocation
    caps = contributors.caps(weights)
    if allocation.overflows_to_others or not allocation.at_declaration:  # the whole fund comes before the next layer
        amount = min(wanted, sum(caps.values()))
        shares = spread(amount, weights, caps)
    else:
        amount = wanted
        shares = cut_to_caps(amount, weights, caps)
    total = sum(shares.values())
    between_claims = by_fund_size if layer.traits.pool.service else by_loss
    sharing = between_claims(run, total, contributors.currency, claims)
    left = Counter(shares)
    for claim, taken, covered in sharing.portions:
        part = [] if covered == total else [figures.PART_FOR_THIS_LOSS(covered, claim.currency)]
        run.note(
            layer,
            claim,
            _method(allocation),
            [*sharing.rivals, *part],
            riders=(methods.OVERFLOW_TO_OTHERS,) if allocation.overflows_to_others else (),
            currency=contributors.currency,
            amount=amount,
            weights=weights,
            caps={} if caps == weights and amount == total else caps,
            results=shares,
        )
        debits = pro_rata(taken, left)
        left.subtract(debits)
        borne = pro_rata(covered, debits)
        for party, debit in debits.items():
            run.bear(claim, layer.name, party, borne.get(party, 0), _draw(run, layer, debit, contributors.room[party]))
    return total


def _draw(run: Run, layer: MembersLayer, amount: int, room: ByAccount[int]) -> list[Draw]:
    """A party with several accounts in the pool gives from each pro rata."""
    draws: list[Draw] = []
    for key, part in pro_rata(amount, room).items():
        room[key] -= part
        draws += run.purse.take(key, part, layer)
    return draws


def _method(allocation: Allocation) -> str:
    if allocation.basis is Basis.REQUIREMENT:
        return methods.BY_REQUIREMENT_AT_DECLARATION
    return methods.BY_HOLDING_AT_DECLARATION if allocation.at_declaration else methods.BY_HOLDING
