"""The fund's size from stress exposures."""

from collections.abc import Iterator, Sequence
from heapq import nlargest
from typing import NamedTuple

from ledger.derived.exits import has_left
from ledger.derived.parties import Affiliates, grouped
from ledger.derived.valuation import crossed
from ledger.keys import CurrencyCode, ServiceName, account_key
from ledger.money import percent_of, to_minor
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.rulebook.concepts import Funded, Span
from ledger.values import HOUSE


class Cover(NamedTuple):
    """The loss to withstand, and whose default in which scenario gives it."""

    amount: int
    scenario: str
    parties: tuple[Affiliates, ...]

    def __str__(self) -> str:
        return f"{' and '.join(map(str, self.parties))} in {self.scenario}"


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
    return sorted(name for name in admitted if not state.in_default(name) and not has_left(state, name))


def unstressed(state: State, service: ServiceName) -> dict[str, list[str]]:
    """By participant: the service's scenarios for which it has no figure."""
    losses = state.exposures[service].losses if service in state.exposures else {}
    lacking = {name: sorted(s for s in losses if name not in losses[s]) for name in participants(state, service)}
    return {name: scenarios for name, scenarios in lacking.items() if scenarios}


def covers(state: State, services: Sequence[str], currency: CurrencyCode) -> tuple[Cover, Cover] | None:
    """Cover 1 and cover 2, each in its worst scenario.

    The members of a group count as one. Losses are only ever combined within one scenario.
    """
    losses: dict[str, dict[str, int]] = {}
    for service in (each for each in services if each in state.exposures):
        rate = crossed(state, state.currency(service), currency)
        current = set(participants(state, service))
        for scenario, figures in state.exposures[service].losses.items():
            for party in current.intersection(figures):
                own = losses.setdefault(scenario, {})
                own[party] = own.get(party, 0) + round(figures[party] * rate)
    ones: list[Cover] = []
    twos: list[Cover] = []
    for scenario, figures in sorted(losses.items()):
        top = tuple(nlargest(3, grouped(state, figures), key=lambda each: each.sum_of(figures)))
        for found, parties in ((ones, top[:1]), (ones, top[1:]), (twos, top[:2])):
            found.append(Cover(sum(each.sum_of(figures) for each in parties), scenario, parties))
    return (max(ones, key=lambda c: c.amount), max(twos, key=lambda c: c.amount)) if losses else None


def capital_behind(state: State, services: Sequence[ServiceName]) -> Iterator[tuple[Account, int | None]]:
    """The house's accounts in these services' waterfall, each with the most that one day can take from it."""
    for layer in state.rulebook.layers(lambda traits: traits.pool.capital and traits.funded is Funded.IN_ADVANCE):
        for service in () if layer.replenished else (*services, ""):
            if account := state.accounts.get(account_key(HOUSE, service, layer.traits.pool.capital)):
                cap = layer.traits.cap(Span.DAY)
                yield account, cap.sum_in(account.currency) if cap else None


def fund_size(state: State, service: ServiceName) -> FundSize | None:
    """None without exposures. Capital counts at its funded size, since the house must refill it."""
    rules = state.rulebook.services[service]
    sizing = state.rulebook.sizing
    if not (sizing and sizing.cover and (found := covers(state, [service], rules.currency))):
        return None
    one, two = found
    capital = sum(
        a.required if cap is None else min(a.required, cap) for a, cap in capital_behind(state, [service]) if a.service
    )
    base = max(one.amount, two.amount - capital) if sizing.cover == "two" else one.amount
    buffer = percent_of(base + capital, rules.buffer_percent) if rules.buffer_percent else 0
    return FundSize(one, two, capital, base, buffer, to_minor(rules.floor, rules.currency) if rules.floor else 0)
