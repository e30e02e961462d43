"""The defaulter's own money: its margin, then its contributions. Only these cross services and currencies."""

from fractions import Fraction

from ledger.money import pro_rata, show, to_minor
from ledger.rulebook.layers import DefaulterLayer, MarginLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run, applies
from ledger.state.accounts import account_key
from ledger.values import CONTRIBUTION

BY_MARGIN = "Split between services by margin requirement, or by loss where none is given; an excess is passed on."


@applies(MarginLayer)
def _margin(run: Run, layer: MarginLayer, claims: list[Claim]) -> None:
    for service, (currency, amount) in sorted(claims[0].case.default.collateral.items()):
        own = [claim for claim in claims if service in ("", claim.service)]
        inputs = {"realised collateral": show(amount, currency), **run.rivals(own, by="margin")}
        for claim, _, covered in run.by_margin(amount, currency, own):
            run.note(layer, claim, BY_MARGIN, inputs, results={claim.defaulter: covered})
            run.bear(claim, layer.name, claim.defaulter, covered)


@applies(DefaulterLayer)
def _defaulter(run: Run, layer: DefaulterLayer, claims: list[Claim]) -> None:
    pots = _pots(run, layer, claims[0])
    if layer.pooled:
        _one_contribution(run, layer, claims, pots)
        return

    def pay(key: str, open_claims: list[Claim], method: str) -> None:
        stake = run.stakes[key]
        inputs = {f"left of the contribution to {stake.service}": show(pots[key], stake.currency)}
        covers = run.by_margin(pots[key], stake.currency, open_claims)
        run.pay_from(key, layer, covers, method, inputs | run.rivals(open_claims, by="margin"))
        pots[key] -= sum(cover.taken for cover in covers)

    for key in pots:
        own = [claim for claim in claims if claim.service == run.stakes[key].service]
        pay(key, own, "A contribution covers its own service first.")
    for key in pots:
        stake = run.stakes[key]
        if not claims[0].case.member.separate:
            pay(key, [claim for claim in claims if claim.open], BY_MARGIN)
        elif stake.service not in run.rulebook.markets:
            if not (parts := _by_requirement(run, claims[0], pots[key], stake.currency)):
                pay(key, [claim for claim in claims if claim.open], BY_MARGIN)
            for claim in claims if parts else ():
                pots[key] = parts.get(claim.service, 0)
                pay(
                    key, [claim], "The part of a shared fund's contribution that stands for this service's requirement."
                )


def _pots(run: Run, layer: DefaulterLayer, claim: Claim) -> dict[str, int]:
    """By account, what stands for the defaulter."""
    member, services = claim.case.member, run.rulebook.services
    keys = {service: key for service in services if (key := account_key(member.funder, service)) in run.stakes}
    if member.funder == member.name:
        return {key: run.available(key, layer) for key in keys.values()}
    if layer.replenished:
        return {}
    parts, pots = run.position.parts.get(member.name, {}), {}
    for service, key in keys.items():
        least = to_minor(services[service].minimum, services[service].currency) if service in member.admitted else 0
        pots[key] = min(run.available(key, layer), max(parts.get(service, 0), least))
    return pots


def _by_requirement(run: Run, claim: Claim, amount: int, currency: str) -> dict[str, int]:
    own = (s for s in run.position.stakes if (s.party, s.tranche) == (claim.case.member.funder, CONTRIBUTION))
    markets = [stake for stake in own if stake.service in run.rulebook.markets and stake.required]
    if len(markets) < 2 or not amount:
        return {stake.service: amount for stake in markets}
    weights: dict[str, Fraction] = {s.service: run.rates.exact(s.required, s.currency, currency) for s in markets}
    return pro_rata(amount, weights)


def _one_contribution(run: Run, layer: DefaulterLayer, claims: list[Claim], pots: dict[str, int]) -> None:
    currency = claims[0].currency
    inputs = {"contribution over all services": show(sum(pots.values()), currency), **run.rivals(claims, by="margin")}
    for claim, taken, covered in run.by_margin(sum(pots.values()), currency, claims):
        party = claim.case.member.funder
        run.note(layer, claim, BY_MARGIN, inputs, results={party: covered})
        parts = pro_rata(taken, pots)
        pots = {key: amount - parts.get(key, 0) for key, amount in pots.items()}
        run.bear(
            claim, layer.name, party, covered, tuple(d for k, part in parts.items() for d in run.take(k, part, layer))
        )
