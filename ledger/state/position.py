"""The resources that a realisation finds, kept so that it can be run again from the same start."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from ledger.events.contributions import RateSet
from ledger.events.defaults import Insured, Pledged
from ledger.state.evolution import evolves
from ledger.state.exits import liable_before
from ledger.state.interim import PERIOD, window_fence
from ledger.state.standing import usable

if TYPE_CHECKING:
    from ledger.state.fund import State

Drawn = dict[str, dict[str, int]]  # by account key, then fence


class Rate(NamedTuple):
    day: date
    per_euro: Decimal


class Policy(NamedTuple):
    name: str
    limit: int
    attachment: int


class Stake(NamedTuple):
    party: str
    service: str
    tranche: str
    currency: str
    usable: int
    required: int
    lots: dict[str, int]
    liable_before: datetime | None


class Replenished(NamedTuple):
    party: str
    service: str
    cause: str
    paid: int


@dataclass(slots=True)
class Position:
    day: date
    edition: int
    stakes: list[Stake]
    defaulted: list[str]
    drawn: Drawn  # what earlier rounds had taken by then; a true-up of theirs moves the position by the difference
    rates: dict[str, Rate]
    top_ups: dict[str, int]
    windows: dict[str, str]  # by service: the fence of the open refill window
    replenished: list[Replenished]
    policy: Policy | None
    pledges: dict[str, int]
    parts: dict[str, dict[str, int]]  # by participant that another party funds


def drawn_so_far(state: State) -> Drawn:
    drawn: Drawn = {}
    for round in state.rounds.values():
        round.taken.add_to(drawn)
    return drawn


def capture(state: State) -> Position:
    windows = {service: fence for service in state.refill_windows if (fence := window_fence(state, service))}
    stakes = [
        Stake(
            account.party,
            account.service,
            account.tranche,
            account.currency,
            usable(state, account),
            account.required,
            {f: lot for f, lot in account.lots.items() if f.startswith(PERIOD) or f == windows.get(account.service)},
            liable_before(state, account),
        )
        for _, account in sorted(state.accounts.items())
    ]
    replenished = [
        Replenished(call.party, call.service, call.cause, call.paid)
        for calls in state.obligations.values()
        for call in calls.values()
        if call.kind == "replenishment" and call.paid
    ]
    return Position(
        day=state.today,
        edition=state.edition,
        stakes=stakes,
        defaulted=list(state.defaults),
        drawn=drawn_so_far(state),
        rates=dict(state.rates),
        top_ups=dict(state.top_ups),
        windows=windows,
        replenished=replenished if any(getattr(x, "less_replenished", 0) for x in state.rulebook.waterfall) else [],
        policy=state.policy,
        pledges=dict(state.pledges),
        parts={name: dict(member.parts) for name, member in state.members.items() if member.parts},
    )


@evolves(RateSet)
def _rate_set(state: State, event: RateSet) -> None:
    state.rates[event.currency] = Rate(state.today, event.rate)


@evolves(Insured)
def _insured(state: State, event: Insured) -> None:
    state.policy = Policy(event.policy, event.limit, event.attachment)


@evolves(Pledged)
def _pledged(state: State, event: Pledged) -> None:
    state.pledges[event.party] = state.pledges.get(event.party, 0) + event.amount
