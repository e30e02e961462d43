"""Sharing one pot of money between the claims that reach it, which may be in other currencies."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ledger.events.working import Figure
from ledger.keys import AccountKey, ByService, CurrencyCode
from ledger.money import pro_rata, spread
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run
from ledger.workings import figures


class Portion(NamedTuple):
    """A claim's part of a pot. `taken` is in the currency of the pot, and `covered` in that of the claim."""

    claim: Claim
    taken: int
    covered: int


class Sharing(NamedTuple):
    """`rivals` are the figures by which several claims shared, for the working."""

    portions: list[Portion]
    rivals: list[Figure]


def need(run: Run, claim: Claim, currency: CurrencyCode) -> int:
    """What is open, in another currency. Nothing is covered for nothing."""
    return max(1, run.rates.convert(claim.open, claim.currency, currency))


def by_margin(run: Run, pot: int, currency: CurrencyCode, claims: Sequence[Claim]) -> Sharing:
    """A defaulter's own money is split by margin requirement, and any excess goes to the claims still short."""
    rivals = _rivals(claims, lambda c: [figures.MARGIN_REQUIREMENT(c.margin, c.currency, service=c.service)])
    needs = _needs(run, pot, currency, claims)
    if 0 < pot < sum(needs.values()):
        check_margins(run, [claims[index] for index in needs])
    weights = {index: run.rates.exact(claims[index].margin, claims[index].currency, currency) for index in needs}
    return Sharing(_portions(run, spread(pot, weights, needs), currency, claims), rivals)


@revised
def check_margins(run: Run, claims: Sequence[Claim]) -> None:
    """These claims are about to share a pot that does not cover them all, so every weight decides the split."""
    lacking = [claim.service for claim in claims if claim.default.losses[claim.service].margin is None]
    if lacking and len(lacking) < len(claims):
        message = (
            f"the money of {claims[0].defaulter} is split between services by margin requirement, and none is given "
            f"for {', '.join(lacking)}; record that loss again with its margin, which may be 0"
        )
        raise Refusal("margin-is-missing", message, clause=run.rulebook.margin_layer.clause, field="margin")


def by_loss(run: Run, pot: int, currency: CurrencyCode, claims: Sequence[Claim]) -> Sharing:
    """The pot is split by what is left of each loss."""
    needs = _needs(run, pot, currency, claims)
    aside = {i: run.rates.convert(claims[i].unreturnable, claims[i].currency, currency) for i in needs}
    taken = spread(max(0, pot), {index: amount + aside[index] for index, amount in needs.items()}, needs)
    return Sharing(_portions(run, taken, currency, claims), _rivals(claims, lambda _: []))


def by_fund_size(run: Run, pot: int, currency: CurrencyCode, claims: Sequence[Claim]) -> Sharing:
    """Services share the pot by their requirements and pass on any excess. Within a service, it goes by loss."""
    sizes = {claim.service: sum(stake.required for stake in run.contributions(claim.service)) for claim in claims}
    rivals = _rivals(claims, lambda c: [figures.SERVICE_REQUIREMENTS(sizes[c.service], c.currency, service=c.service)])
    needs: ByService[dict[int, int]] = {}
    for index, amount in _needs(run, pot, currency, claims).items():
        needs.setdefault(claims[index].service, {})[index] = amount
    weights: ByService[Fraction] = {}
    if len(needs) > 1:  # a service that is alone has no weight, and so needs no rate for one
        weights = {s: run.rates.exact(sizes[s], run.rulebook.services[s].currency, currency) for s in needs}
    taken: dict[int, int] = {}
    for service, part in spread(pot, weights, {s: sum(own.values()) for s, own in needs.items()}).items():
        taken |= pro_rata(part, needs[service])
    return Sharing(_portions(run, taken, currency, claims), rivals)


def pay_from(
    run: Run, key: AccountKey, layer: BaseLayer, sharing: Sharing, method: str, inputs: Iterable[Figure], **more: Any
) -> None:
    """Cover the claims' portions from one account. `more` holds further fields of the working."""
    stake = run.position.stakes[key]
    for claim, taken, covered in sharing.portions:
        converted = [figures.TAKEN(taken, stake.currency)] if stake.currency != claim.currency else []
        run.note(layer, claim, method, [*inputs, *sharing.rivals, *converted], results={stake.party: covered}, **more)
        run.bear(claim, layer.name, stake.party, covered, run.purse.take(key, taken, layer))


def _needs(run: Run, pot: int, currency: CurrencyCode, claims: Sequence[Claim]) -> dict[int, int]:
    """By the index of each open claim. An empty pot is shared with nobody, and so asks for no rate."""
    return {index: need(run, claim, currency) for index, claim in enumerate(claims) if claim.open and pot > 0}


def _portions(run: Run, taken: Mapping[int, int], currency: CurrencyCode, claims: Sequence[Claim]) -> list[Portion]:
    portions = []
    for index, amount in sorted(taken.items()):
        claim = claims[index]
        if amount >= need(run, claim, currency):
            portions.append(Portion(claim, amount, claim.open))
        elif covered := min(claim.open, run.rates.convert(amount, currency, claim.currency)):
            portions.append(Portion(claim, amount, covered))
    return portions


def _rivals(claims: Sequence[Claim], weight: Callable[[Claim], list[Figure]]) -> list[Figure]:
    if len(claims) < 2:
        return []
    found: list[Figure] = []
    for claim in claims:
        loss = claim.open + claim.unreturnable
        found.append(figures.RIVAL_LOSS(loss, claim.currency, name=claim.defaulter, service=claim.service))
        found += [figure for figure in weight(claim) if figure not in found]
    return found
