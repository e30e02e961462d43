"""The money that has become liable for a round's defaults since the round was opened."""

from dataclasses import replace
from datetime import timedelta
from itertools import takewhile

from ledger.derived.interim import defaulters_on, fenced_lots
from ledger.derived.positions import capital_freed
from ledger.keys import (
    UNFENCED,
    AccountKey,
    ByFence,
    ByService,
    Fence,
    ServiceName,
    account_key,
    period_fence,
    top_up_fence,
    window_fence,
)
from ledger.money import changes_between
from ledger.records.fund import State
from ledger.records.positions import Drawn, Position, Stake, paid_in_between, total_drawn
from ledger.records.rounds import Round, drawn_by
from ledger.revising import revised
from ledger.rulebook.concepts import Source
from ledger.values import CONTRIBUTION, INSURER


@revised
def with_later_money(state: State, round: Round, today: Position, earlier: Drawn) -> Position:
    """The round's position, with that money. `earlier` is what the rounds before it take.

    It is all that the defaulters themselves now have, what others have paid in, the insurance proceeds in hand, and
    capital that a non-default loss has given back.
    """
    position = round.position
    windows = _windows(state, position)
    own = {state.defaults[name].party: state.defaults[name] for name in round.defaulters}
    own = {party: default for party, default in own.items() if not default.is_withdrawn}
    stakes = {}
    for key, stake in position.stakes.items():
        if (default := own.get(stake.party)) and stake.tranche == CONTRIBUTION:
            stakes[key] = _as_it_ended(state, round, key) if default.ended else _as_it_now_is(position, today, key)
        else:
            fences = _fences_of(state, round, stake.service, windows)
            replenished = _with_replenishments(state, position, today, key, fences)
            stakes[key] = _with_other_payments(state, round, today, earlier, replenished, fences)
    for key, freed in capital_freed(state, position).items():
        stakes[key] = stakes[key]._replace(usable=stakes[key].usable + freed)
    for key, stake in today.stakes.items():
        if stake.party == INSURER:
            stakes[key] = stake._replace(usable=_proceeds(state, round, today, key))
    # A top-up that has been called since restores the liability that earlier rounds had used.
    before = len(_rounds_before(state, round))
    top_ups = {service: min(rounds, before) for service, rounds in today.top_ups.items()}
    return replace(position, stakes=stakes, windows=windows, top_ups=top_ups)


def _rounds_before(state: State, round: Round) -> list[Round]:
    return list(takewhile(lambda each: each.id != round.id, state.rounds.values()))


def _drawn_since(state: State, round: Round, key: AccountKey) -> ByFence[int]:
    """What the round takes of an account as the book stands, with the change in what earlier rounds take."""
    so_far = drawn_by(share for each in (*_rounds_before(state, round), round) for share in each.shares)
    return changes_between(round.position.drawn.get(key, {}), so_far.get(key, {}))


def _fences_of(state: State, round: Round, service: ServiceName, windows: ByService[Fence]) -> set[Fence]:
    """Those of the round's interim periods, and of its refill window."""
    days = {state.defaults[name].day for name in round.defaulters}
    fences = {period_fence(name) for day in days for name in defaulters_on(state.periods, service, day)}
    return fences | ({windows[service]} if service in windows else set())


def _with_replenishments(
    state: State, position: Position, today: Position, key: AccountKey, fences: set[Fence]
) -> Stake:
    stake = position.stakes[key]
    later = {fence: lot for fence in fences if (lot := _paid_since(state, position, today, key, fence)) > 0}
    lots = stake.lots | {fence: stake.lots.get(fence, 0) + lot for fence, lot in later.items()}
    return stake._replace(usable=stake.usable + sum(later.values()), lots=lots)


def _with_other_payments(
    state: State, round: Round, today: Position, earlier: Drawn, stake: Stake, fences: set[Fence]
) -> Stake:
    """What makes good a shortfall that the round found answers, and so does a new excess while its period is open.

    What replaces the round's own draws does not. Nor does anything under a certificate, which fixes the balances.
    """
    key = account_key(stake.party, stake.service, stake.tranche)
    position = round.position
    replenished = max(stake.usable - position.stakes[key].usable, _fenced_since(state, position, today, key))
    raised = _cash_called(state, round, stake)
    replenished += max(0, _topped_up(state, round, today, key) - total_drawn(earlier, key))
    paid = paid_in_between(position, today, key) - replenished - raised - capital_freed(state, position).get(key, 0)
    if paid <= 0 or state.rulebook.losses.increase == "certificate":
        return stake
    liable = max(0, stake.required - stake.usable - total_drawn(position.drawn, key) + total_drawn(earlier, key))
    if stake.tranche != CONTRIBUTION:
        return stake._replace(usable=stake.usable + min(paid, liable))
    if today.stakes[key].usable > stake.required and _is_in_period(state, round, stake.service):
        liable = max(liable, today.stakes[key].usable - stake.usable)
    # What the round has already taken of such money stays taken.
    ordinary = stake.usable + stake.haircut - sum(stake.lots.get(fence, 0) for fence in fences)
    taken = _drawn_since(state, round, key).get(UNFENCED, 0) - ordinary - raised
    return stake._replace(later=min(paid, max(liable, taken)))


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


def _as_it_ended(state: State, round: Round, key: AccountKey) -> Stake:
    """What a member has paid in since its default ended does not answer for it. What it paid before, and lost, does."""
    stake = round.position.stakes[key]
    return stake._replace(usable=max(stake.usable, sum(_drawn_since(state, round, key).values()) - stake.haircut))


def _paid_since(state: State, position: Position, today: Position, key: AccountKey, fence: Fence) -> int:
    then = position.stakes[key].lots.get(fence, 0) + position.drawn.get(key, {}).get(fence, 0)
    return state.accounts[key].lots.get(fence, 0) + today.drawn.get(key, {}).get(fence, 0) - then


def _fenced_since(state: State, position: Position, today: Position, key: AccountKey) -> int:
    """What has been paid in behind a fence that holds today, or that a later default has drawn on as replenished."""
    fences = {*fenced_lots(state, state.accounts[key]), *today.drawn.get(key, {})} - {UNFENCED}
    return sum(max(0, _paid_since(state, position, today, key, fence)) for fence in fences)


def _topped_up(state: State, round: Round, today: Position, key: AccountKey) -> int:
    """The top-ups for this round's defaults and later ones. They may also replace what earlier ones took."""
    before = {name for each in _rounds_before(state, round) for name in each.defaulters}
    fences = (top_up_fence(name) for name in state.defaults if name not in before)
    return sum(max(0, _paid_since(state, round.position, today, key, fence)) for fence in fences)


def _cash_called(state: State, round: Round, stake: Stake) -> int:
    """What the account has had from cash calls for this round's defaults and later ones. It has layers of its own."""
    before = {name for each in _rounds_before(state, round) for name in each.defaulters}
    paid = (default.cash_calls.get(stake.service, {}) for name, default in state.defaults.items() if name not in before)
    return sum(tranches.get(stake.tranche, {}).get(stake.party, 0) for tranches in paid)


def _is_in_period(state: State, round: Round, service: ServiceName) -> bool:
    """Whether today is in the interim period of one of its defaults, or in the one that a first loss is to open."""
    rules = state.rulebook.interim
    is_recent = rules and any((state.today - state.defaults[name].day).days <= rules.days for name in round.defaulters)
    return bool(is_recent or defaulters_on(state.periods, service, state.today).intersection(round.defaulters))
