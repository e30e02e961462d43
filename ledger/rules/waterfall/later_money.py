"""The money that has become liable for a round's defaults since the round was opened."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

from ledger.keys import AccountKey, ByService, Fence, account_key, window_fence
from ledger.money import changes_between, spread
from ledger.records.fund import State
from ledger.records.positions import Position, Stake, total_drawn
from ledger.records.rounds import Round, drawn_by
from ledger.revising import revised
from ledger.rulebook.concepts import Source
from ledger.rules.waterfall.closed_windows import refills_unfenced
from ledger.rules.waterfall.later_payments import LaterPayments, RoundInBook
from ledger.rules.waterfall.past import Past
from ledger.values import CONTRIBUTION, HOUSE, INSURER


@revised
def with_later_money(state: State, round: Round, today: Position, past: Past) -> Position:
    """The round's position, with that money. `past` has the rounds before it, as they have just been run.

    It is all that the defaulters themselves now have, what others have paid in, the insurance proceeds in hand, and
    capital that a non-default loss has given back.
    """
    position = _with_new_tranches(round.position, today)
    windows = _windows(state, position)
    in_book = RoundInBook(state, replace(round, position=position), today, past, windows)
    own = {default.party: default for default in in_book.defaults if not default.is_withdrawn}
    stakes = {}
    for key, stake in position.stakes.items():
        default = own.get(stake.party) if stake.tranche == CONTRIBUTION else None
        if default is None:
            stakes[key] = LaterPayments(in_book, key).stake()
        elif default.ended:  # what it has paid in since does not answer for it; what it paid before, and lost, does
            usable = max(stake.usable + stake.haircut, sum(in_book.drawn(key).values()))
            stakes[key] = stake._replace(usable=usable, haircut=0)
        else:
            stakes[key] = _as_it_now_is(position, today, key)
    for key, freed in in_book.capital_freed.items():
        stakes[key] = _with_capital_freed(state, position, stakes[key], freed)
    for service, fence in position.windows.items():
        stakes |= refills_unfenced(state.rulebook, in_book.defaults, stakes, service, fence)
    for key, stake in today.stakes.items():
        if stake.party == INSURER:
            stakes[key] = _proceeds(state, round, today, key)
    # A top-up that has been called since restores the liability that earlier rounds had used.
    return replace(position, stakes=stakes, windows=windows, top_ups=today.top_ups)


def _with_new_tranches(position: Position, today: Position) -> Position:
    """A tranche that the house has first funded since was empty then."""
    empty = {
        key: stake._replace(usable=0, required=0, lots={}, paid_behind={}, fell_short=0, overpaid=0)
        for key, stake in today.stakes.items()
        if stake.party == HOUSE and stake.tranche != CONTRIBUTION and key not in position.stakes
    }
    return replace(position, stakes=position.stakes | empty) if empty else position


def _with_capital_freed(state: State, position: Position, stake: Stake, freed: int) -> Stake:
    """What a simultaneous non-default loss yields has the rank that it had, and it took the fenced capital last."""
    key = account_key(stake.party, stake.service, stake.tranche)
    fenced: Counter[Fence] = Counter()
    for ref in position.simultaneous:
        fenced.update(state.non_default_losses[ref].fenced.get(key, {}))
    lots = Counter(stake.lots) + Counter(spread(max(0, freed), fenced, fenced))
    return stake._replace(usable=stake.usable + freed, lots=dict(lots))


def _proceeds(state: State, round: Round, today: Position, key: AccountKey) -> Stake:
    """Those that the round did not find come `later`. A default that is too old for proceeds takes no more of them."""
    position = round.position
    taken = changes_between(position.drawn.get(key, {}), today.drawn.get(key, {}))
    in_hand = today.stakes[key].usable + sum(taken.values())
    found = position.stakes[key].usable if key in position.stakes else 0
    days = state.rulebook.fed_by(Source.PROCEEDS)[0].traits.relevant_days
    if days is not None and all((today.day - state.defaults[name].day).days > days for name in round.defaulters):
        return today.stakes[key]._replace(usable=min(in_hand, max(found, total_drawn(drawn_by(round.shares), key))))
    return today.stakes[key]._replace(usable=min(in_hand, found), later=max(0, in_hand - found))


def _windows(state: State, position: Position) -> ByService[Fence]:
    """In each service, the refill window that was open, or else the one that the round itself would have opened."""
    fencing = state.editions[position.edition].rulebook.fencing
    if fencing is None or fencing.window_days is None:
        return position.windows
    own = window_fence(position.day + timedelta(days=fencing.window_days))
    return dict.fromkeys((stake.service for stake in position.stakes.values()), own) | position.windows


def _as_it_now_is(position: Position, today: Position, key: AccountKey) -> Stake:
    """The account today, with all that rounds have taken since the position put back."""
    found = position.stakes[key]
    now = today.stakes[key]
    taken = changes_between(position.drawn.get(key, {}), today.drawn.get(key, {}))
    # Not today's lots: a draw takes the tag off money whose period seemed to be over, and the period may reopen.
    lots = Counter(found.lots)
    lots.update(changes_between(found.paid_behind, now.paid_behind))
    owed_instead = now.fell_short - found.fell_short
    usable = now.usable + sum(taken.values()) - owed_instead
    return found._replace(usable=usable, haircut=now.haircut, lots=dict(lots))
