"""Survivors' contributions, taken pro rata."""

from ledger.calendar import add_months
from ledger.money import pro_rata, show, spread
from ledger.rulebook.layers import MembersLayer
from ledger.rules.waterfall.insurance import reaching_the_fund
from ledger.rules.waterfall.run import Claim, Run, applies, by_service, priority_groups
from ledger.state.defaults import AtDeclaration, Default
from ledger.state.position import Stake
from ledger.values import CONTRIBUTION, HOUSE

METHODS = {
    "held": "Split by what each survivor holds at the realisation.",
    "held-at-declaration": "Split by what each held at the declaration, and cut to what it holds now.",
    "required-at-declaration": "Split by requirement at the declaration, and cut to what is left of each liability.",
}
Room = dict[str, dict[str, int]]  # by party and account key


@applies(MembersLayer)
def _members(run: Run, layer: MembersLayer, claims: list[Claim]) -> None:
    for group in [claims] if layer.fund or layer.pooled else by_service(claims):
        first = group[0]
        services = run.rulebook.markets if layer.pooled else (layer.fund or first.service,)
        currency = run.rulebook.services[services[0]].currency
        room, weights = _sources(run, layer, first, services)
        if not any(amount for accounts in room.values() for amount in accounts.values()):
            continue
        limit = reaching_the_fund(run, layer, group) if layer.attachment else None
        for parties in priority_groups(first, room, layer.priority):
            wanted = sum(run.need(claim, currency) for claim in group if claim.open)
            wanted = wanted if limit is None else min(wanted, limit)
            taken = _split(run, layer, group, currency, wanted, {party: weights[party] for party in parties}, room)
            limit = None if limit is None else limit - taken


def _sources(run: Run, layer: MembersLayer, claim: Claim, services: tuple[str, ...]) -> tuple[Room, dict[str, int]]:
    default, room, weights = claim.case.default, Room(), dict[str, int]()
    drawn = run.past.drawn[min(default.rounds_before, len(run.past.shares))]
    since_top_up = _since_top_up(run, layer, services[0]) if layer.weights == "required-at-declaration" else {}
    for key, stake in (each for service in services for each in run.start.by_service.get(service, {}).items()):
        if not _counts(run, layer, stake, claim):
            continue
        weight = available = run.available(key, layer)
        if layer.weights != "held" and not layer.replenished:
            then = default.stakes.get(key, AtDeclaration(0, 0))
            if layer.weights == "required-at-declaration":
                weight, available = then.required, max(0, then.required - since_top_up.get(stake.party, 0))
            else:
                trued_up = sum(default.drawn.get(key, {}).values()) - sum(drawn.get(key, {}).values())
                weight = max(0, then.held + trued_up)
                if layer.defaulters_surplus and stake.party in run.defaulted:
                    weight = min(weight, available)
        room.setdefault(stake.party, {})[key] = available
        weights[stake.party] = weights.get(stake.party, 0) + weight
    return room, weights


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
    months, order = layer.earlier_defaulter_months, list(run.defaults)
    earlier = order.index(other.defaulter) < order.index(default.defaulter)
    return months is not None and earlier and run.position.day <= add_months(other.day, months)


def _since_top_up(run: Run, layer: MembersLayer, service: str) -> dict[str, int]:
    drawn: dict[str, int] = {}
    for share in run.earlier(layer, since=run.position.top_ups.get(service, 0)):
        drawn[share.party] = drawn.get(share.party, 0) + sum(d.amount for d in share.draws if d.service == service)
    return drawn


def _split(
    run: Run, layer: MembersLayer, claims: list[Claim], currency: str, wanted: int, weights: dict[str, int], room: Room
) -> int:
    """Share `wanted` between the parties, and lay their shares on the claims. Returns what was taken."""
    caps = {party: sum(room[party].values()) for party in weights}
    amount = min(wanted, sum(caps.values())) if layer.spill or layer.weights == "held" else wanted
    if layer.spill:
        shares = spread(amount, weights, caps)
    else:
        exact = pro_rata(amount, weights) if any(weights.values()) else {}
        shares = {party: min(share, caps[party]) for party, share in exact.items() if caps[party]}
    total, results = sum(shares.values()), dict(shares)
    inputs = run.rivals(claims, by="markets" if layer.fund else "loss")
    for claim, taken, covered in run.by_loss(total, currency, claims, markets=layer.fund is not None):
        parts = shares if taken == total else pro_rata(taken, shares)
        amounts = parts if covered == taken else pro_rata(covered, parts)
        if run.explain:
            laid = {} if covered == total else {"of the fund's share, for this loss": show(covered, claim.currency)}
            method = METHODS[layer.weights] + (" What one cannot bear goes to the others." if layer.spill else "")
            capped = {} if caps == weights else caps
            figures = {"currency": currency, "amount": amount, "weights": weights, "caps": capped, "results": results}
            run.note(layer, claim, method, inputs | laid, **figures)
        shares = {party: share - parts.get(party, 0) for party, share in shares.items()}
        for party, part in parts.items():
            accounts = room[party]
            debits = pro_rata(part, accounts) if len(accounts) > 1 else dict.fromkeys(accounts, part)
            draws = tuple(draw for key, debit in debits.items() for draw in run.take(key, debit, layer))
            room[party] = {key: left - debits.get(key, 0) for key, left in accounts.items()}
            run.bear(claim, layer.name, party, amounts.get(party, 0), draws)
    return total
