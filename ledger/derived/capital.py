"""How much the house must have in each tranche."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.derived.cover import capital_behind, covers
from ledger.derived.standing import stands
from ledger.derived.valuation import Stale, crossed, stale_rates
from ledger.keys import CurrencyCode, ServiceName, TrancheName, account_key
from ledger.money import percent_of, pro_rata, show, to_minor
from ledger.records.fund import State
from ledger.rulebook.schema import Tranche
from ledger.values import HOUSE, plain


class CapitalTarget(NamedTuple):
    """`amount` is None where a rate is missing. A target that is not `binding` only divides what has been funded."""

    tranche: TrancheName
    service: ServiceName
    currency: CurrencyCode
    amount: int | None
    basis: str
    binding: bool = True
    stale: tuple[Stale, ...] = ()


def notified_size(state: State, service: ServiceName) -> int:
    return sum(account.required for account in state.contributions(service) if stands(state, account))


def capital_held(state: State, tranche: TrancheName, service: ServiceName) -> int:
    account = state.accounts.get(account_key(HOUSE, service, tranche))
    return account.cash if account else 0


def targets(state: State) -> Iterator[CapitalTarget]:
    """For each tranche that the rulebook sizes, in the services that have a fund."""
    sizes = {service: size for service in state.rulebook.markets if (size := notified_size(state, service))}
    for name, rules in state.rulebook.tranches.items() if sizes else ():
        if rules.percent_of_capital is not None:
            yield from _split(state, name, rules, sizes)
        elif rules.currency and (rules.floor or rules.completes_cover):
            yield _shared(state, name, rules, rules.currency)
        elif isinstance(rules.floor, dict):
            sized = {*rules.fixed, *rules.dedicated, *rules.floor}
            yield from (_by_service(state, name, rules, service) for service in sizes if service in sized)


def _by_service(state: State, name: TrancheName, rules: Tranche, service: ServiceName) -> CapitalTarget:
    currency = state.currency(service)
    floors = rules.floor if isinstance(rules.floor, dict) else {}
    fixed = to_minor(rules.fixed.get(service, Decimal(0)), currency)
    dedicated = to_minor(rules.dedicated.get(service, Decimal(0)), currency)
    floor = to_minor(floors.get(service, Decimal(0)), currency)
    own = f"of {show(dedicated, currency)}" if service in rules.dedicated else "(not set)"
    basis = f"{show(fixed, currency)} plus dedicated own resources {own}"
    if floor:
        basis += f", and at least {show(floor, currency)}"
    return CapitalTarget(name, service, currency, max(floor, fixed + dedicated), basis)


def _shared(state: State, name: str, rules: Tranche, currency: CurrencyCode) -> CapitalTarget:
    floor = 0 if isinstance(rules.floor, dict) else to_minor(rules.floor, currency)
    basis = f"at least {show(floor, currency)}"
    if not rules.completes_cover:
        return CapitalTarget(name, "", currency, floor, basis)
    funds = {service: size for service in state.rulebook.services if (size := notified_size(state, service))}
    stale = tuple(stale_rates(state, {currency, *map(state.currency, {*funds, *state.exposures})}))
    if not all(each.day for each in stale):
        return CapitalTarget(name, "", currency, floor, basis, stale=stale)
    if not (found := covers(state, state.rulebook.markets, currency)):
        return CapitalTarget(name, "", currency, floor, f"{basis}; no stress exposures are recorded")
    capital = (each.account for each in capital_behind(state, list(funds)) if each.account.tranche != name)
    in_funds = sum(size * crossed(state, state.currency(service), currency) for service, size in funds.items())
    in_capital = sum(account.required * crossed(state, account.currency, currency) for account in capital)
    others = round(in_funds + in_capital)
    basis = f"cover 2 of {show(found.two.amount, currency)}, less {show(others, currency)} of others; {basis}"
    return CapitalTarget(name, "", currency, max(floor, found.two.amount - others), basis, stale=stale)


def _split(state: State, name: str, rules: Tranche, sizes: dict[str, int]) -> Iterator[CapitalTarget]:
    """In proportion to the funds. Until the capital requirement is set, the total is what the house has funded."""
    funded = [account for account in state.accounts.values() if account.tranche == name and account.required]
    binding = rules.capital_requirement is not None
    percent = rules.percent_of_capital
    currency = rules.capital_currency if binding else state.currency(min(sizes))
    stale = tuple(stale_rates(state, {currency, *map(state.currency, sizes), *(a.currency for a in funded)}))
    if not all(each.day for each in stale):
        yield from (CapitalTarget(name, s, state.currency(s), None, "a rate is missing", binding, stale) for s in sizes)
        return
    if rules.capital_requirement is not None and percent is not None:
        total = percent_of(to_minor(rules.capital_requirement, currency), percent)
        basis = f"its fund's share of {show(total, currency)}, {plain(percent)} per cent of the capital requirement"
    else:
        total = round(sum((a.required * crossed(state, a.currency, currency) for a in funded), Fraction(0)))
        basis = f"its fund's share of the {show(total, currency)} funded; capital_requirement is not set"
    shares = pro_rata(total, {s: size * crossed(state, state.currency(s), currency) for s, size in sizes.items()})
    for service in sizes:
        amount = round(shares.get(service, 0) * crossed(state, currency, state.currency(service)))
        yield CapitalTarget(name, service, state.currency(service), amount, basis, binding, stale)
