"""Survivors' contributions, taken pro rata."""

from collections.abc import Callable
from typing import NamedTuple

from ledger.calendar import add_months
from ledger.money import pro_rata, show, spread
from ledger.rulebook.layers import MembersLayer
from ledger.rules.waterfall.claims import Claim, by_service, priority_groups
from ledger.rules.waterfall.insurance import reaching_the_fund
from ledger.rules.waterfall.run import Draws, Run, applies
from ledger.state.defaults import AtDeclaration, Default
from ledger.state.position import Stake
from ledger.state.rounds import Draw
from ledger.values import CONTRIBUTION, HOUSE, INSURER

METHODS = {
    "held": "Split by what each survivor holds at the realisation.",
    "held-at-declaration": "Split by what each held at the declaration, and cut to what it holds now.",
    "required-at-declaration": "Split by requirement at the declaration, and cut to what is left of each liability.",
}


class Pool(NamedTuple):
    """By account key: the accounts that answer for a claim, and what each can still bear."""

    stakes: dict[str, Stake]
    room: dict[str, int]
    currency: str
    parties: list[str]  # of the accounts, in their order

    def by_party(self, amounts: dict[str, int]) -> dict[str, int]:
        """`amounts` are those of all the accounts, in their order."""
        sums = dict(zip(self.parties, amounts.values(), strict=True))
        if len(sums) < len(amounts):  # some party has several accounts in the pool
            sums = dict.fromkeys(sums, 0)
            for key, amount in amounts.items():
                sums[self.stakes[key].party] += amount
        return sums


@applies(MembersLayer)
def _members(run: Run, layer: MembersLayer, claims: list[Claim]) -> None:
    for group in [claims] if layer.fund or layer.pooled else by_service(claims):
        if layer.replenished and not run.fenced:
            return
        first = group[0]
        services = run.rulebook.markets if layer.pooled else (layer.fund or first.service,)
        pool, weights = _pool(run, layer, first, services)
        if not any(pool.room.values()):
            continue
        limit = reaching_the_fund(run, layer, group) if layer.attachment else None
        for parties in priority_groups(first, weights, layer.priority):
            wanted = sum(run.need(claim, pool.currency) for claim in group if claim.open)
            wanted = wanted if limit is None else min(wanted, limit)
            own = weights if len(parties) == len(weights) else {party: weights[party] for party in parties}
            taken = _split(run, layer, group, wanted, own, pool)
            limit = None if limit is None else limit - taken


def _pool(run: Run, layer: MembersLayer, claim: Claim, services: tuple[str, ...]) -> tuple[Pool, dict[str, int]]:
    """The pool, and each party's weight."""
    default, stakes = claim.case.default, dict[str, Stake]()
    for service in services:
        stakes |= run.start.by_service.get(service, {})
    for party in {HOUSE, INSURER, claim.case.member.sponsor, *run.defaulted, *run.start.leaving}:
        for key in run.start.by_party.get(party, ()):
            if key in stakes and not _counts(run, layer, stakes[key], claim):
                del stakes[key]
    pots = {key: run.available(key, layer) for key in stakes} if layer.replenished else run.free
    weights = room = {key: pots[key] for key in stakes}
    if layer.weights != "held" and not layer.replenished:
        then = {key: default.stakes.get(key, AtDeclaration(0, 0)) for key in stakes}
        if layer.weights == "required-at-declaration":
            used = _since_top_up(run, layer, services[0])
            weights = {key: each.required for key, each in then.items()}
            room = {key: max(0, required - used.get(stakes[key].party, 0)) for key, required in weights.items()}
        else:
            drawn, weights = run.past.drawn[min(default.rounds_before, len(run.past.shares))], {}
            for key, stake in stakes.items():
                trued_up = sum(default.drawn.get(key, {}).values()) - sum(drawn.get(key, {}).values())
                weights[key] = max(0, then[key].held + trued_up)
                # Another defaulter weighs no more than its surplus, and in any case nothing without a balance.
                if stake.party in run.defaulted and (layer.defaulters_surplus or not room[key]):
                    weights[key] = min(weights[key], room[key])
    pool = Pool(stakes, room, run.rulebook.services[services[0]].currency, [stake.party for stake in stakes.values()])
    return pool, pool.by_party(weights)


def _counts(run: Run, layer: MembersLayer, stake: Stake, claim: Claim) -> bool:
    default = claim.case.default
    if stake.tranche != CONTRIBUTION:
        return stake.party == HOUSE and stake.tranche == layer.alongside
    if layer.spares_sponsor and stake.party == claim.case.member.sponsor:
        return False
    if stake.party in run.defaulted and stake.party != default.defaulter:
        return _defaulter_counts(run, layer, run.defaults[stake.party], default)
    return run.survives(stake, default)


def _defaulter_counts(run: Run, layer: MembersLayer, other: Default, default: Default) -> bool:
    if layer.defaulters_surplus:  # known only once its own loss has been run
        return other.defaulter in run.defaulters
    if (months := layer.earlier_defaulter_months) is None:
        return False
    order = list(run.defaults)
    earlier = order.index(other.defaulter) < order.index(default.defaulter)
    return earlier and run.position.day <= add_months(other.day, months)


def _since_top_up(run: Run, layer: MembersLayer, service: str) -> dict[str, int]:
    drawn: dict[str, int] = {}
    for share in run.earlier(layer, since=run.position.top_ups.get(service, 0)):
        drawn[share.party] = drawn.get(share.party, 0) + sum(d.amount for d in share.draws if d.service == service)
    return drawn


def _split(run: Run, layer: MembersLayer, claims: list[Claim], wanted: int, weights: dict[str, int], pool: Pool) -> int:
    """Share `wanted` between the parties, and lay their shares on the claims. Returns what was taken."""
    caps = pool.by_party(pool.room)
    caps = caps if len(caps) == len(weights) else {party: caps[party] for party in weights}
    amount = min(wanted, sum(caps.values())) if layer.spill or layer.weights == "held" else wanted
    if layer.spill or caps == weights:
        shares = spread(amount, weights, caps) if layer.spill else pro_rata(min(amount, sum(caps.values())), weights)
    else:
        exact = pro_rata(amount, weights) if any(weights.values()) else {}
        shares = {party: min(share, caps[party]) for party, share in exact.items() if caps[party]}
    total, results = sum(shares.values()), shares
    inputs = run.rivals(claims, by="markets" if layer.fund else "loss")
    for claim, taken, covered in run.by_loss(total, pool.currency, claims, markets=layer.fund is not None):
        parts = shares if taken == total else pro_rata(taken, shares)
        amounts = parts if covered == taken else pro_rata(covered, parts)
        if run.explain:
            laid = {} if covered == total else {"of the fund's share, for this loss": show(covered, claim.currency)}
            method = METHODS[layer.weights] + (" What one cannot bear goes to the others." if layer.spill else "")
            capped = {} if caps == weights and amount == total else caps
            figures = {"amount": amount, "weights": weights, "caps": capped, "results": results}
            run.note(layer, claim, method, inputs | laid, currency=pool.currency, **figures)
        if parts is not shares:
            shares = {party: share - parts.get(party, 0) for party, share in shares.items()}
        run.bear_all(claim, layer.name, amounts, _draw(run, layer, parts, pool))
    return total


def _draw(run: Run, layer: MembersLayer, parts: dict[str, int], pool: Pool) -> Callable[[], Draws]:
    """Take each party's part from its accounts, pro rata if it has several."""
    sole, room, free = dict(zip(pool.parties, pool.stakes, strict=True)), pool.room, run.free
    if len(sole) == len(pool.stakes) and not layer.replenished:  # the usual case, which a stress test repeats most
        for party, part in parts.items():
            left = free[key := sole[party]] - part
            free[key] = left if left > 0 else 0
        return lambda: {
            party: (Draw((stake := pool.stakes[sole[party]]).service, stake.tranche, "", part),)
            for party, part in parts.items()
        }
    keys: dict[str, list[str]] = {}
    for key, stake in pool.stakes.items():
        keys.setdefault(stake.party, []).append(key)
    draws = {}
    for party, part in parts.items():
        own = keys[party]
        debits = {own[0]: part} if len(own) == 1 else pro_rata(part, {key: room[key] for key in own})
        room.update({key: room[key] - debit for key, debit in debits.items()})
        draws[party] = tuple(draw for key, debit in debits.items() for draw in run.take(key, debit, layer))
    return lambda: draws
