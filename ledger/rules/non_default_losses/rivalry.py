"""A default and a non-default loss that were realised together go on sharing a tranche when either is revised."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import takewhile

from ledger.derived.positions import capital_freed
from ledger.events import Event
from ledger.events.other_losses import OWN_CAPITAL
from ledger.keys import AccountKey, ByAccount, ServiceName, account_key
from ledger.money import pro_rata, spread, times
from ledger.records.fund import State
from ledger.records.other_losses import LossBearer, NonDefaultLoss
from ledger.records.positions import total_drawn
from ledger.records.rounds import Round, Share, drawn_by
from ledger.revising import revised
from ledger.rules.deciding import Occasion, after
from ledger.rules.fund.refills import refill
from ledger.rules.non_default_losses.bearing import (
    accounts_of,
    left_by_defaults,
    on_own_capital,
    on_tranche,
    reaching,
    rules_of,
)
from ledger.rules.non_default_losses.unwinding import give_back
from ledger.rules.rates import Rates
from ledger.values import CONTRIBUTION

SharesByRound = Mapping[str, Sequence[Share]]  # of the rounds that have been run again
RunOn = Callable[[State], SharesByRound]


@revised
def share_capital_again(state: State, occasion: Occasion, shares: SharesByRound, run: RunOn) -> list[Event]:
    """Bring each such loss to its part of the tranche (Nasdaq 1.9A.11). The defaults then find what is left.

    It may take what they are about to give back, but not capital that has left the tranche in any other way.
    """
    events = _shared_again(state, occasion, shares, run, None)
    if not events:
        return events
    trial = after(state, events)
    if min(_cash_after(trial, run(trial)).values()) >= 0:
        return events
    return _shared_again(state, occasion, shares, run, _cash_after(state, shares))


def _shared_again(
    state: State, occasion: Occasion, shares: SharesByRound, run: RunOn, cash: ByAccount[int] | None
) -> list[Event]:
    """If `cash` is given, no more than that is taken of each account. It is used up."""
    events: list[Event] = []
    for round in [each for each in state.rounds.values() if each.id in shares and each.position.simultaneous]:
        if events:  # the defaults before this round now find other capital
            shares = run(state)
        rivalry = Rivalry(state, round, shares)
        rivalry.give_up_excesses(occasion.within("given up"))
        rivalry.take_up_room(occasion.within("taken up"), cash)
        events += rivalry.events
        state = rivalry.state
    return events


@revised
def left_by_older_rounds(state: State, shares: SharesByRound) -> ByAccount[int]:
    """Defaults that were realised before come first, also with what they take or give back in the same run."""
    return _cash_after(state, shares)


def _cash_after(state: State, shares: SharesByRound) -> ByAccount[int]:
    """What the tranches that answer for such losses would hold, once these shares were posted."""
    booked = drawn_by(share for name in shares if name in state.rounds for share in state.rounds[name].shares)
    drawn = drawn_by(share for each in shares.values() for share in each)
    return {key: state.accounts[key].cash + total_drawn(booked, key) - total_drawn(drawn, key) for key in _keys(state)}


def _keys(state: State) -> list[AccountKey]:
    tranches = sorted({name for order in rules_of(state).tranches.values() for name in order})
    return [account.key for name in tranches for account in accounts_of(state, name)]


class Rivalry:
    """One round and the non-default losses that were realised with it. `state` follows the `events` so far."""

    def __init__(self, state: State, round: Round, shares: SharesByRound) -> None:
        self.state = state
        self.events: list[Event] = []
        self.position = round.position
        self.rates = Rates(self.position.rates, self.position.day, state.rulebook.rates, fallback=Rates.today(state))
        before = takewhile(lambda each: each.id != round.id, state.rounds.values())
        earlier = drawn_by(share for each in before for share in shares.get(each.id, each.shares))
        self.rooms = {
            key: self._room(key, total_drawn(earlier, key), shares[round.id])
            for key in _keys(state)
            if key in self.position.stakes
        }

    @property
    def losses(self) -> list[NonDefaultLoss]:
        return [self.state.non_default_losses[ref] for ref in self.position.simultaneous]

    def give_up_excesses(self, occasion: Occasion) -> None:
        """What the losses have of an account beyond their room moves to the house's own capital."""
        for key in self.rooms:
            taken = {loss.ref: loss.debits.get(key, 0) for loss in self.losses}
            for ref, excess in spread(max(0, -self._spare(key)), taken, taken).items():
                loss = self.state.non_default_losses[ref]
                bearer = _bearers(loss)[key]
                if amount := times(bearer.left, Fraction(excess, bearer.debited)):
                    self._relieve(occasion, loss, bearer, amount, excess)  # converted back, it could be a cent short
                    self._add([on_own_capital(self.state, loss, amount)])

    def take_up_room(self, occasion: Occasion, cash: ByAccount[int] | None) -> None:
        """An account that bears less than its part relieves the house's own capital, and then those that bear more."""
        for ref in self.position.simultaneous:
            parts = self._within_rooms(self.state.non_default_losses[ref])
            for key in self.rooms:
                spare = self._spare(key) if cash is None else min(self._spare(key), cash[key])
                taken = self._take_up(occasion.within(key), ref, key, parts, spare) if spare > 0 else 0
                if cash is not None:
                    cash[key] -= taken

    def _take_up(self, occasion: Occasion, ref: str, key: AccountKey, parts: ByAccount[int], spare: int) -> int:
        """Returns what was taken of the account, in its currency."""
        loss = self.state.non_default_losses[ref]
        account = self.state.accounts[key]
        bearers = _bearers(loss)
        own = {k: each.left for k, each in bearers.items() if each.layer == OWN_CAPITAL}
        over = {k: min(each.left, each.borne - parts.get(k, 0)) for k, each in bearers.items() if k in self.rooms}
        lacking = parts.get(key, 0) - (bearers[key].borne if key in bearers else 0)
        if lacking <= 0:
            return 0
        most = self.rates.convert(spare, account.currency, loss.currency)
        wanted = min(lacking, most)
        relieved = spread(wanted, own, own)
        relieved |= spread(wanted - sum(relieved.values()), over, over)
        amount = sum(relieved.values())
        taken = spare if amount == most else min(spare, self.rates.convert(amount, loss.currency, account.currency))
        if not (amount and taken):
            return 0
        for other, part in relieved.items():
            self._relieve(occasion, loss, bearers[other], part)
        borne = on_tranche(self.state, loss, account, amount, taken)
        self._add([borne, *refill(self.state, occasion.within(ref), self.state.accounts[key], taken, "")])
        return taken

    def _relieve(
        self, occasion: Occasion, loss: NonDefaultLoss, bearer: LossBearer, amount: int, credit: int = 0
    ) -> None:
        occasion = occasion.within(loss.ref)
        self._add(list(give_back(self.state, occasion, loss, bearer, amount, 0, recovered=False, credit=credit)))

    def _add(self, events: list[Event]) -> None:
        self.events += events
        self.state = after(self.state, events)

    def _room(self, key: AccountKey, earlier: int, shares: Sequence[Share]) -> int:
        """What the round's defaults leave to the losses, in the account's currency. Earlier rounds take `earlier`."""
        position = self.position
        account = self.state.accounts[key]
        capital = position.stakes[key].usable + total_drawn(position.drawn, key) - earlier
        capital += capital_freed(self.state, position).get(key, 0) + self._taken(key)
        own = sum(self.rates.convert(self._part(loss, key), loss.currency, account.currency) for loss in self.losses)
        return left_by_defaults(max(0, capital), own, reaching(self.state, shares, account))

    def _spare(self, key: AccountKey) -> int:
        return self.rooms[key] - self._taken(key)

    def _taken(self, key: AccountKey) -> int:
        return sum(loss.debits.get(key, 0) for loss in self.losses)

    def _part(self, loss: NonDefaultLoss, key: AccountKey) -> int:
        """The part of today's figure that falls to the account, by the funds' sizes and the rates of the position."""
        state = self.state
        account = state.accounts[key]
        if account.tranche not in rules_of(state).tranches[loss.kind]:
            return 0
        if not account.service:
            return loss.amount
        required: Counter[ServiceName] = Counter()
        for stake in self.position.stakes.values():
            required[stake.service] += stake.required if stake.tranche == CONTRIBUTION else 0
        sizes = {s: self.rates.exact(required[s], state.currency(s), loss.currency) for s in state.rulebook.markets}
        return pro_rata(loss.amount, sizes).get(account.service, 0) if any(sizes.values()) else 0

    def _within_rooms(self, loss: NonDefaultLoss) -> ByAccount[int]:
        """What each account would bear had the loss been realised on today's figures, in the currency of the loss."""
        parts: ByAccount[int] = {}
        for tranche in rules_of(self.state).tranches[loss.kind]:
            limits = {}
            for account in (each for each in accounts_of(self.state, tranche) if each.key in self.rooms):
                room = self._spare(account.key) + loss.debits.get(account.key, 0)
                limits[account.key] = self.rates.convert(room, account.currency, loss.currency)
            weights = {key: self._part(loss, key) for key in limits}
            parts |= spread(loss.amount - sum(parts.values()), weights, limits)
        return parts


def _bearers(loss: NonDefaultLoss) -> ByAccount[LossBearer]:
    return {account_key(each.party, each.service, each.layer): each for each in loss.bearers}
