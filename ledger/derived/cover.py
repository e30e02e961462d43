"""The fund's size from stress exposures."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from heapq import nlargest
from typing import NamedTuple

from ledger.derived.exits import has_left
from ledger.derived.parties import Affiliates, grouped
from ledger.derived.valuation import crossed
from ledger.keys import ByService, CurrencyCode, ServiceName, account_key
from ledger.money import percent_of, to_minor
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.sizing import StressLosses
from ledger.rulebook.concepts import Funded, Span
from ledger.values import HOUSE

# Places among the defaulters of one scenario, largest first.
_LARGEST = slice(0, 1)
_NEXT_TWO = slice(1, 3)
_TWO_LARGEST = slice(0, 2)


class Cover(NamedTuple):
    """The loss to withstand, and whose default in which scenario gives it.

    `day` is set for a result that has since changed, and is the last on which it stood.
    """

    amount: int
    scenario: str
    parties: tuple[Affiliates, ...]
    day: date | None = None

    def __str__(self) -> str:
        return f"{' and '.join(map(str, self.parties))} in {self.scenario}" + (f", on {self.day}" if self.day else "")


class Covers(NamedTuple):
    """The losses that are called cover 1 and cover 2."""

    one: Cover
    two: Cover


class BackingCapital(NamedTuple):
    """An account of the house, and the most that one day can take from it, if that is limited."""

    account: Account
    day_cap: int | None

    def within_cap(self, amount: int) -> int:
        return amount if self.day_cap is None else min(amount, self.day_cap)


class FundSize(NamedTuple):
    """How large a service's fund must be, and the covers that lead to it."""

    one: Cover
    two: Cover
    capital: int
    base: int
    buffer: int
    floor: int

    @property
    def amount(self) -> int:
        return max(self.floor, self.base + self.buffer)


def participants(state: State, service: ServiceName) -> list[str]:
    """Those who still clear in the service."""
    admitted = (name for name, member in state.members.items() if service in member.admitted)
    return sorted(name for name in admitted if not state.in_default(name) and not has_left(state, name, service))


def unstressed(state: State, service: ServiceName) -> dict[str, list[str]]:
    """By participant: the service's scenarios for which it has no figure."""
    losses = state.exposures[service].losses if service in state.exposures else {}
    lacking = {name: sorted(s for s in losses if name not in losses[s]) for name in participants(state, service)}
    return {name: scenarios for name, scenarios in lacking.items() if scenarios}


def covers(state: State, services: Sequence[str], currency: CurrencyCode) -> Covers | None:
    """Cover 1 and cover 2, each in its worst scenario. Cover 1 is the largest defaulter, or else the next two."""
    return _covers(state, _latest_losses(state, services, currency))


def largest_defaults(state: State, services: Sequence[str], currency: CurrencyCode) -> Covers | None:
    """The loss on the largest defaulter and on the two largest, each in its worst scenario."""
    losses = _latest_losses(state, services, currency)
    return Covers(_worst(state, losses, _LARGEST), _worst(state, losses, _TWO_LARGEST)) if losses else None


def _covers(state: State, losses: StressLosses) -> Covers | None:
    return Covers(_worst(state, losses, _LARGEST, _NEXT_TWO), _worst(state, losses, _TWO_LARGEST)) if losses else None


def _worst(state: State, losses: StressLosses, *choices: slice) -> Cover:
    """The members of a group count as one. Losses are only ever combined within one scenario."""
    found = []
    for scenario, figures in sorted(losses.items()):
        top = tuple(nlargest(3, grouped(state, figures), key=lambda each: each.sum_of(figures)))
        for parties in (top[choice] for choice in choices):
            found.append(Cover(sum(each.sum_of(figures) for each in parties), scenario, parties))
    return max(found, key=_amount)


def _amount(cover: Cover) -> int:
    return cover.amount


def _latest_losses(state: State, services: Sequence[str], currency: CurrencyCode) -> StressLosses:
    latest = {service: state.exposures[service].losses for service in services if service in state.exposures}
    return _summed(state, latest, currency)


def _summed(state: State, by_service: ByService[StressLosses], currency: CurrencyCode) -> StressLosses:
    """The losses of those who still clear, over all these services."""
    losses: StressLosses = {}
    for service, scenarios in by_service.items():
        rate = crossed(state, state.currency(service), currency)
        current = set(participants(state, service))
        for scenario, figures in scenarios.items():
            for party in current.intersection(figures):
                own = losses.setdefault(scenario, {})
                own[party] = own.get(party, 0) + round(figures[party] * rate)
    return losses


def look_back_from(state: State) -> date | None:
    """The first day whose stress results count in a sizing today. None where only the latest do."""
    sizing = state.rulebook.sizing
    return state.today - timedelta(days=sizing.stress_days - 1) if sizing and sizing.stress_days else None


def _covers_for_sizing(state: State, service: ServiceName) -> Covers | None:
    """Each on its worst day. Every day's results are read for today's members and groups."""
    currency = state.currency(service)
    latest = covers(state, [service], currency)
    if latest is None or (first := look_back_from(state)) is None:
        return latest
    one, two = latest
    for day, losses in state.exposures[service].earlier_results(first):
        if then := _covers(state, _summed(state, {service: losses}, currency)):
            one = max(one, then.one._replace(day=day), key=_amount)
            two = max(two, then.two._replace(day=day), key=_amount)
    return Covers(one, two)


def capital_behind(state: State, services: Sequence[ServiceName]) -> Iterator[BackingCapital]:
    """The house's accounts in these services' waterfall."""
    for layer in state.rulebook.layers(lambda traits: traits.pool.capital and traits.funded is Funded.IN_ADVANCE):
        for service in () if layer.replenished else (*services, ""):
            if account := state.accounts.get(account_key(HOUSE, service, layer.traits.pool.capital)):
                cap = layer.traits.cap(Span.DAY)
                yield BackingCapital(account, cap.sum_in(account.currency) if cap else None)


def fund_size(state: State, service: ServiceName) -> FundSize | None:
    """None without exposures. Capital counts at its funded size, since the house must refill it."""
    rules = state.rulebook.services[service]
    sizing = state.rulebook.sizing
    if not (sizing and sizing.cover and (found := _covers_for_sizing(state, service))):
        return None
    one, two = found
    own = (each for each in capital_behind(state, [service]) if each.account.service)
    capital = sum(each.within_cap(each.account.required) for each in own)
    base = max(one.amount, two.amount - capital) if sizing.cover == "two" else one.amount
    buffer = percent_of(base + capital, rules.buffer_percent) if rules.buffer_percent else 0
    return FundSize(one, two, capital, base, buffer, to_minor(rules.floor, rules.currency) if rules.floor else 0)
