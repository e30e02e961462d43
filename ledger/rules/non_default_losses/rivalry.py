"""A default and a non-default loss that were realised together go on sharing a tranche when either is revised."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from ledger.events import Event
from ledger.keys import AccountKey, ServiceName, account_key
from ledger.money import pro_rata, spread, times
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.other_losses import NonDefaultLoss
from ledger.records.positions import Position
from ledger.records.rounds import Share
from ledger.revising import revised
from ledger.rules.deciding import Occasion, after
from ledger.rules.non_default_losses.bearing import left_by_defaults, on_own_capital, reaching
from ledger.rules.non_default_losses.unwinding import give_back
from ledger.rules.rates import Rates
from ledger.values import CONTRIBUTION


@revised
def make_room_for_defaults(state: State, occasion: Occasion, shares: Mapping[str, Sequence[Share]]) -> Iterator[Event]:
    """What such a loss has of the tranche beyond its part (Nasdaq 1.9A.11) moves to the house's own capital.

    `shares` are those of each round that has been run again.
    """
    for round in state.rounds.values():
        position = round.position
        if round.id not in shares:
            continue
        for key in sorted({key for ref in position.simultaneous for key in position.other_losses[ref]}):
            for ref, excess in _excesses(state, position, key, shares[round.id]).items():
                events = list(_to_own_capital(state, occasion.within(ref), state.non_default_losses[ref], key, excess))
                yield from events
                state = after(state, events)


def _excesses(state: State, position: Position, key: AccountKey, shares: Sequence[Share]) -> dict[str, int]:
    """By loss, in the account's currency."""
    losses = [state.non_default_losses[ref] for ref in position.simultaneous]
    capital = position.stakes[key].usable + sum(position.other_losses[loss.ref].get(key, 0) for loss in losses)
    own = sum(_part(state, position, loss, state.accounts[key]) for loss in losses)
    room = left_by_defaults(capital, own, reaching(state, shares, state.accounts[key]))
    taken = {loss.ref: loss.debits.get(key, 0) for loss in losses}
    return spread(max(0, sum(taken.values()) - room), taken, taken)


def _part(state: State, position: Position, loss: NonDefaultLoss, account: Account) -> int:
    """The part of today's figure that falls to the account, by the funds' sizes and the rates of the position."""
    rates = Rates(position.rates, position.day, state.rulebook.rates, fallback=Rates.today(state))
    part = loss.amount
    if account.service:
        required: Counter[ServiceName] = Counter()
        for stake in position.stakes.values():
            required[stake.service] += stake.required if stake.tranche == CONTRIBUTION else 0
        sizes = {s: rates.exact(required[s], state.currency(s), loss.currency) for s in state.rulebook.markets}
        part = pro_rata(loss.amount, sizes).get(account.service, 0) if any(sizes.values()) else 0
    return rates.convert(part, loss.currency, account.currency)


def _to_own_capital(
    state: State, occasion: Occasion, loss: NonDefaultLoss, key: AccountKey, excess: int
) -> Iterator[Event]:
    bearer = next(each for each in loss.bearers if account_key(each.party, each.service, each.layer) == key)
    if amount := times(bearer.left, Fraction(excess, bearer.debited)):
        yield from give_back(state, occasion, loss, bearer, amount, 0, recovered=False)
        yield on_own_capital(state, loss, amount)
