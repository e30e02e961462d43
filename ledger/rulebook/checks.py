"""Turning plain data into a rulebook, with everything that is wrong with it said at once."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

from pydantic import ValidationError
from pydantic_core import to_jsonable_python

from ledger.money import to_minor
from ledger.refusals import Refusal, together
from ledger.restoring import restored
from ledger.rulebook.concepts import Bearer, Funded, Scope, Source, Span, Traits
from ledger.rulebook.layers import BEYOND_THE_WATERFALL, ESTATE, UNCOVERED
from ledger.rulebook.schema import Rulebook
from ledger.values import CONTRIBUTION, faults

_BOUNDS = {"greater_than", "greater_than_equal", "less_than", "less_than_equal", "string_too_long", "too_long"}


def checked(data: Mapping[str, Any], *, bounded: bool = True) -> Rulebook:
    """Without `bounded`, a value may lie outside today's bounds, as one that a book already holds may."""
    try:
        rulebook = _read(data, bounded)
    except ValidationError as error:
        wrong = _unreadable(data, error)
    else:
        wrong = [*_names(rulebook), *_waterfall(rulebook), *_recovery(rulebook), *_periods(rulebook)]
        wrong += [*_amounts(rulebook), *_treasury(rulebook), *_last_resort(rulebook)]
    if wrong:
        raise together([Refusal("rulebook-is-invalid", fault) for fault in wrong])
    return rulebook


def _read(data: Mapping[str, Any], bounded: bool) -> Rulebook:
    try:
        return Rulebook.model_validate(data)
    except ValidationError as error:
        if not bounded and all(fault["type"] in _BOUNDS for fault in error.errors()):
            with suppress(ValueError):
                return restored(Rulebook, to_jsonable_python(data))
        raise


def _unreadable(data: Mapping[str, Any], error: ValidationError) -> list[str]:
    """One fault for each value, also where it may be either a number or a table."""
    found: dict[str, str] = {}
    for raw, (place, phrase) in zip(error.errors(), faults(error), strict=True):
        path = _path(data, place)
        if raw["type"] == "layer_kind":
            path += ".kind"
            phrase = raw["msg"]
        found.setdefault(path, f"{path} {phrase}")
    return [fault for path, fault in found.items() if not any(other.startswith(f"{path}.") for other in found)]


def _path(data: Mapping[str, Any], place: tuple[str | int, ...]) -> str:
    if len(place) > 1 and place[0] == "waterfall" and isinstance(place[1], int):
        layer = data["waterfall"][place[1]]
        name = layer.get("name") if isinstance(layer, dict) else None
        place = ("waterfall", name or f"layer {place[1] + 1}", *place[2:])
    return ".".join(str(part) for part in place if "[" not in str(part)) or "the rulebook"


def _names(rulebook: Rulebook) -> Iterator[str]:
    if not rulebook.markets:
        yield "services has none in which members clear"
    for name, service in rulebook.services.items():
        for minimum in (service.minimum, *(category.minimum for category in rulebook.categories.values())):
            try:
                to_minor(minimum or service.minimum, service.currency)
            except Refusal as refusal:
                yield f"the minimum in services.{name} is wrong: {refusal.message}"
    if (default := rulebook.membership.default_category) and default not in rulebook.categories:
        yield f"membership.default_category names {default}, which is not among the categories"
    for name, category in rulebook.categories.items():
        if category.funded_by == "house" and not rulebook.membership.house_contributes:
            yield f"categories.{name} is funded by the house, which needs membership.house_contributes"
        if category.funded_by == "sponsor" and not category.sponsored:
            yield f"categories.{name} is funded by a sponsor, which needs sponsored = true"
    for key in rulebook.amendments.parameters if rulebook.amendments else ():
        try:
            rulebook.parameter(key)
        except KeyError:
            yield f"amendments.parameters names {key}, which is no parameter"
    if CONTRIBUTION in rulebook.tranches:
        yield f"tranches.{CONTRIBUTION} is the members' money; give the house's tranche another name"


def _waterfall(rulebook: Rulebook) -> Iterator[str]:
    opening = [(layer.traits.bearer, layer.traits.funded, layer.replenished) for layer in rulebook.waterfall[:2]]
    if opening != [(Bearer.DEFAULTER, Funded.FROM_MARGIN, False), (Bearer.DEFAULTER, Funded.IN_ADVANCE, False)]:
        yield "waterfall must begin with a margin layer and then a defaulter layer"
    names = [layer.name for layer in rulebook.waterfall]
    for index, layer in enumerate(rulebook.waterfall):
        where = f"waterfall.{layer.name}"
        if layer.name in (*names[:index], *BEYOND_THE_WATERFALL, ESTATE):
            yield f"{where} has a name that is already taken"
        if index and layer.traits.funded is Funded.FROM_MARGIN:
            yield f"{where} is a second margin layer"
        yield from _pool(rulebook, where, layer.traits)
        yield from _caps(rulebook, where, layer.traits)
        if layer.replenished and not (rulebook.interim and _can_be_replenished(layer.traits)):
            yield f"{where} is replenished, which needs an interim table and a defaulter, house or members layer"
    if rulebook.losses.increase == "certificate" and not _has_one_currency(rulebook):
        yield "losses.increase is certificate, which is one sum over all services, so they must share a currency"


def _pool(rulebook: Rulebook, where: str, traits: Traits) -> Iterator[str]:
    pool = traits.pool
    if pool.capital and pool.capital not in rulebook.tranches:
        yield f"{where} names the tranche {pool.capital}, which is not among the tranches"
    elif pool.capital and pool.contributions and rulebook.tranches[pool.capital].currency:
        yield f"{where} ranks {pool.capital} with the members, so each service must have its own"
    if pool.service and pool.service not in rulebook.services:
        yield f"{where} names the service {pool.service}, which is not among the services"
    if pool.scope is Scope.ONE_SUM and not _has_one_currency(rulebook):
        yield f"{where} is one sum over all services, so they must share a currency"
    elif pool.service and traits.attachment is not None and not _has_one_currency(rulebook):
        yield f"{where} has an attachment and serves all services, so they must share a currency"


def _caps(rulebook: Rulebook, where: str, traits: Traits) -> Iterator[str]:
    for cap in traits.caps:
        named = set(cap.limit) if isinstance(cap.limit, dict) else set()
        for unknown in sorted(named - set(rulebook.services)):
            yield f"{where}.{cap.parameter} names the service {unknown}, which is not among the services"
        if cap.span is Span.PERIOD and not rulebook.interim:
            yield f"{where} has a {cap.parameter}, which needs an interim table"


def _can_be_replenished(traits: Traits) -> bool:
    return traits.is_own_contribution or traits.is_capital or traits.is_fund


def _has_one_currency(rulebook: Rulebook) -> bool:
    return len({service.currency for service in rulebook.services.values()}) == 1


def _recovery(rulebook: Rulebook) -> Iterator[str]:
    repaid = [name for level in rulebook.recovery.order for name in level]
    borne = [layer.name for layer in rulebook.waterfall if layer.traits.bearer is not Bearer.DEFAULTER]
    for name in (*borne, UNCOVERED):
        if repaid.count(name) != 1:
            yield f"recovery.order must name the layer {name} exactly once"
    for name in sorted(set(repaid) - {*borne, UNCOVERED}):
        yield f"recovery.order names {name}, which is no layer that others than the defaulter bear"
    for name in sorted(set(rulebook.recovery.not_to_defaulters) - set(repaid)):
        yield f"recovery.not_to_defaulters names {name}, which is not in recovery.order"


def _periods(rulebook: Rulebook) -> Iterator[str]:
    rules = rulebook.replenishment
    if rules and not rulebook.interim and (rules.within_period or rules.ring_fence == "period"):
        yield "replenishment depends on an interim period, which needs an interim table"


class _GivenSum(NamedTuple):
    """An amount in a rulebook, which must fit its currency. `where` is its key."""

    where: str
    amount: Decimal | None
    currency: str


def _amounts(rulebook: Rulebook) -> Iterator[str]:
    sums: list[_GivenSum] = []
    step = rulebook.sizing.round_up_to if rulebook.sizing else None
    for name, service in rulebook.services.items():
        sums.append(_GivenSum(f"services.{name}.fund_amount", service.fund_amount, service.currency))
        sums.append(_GivenSum(f"services.{name}.floor", service.floor, service.currency))
        sums.append(_GivenSum("sizing.round_up_to", step, service.currency))
    for name, tranche in rulebook.tranches.items():
        where = f"tranches.{name}.capital_requirement"
        sums.append(_GivenSum(where, tranche.capital_requirement, tranche.capital_currency))
        for key in ("floor", "fixed", "dedicated"):
            where = f"tranches.{name}.{key}"
            value = getattr(tranche, key)
            if not value:
                continue
            if isinstance(value, dict) == bool(tranche.currency):
                yield f"{where} must be one sum for a shared tranche, and a table by service for any other"
            elif tranche.currency:
                sums.append(_GivenSum(where, value, tranche.currency))
            elif unknown := sorted(set(value) - set(rulebook.markets)):
                yield f"{where} names the service {unknown[0]}, which is not among the services"
            else:
                sums += (_GivenSum(f"{where}.{each}", value[each], rulebook.services[each].currency) for each in value)
    for given in dict.fromkeys(sums):
        try:
            to_minor(given.amount or Decimal(0), given.currency)
        except Refusal as refusal:
            yield f"{given.where} is wrong: {refusal.message}"


def _treasury(rulebook: Rulebook) -> Iterator[str]:
    services = [rulebook.services[name] for name in rulebook.markets]
    if rulebook.exits and rulebook.exits.release == "contribution-day" and not rulebook.requirements.contribution_days:
        yield "exits.release is contribution-day, which needs requirements.contribution_days"
    one_fund = all(s.fund_amount for s in services) and len({s.currency for s in services}) == 1
    if rulebook.sizing and rulebook.sizing.reduced_by_use and not one_fund:
        yield "sizing.reduced_by_use needs a fund_amount in every service, all in one currency"
    for name, service in rulebook.services.items():
        if service.transition_percent and not service.fund_amount:
            yield f"services.{name}.transition_percent needs a fund_amount"
    for name, tranche in rulebook.tranches.items():
        if tranche.completes_cover and not tranche.currency:
            yield f"tranches.{name}.completes_cover needs a tranche that all services share"
        if tranche.percent_of_capital is not None and tranche.currency:
            yield f"tranches.{name}.percent_of_capital is split between services, so each must have its own"
    if rulebook.interest and rulebook.transition:
        yield "interest and transition both set the rate of interest; give one of them"
    if rulebook.transition and not rulebook.membership.house_contributes:
        yield "transition funding needs membership.house_contributes"


def _last_resort(rulebook: Rulebook) -> Iterator[str]:
    tools = rulebook.last_resort
    for layer in rulebook.layers(lambda traits: traits.funded is Funded.IN_LAST_RESORT):
        pool = layer.traits.pool
        if (layer.traits.source is Source.CASH_CALL) != bool(pool.tranches):
            yield f"waterfall.{layer.name} must name a tranche if its tool is cash-call, and none otherwise"
        elif (tranche := rulebook.tranches.get(pool.capital)) and tranche.currency:
            yield f"waterfall.{layer.name} calls on {pool.capital}, so each service must have its own"
    if tools.cash_call and not rulebook.fed_by(Source.CASH_CALL):
        yield "last_resort.cash_call needs a backstop layer whose tool is cash-call, or what it raises covers nothing"
    if losses := tools.non_default_losses:
        for name in sorted({name for order in losses.tranches.values() for name in order} - set(rulebook.tranches)):
            yield f"last_resort.non_default_losses names {name}, which is not among the tranches"
        for kind in sorted(set(losses.mutualised) - set(losses.tranches)):
            yield f"last_resort.non_default_losses.mutualised names {kind}, which is no kind of loss in its tranches"
