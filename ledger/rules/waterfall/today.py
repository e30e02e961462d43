"""What a round that is run again takes from the present, and not from the day on which it was opened."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Self

from ledger.derived.calls import allocated, requested
from ledger.derived.interim import Periods, defaulters_on
from ledger.derived.positions import capital_freed, capture
from ledger.keys import (
    UNFENCED,
    AccountKey,
    ByParty,
    ByService,
    Fence,
    LayerOfDefault,
    ServiceName,
    period_fence,
    window_fence,
)
from ledger.money import changes_between
from ledger.records.fund import State
from ledger.records.positions import Position, Stake
from ledger.records.rounds import Round, drawn_by
from ledger.revising import revised
from ledger.rulebook.concepts import Source
from ledger.values import CONTRIBUTION, INSURER


@dataclass(frozen=True)
class Today:
    """The fund as it stands when the waterfall is run."""

    position: Position
    periods: Periods
    requested: Mapping[LayerOfDefault, ByParty[int]]
    calling: ServiceName = ""  # the service in which all that is allocated is about to be requested
    calls_stand: bool = False  # a tool of last resort takes all that is allocated as requested, and adds nothing

    @classmethod
    def of(cls, state: State, calling: ServiceName = "") -> Self:
        return cls(capture(state), state.periods, requested(state), calling)

    @classmethod
    def in_last_resort(cls, state: State) -> Self:
        return cls(capture(state), state.periods, allocated(state), calls_stand=True)


@revised
def with_later_money(state: State, round: Round, today: Position) -> Position:
    """The round's position, with the money that has become liable for its defaults since.

    That is all that the defaulters themselves now have, what has been replenished within their interim periods, the
    insurance proceeds in hand, and capital that a non-default loss has given back.
    """
    position = round.position
    windows = _windows(state, position)
    days = {state.defaults[name].day for name in round.defaulters}
    own = {state.defaults[name].party: state.defaults[name] for name in round.defaulters}
    stakes = dict(position.stakes)
    for key, stake in position.stakes.items():
        if (default := own.get(stake.party)) and stake.tranche == CONTRIBUTION:
            stakes[key] = _as_it_ended(round, key) if default.ended else _as_it_now_is(position, today, key)
            continue
        fences = {period_fence(name) for day in days for name in defaulters_on(state.periods, stake.service, day)}
        if stake.service in windows:
            fences.add(windows[stake.service])
        later = {fence: lot for fence in fences if (lot := _paid_since(state, position, today, key, fence)) > 0}
        lots = stake.lots | {fence: stake.lots.get(fence, 0) + lot for fence, lot in later.items()}
        stakes[key] = stake._replace(usable=stake.usable + sum(later.values()), lots=lots)
    for key, freed in capital_freed(state, position).items():
        stakes[key] = stakes[key]._replace(usable=stakes[key].usable + freed)
    for key, stake in today.stakes.items():
        if stake.party == INSURER:
            stakes[key] = stake._replace(usable=_proceeds(state, round, today, key))
    return replace(position, stakes=stakes, windows=windows)


def _proceeds(state: State, round: Round, today: Position, key: AccountKey) -> int:
    """A default that has had proceeds as a recovery, or is too old for them, takes no more of those in hand."""
    position = round.position
    defaults = [state.defaults[name] for name in round.defaulters]
    days = state.rulebook.fed_by(Source.PROCEEDS)[0].traits.relevant_days
    is_too_old = days is not None and all((today.day - default.day).days > days for default in defaults)
    has_had_them = any(each.recovered.from_insurer for default in defaults for each in default.instalments)
    taken = changes_between(position.drawn.get(key, {}), today.drawn.get(key, {}))
    in_hand = today.stakes[key].usable + sum(taken.values())
    if round.shares and (is_too_old or has_had_them):
        then = position.stakes[key].usable if key in position.stakes else 0
        return min(in_hand, max(then, sum(drawn_by(round.shares).get(key, {}).values())))
    return in_hand


def _windows(state: State, position: Position) -> ByService[Fence]:
    """In each service, the refill window that was open, or else the one that the round itself would have opened."""
    fencing = state.editions[position.edition].rulebook.fencing
    if fencing is None or fencing.window_days is None:
        return position.windows
    own = window_fence(position.day + timedelta(days=fencing.window_days))
    return dict.fromkeys((stake.service for stake in position.stakes.values()), own) | position.windows


def _as_it_now_is(position: Position, today: Position, key: AccountKey) -> Stake:
    """The account today, with all that rounds have taken since the position put back."""
    now = today.stakes[key]
    taken = changes_between(position.drawn.get(key, {}), today.drawn.get(key, {}))
    lots = {fence: now.lots.get(fence, 0) + taken.get(fence, 0) for fence in {*now.lots, *taken} - {UNFENCED}}
    return position.stakes[key]._replace(usable=now.usable + sum(taken.values()), haircut=now.haircut, lots=lots)


def _as_it_ended(round: Round, key: AccountKey) -> Stake:
    """What a member has paid in since its default ended does not answer for it."""
    stake = round.position.stakes[key]
    drawn = drawn_by(round.shares).get(key, {})
    return stake._replace(usable=max(stake.usable, sum(drawn.values())))


def _paid_since(state: State, position: Position, today: Position, key: AccountKey, fence: Fence) -> int:
    then = position.stakes[key].lots.get(fence, 0) + position.drawn.get(key, {}).get(fence, 0)
    return state.accounts[key].lots.get(fence, 0) + today.drawn.get(key, {}).get(fence, 0) - then
