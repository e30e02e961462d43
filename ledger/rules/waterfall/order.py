"""The order in which one round's claims meet the layers."""

from collections.abc import Iterable
from itertools import groupby

from ledger.events.working import Working
from ledger.revising import revised
from ledger.rulebook.concepts import Scope
from ledger.rulebook.layers import HOUSE_PAYMENT, UNCOVERED, BaseLayer, clause_of_uncovered
from ledger.rulebook.schema import Rulebook
from ledger.rules.waterfall.claims import Case, Claim
from ledger.rules.waterfall.raised import set_unreturnable_aside, take_unreturnable_back
from ledger.rules.waterfall.run import Run, apply_layer
from ledger.rules.waterfall.unpaid import pass_on_unpaid_shares
from ledger.values import HOUSE
from ledger.workings import figures, methods


def after_margin(run: Run, case: Case) -> list[Claim]:
    """A default's claims, less its margin collateral."""
    claims = [
        Claim(case, service, run.rulebook.services[service].currency, loss.amount, loss.margin or 0)
        for service, loss in sorted(case.default.losses.items())
    ]
    apply_layer(run, run.rulebook.margin_layer, claims)
    return claims


def through_the_layers(run: Run, defaults: list[list[Claim]]) -> None:
    """`defaults` holds the claims of each, after margin and in the order declared."""
    _, own, *others = run.rulebook.waterfall
    is_own_first = own_losses_come_first(run)
    if is_own_first:
        _apply_own_money(run, own, defaults)
    for together in _taken_together(run, defaults, others):
        if not is_own_first:
            _apply_own_money(run, own, together)
        everyone = [claim for claims in together for claim in claims]
        for layer in others:
            if layer.traits.is_own_account and not layer.traits.caps:
                _take_excluded_back(everyone)
            take_unreturnable_back(run, layer, everyone)
            for claims in [everyone] if is_shared_by_day(run, layer) else together:
                apply_layer(run, layer, claims)
                pass_on_unpaid_shares(run, layer, claims)
        _take_excluded_back(everyone)
        for claim in everyone:
            _apply_house_payment(run, claim)
            run.bear(claim, UNCOVERED, HOUSE, claim.open)


@revised
def own_losses_come_first(run: Run) -> bool:
    """Whether an earlier default has only the surplus of a later defaulter's money, and not a share of all of it."""
    return shares_surpluses(run.rulebook)


def _apply_own_money(run: Run, layer: BaseLayer, defaults: list[list[Claim]]) -> None:
    for claims in defaults:
        apply_layer(run, layer, claims)
        _set_excluded_aside(claims)
        set_unreturnable_aside(run, claims)


@revised
def is_shared_by_day(run: Run, layer: BaseLayer) -> bool:
    """Where the defaults of one day count as one, they also share a fund that serves every service."""
    is_shared_fund = layer.traits.pool.scope is Scope.SHARED_FUND
    return layer.traits.allocation.same_day or (is_shared_fund and run.rulebook.losses.same_day_together)


def _taken_together(run: Run, defaults: list[list[Claim]], layers: list[BaseLayer]) -> list[list[list[Claim]]]:
    """Each default goes through all layers before the next, unless those of one day share a layer."""
    if not any(is_shared_by_day(run, layer) for layer in layers):
        return [[claims] for claims in defaults]
    return [list(of_a_day) for _, of_a_day in groupby(defaults, lambda claims: claims[0].default.day)]


def _set_excluded_aside(claims: Iterable[Claim]) -> None:
    """The loss on excluded transactions passes by the fund, to the house."""
    for claim in claims:
        excluded = claim.default.losses[claim.service].excluded
        claim.barred = min(claim.open, max(0, excluded - claim.excluded))
        claim.excluded += claim.barred
        claim.open -= claim.barred


def _take_excluded_back(claims: Iterable[Claim]) -> None:
    for claim in claims:
        claim.open += claim.barred
        claim.barred = 0


def _apply_house_payment(run: Run, claim: Claim) -> None:
    """It ranks last, so any money that becomes liable later relieves it."""
    paid = claim.default.paid_by_house.get(claim.service, 0)
    if (amount := min(claim.open, paid - claim.covered.get(HOUSE_PAYMENT, 0))) > 0:
        working = Working(
            key=methods.PAID_BY_THE_HOUSE,
            subject="share",
            step=HOUSE_PAYMENT,
            clause=clause_of_uncovered(run.rulebook.waterfall),
            service=claim.service,
            defaulter=claim.defaulter,
            currency=claim.currency,
            inputs=(
                figures.LOSS_REACHING_LAYER(claim.open, claim.currency),
                figures.PAID_BY_THE_HOUSE(paid, claim.currency),
            ),
            results={HOUSE: amount},
        )
        run.workings.append(working)
        run.bear(claim, HOUSE_PAYMENT, HOUSE, amount)


def shares_by_day(rulebook: Rulebook) -> bool:
    """Whether the defaults of one day share any layer."""
    return rulebook.losses.same_day_together or bool(rulebook.layers(lambda traits: traits.allocation.same_day))


def shares_surpluses(rulebook: Rulebook) -> bool:
    """Whether what a defaulter has left after its own loss answers for other defaults."""
    return bool(rulebook.layers(lambda traits: traits.pool.defaulters_surplus))
