"""What survivors and the house have paid in since a round was opened, and how much of it answers for that round.

Money ranks by what it replaces, so an account's gain falls into four parts:

- a replenishment in the round's interim period, which answers behind its fence;
- what the round found lacking of the requirement, the *shortfall*, which answers as ordinary money;
- an *excess* paid above the requirement within the interim period, or a rise in prices, which answers likewise;
- what replaces the round's own draws, or those of a simultaneous non-default loss, which never answers.
"""

from datetime import date, timedelta
from itertools import takewhile
from typing import NamedTuple

from ledger.derived.interim import defaulters_on, fenced_lots, periods_on
from ledger.derived.positions import capital_freed
from ledger.keys import UNFENCED, AccountKey, ByFence, ByService, Fence, account_key, period_fence, top_up_fence
from ledger.money import changes_between, spread
from ledger.records.fund import State
from ledger.records.positions import Drawn, Position, Stake, gained_between, total_drawn
from ledger.records.rounds import Round, Share, drawn_by
from ledger.rules.waterfall.past import Past, added
from ledger.rules.waterfall.price_rises import risen_since
from ledger.values import CONTRIBUTION


class EarlierRounds(NamedTuple):
    """The shares of the rounds before one, and what they take of each account."""

    shares: list[Share]
    drawn: Drawn


class RoundInBook:
    """A round among the others. Those before it are `earlier` in the present run, and `booked_before` in the book."""

    def __init__(self, state: State, round: Round, today: Position, past: Past, windows: ByService[Fence]) -> None:
        self.state = state
        self.then = round.position
        self.today = today
        self.earlier = EarlierRounds(list(past.shares()), past.drawn())
        self.before = list(takewhile(lambda each: each.id != round.id, state.rounds.values()))
        booked = [share for each in self.before for share in each.shares]
        self.booked_before = EarlierRounds(booked, drawn_by(booked))
        self.booked = added(self.booked_before.drawn, drawn_by(round.shares))
        self.defaults = [state.defaults[name] for name in round.defaulters]
        realised_before = {name for each in self.before for name in each.defaulters}
        self.onward = [default for name, default in state.defaults.items() if name not in realised_before]
        self.capital_freed = capital_freed(state, self.then)
        services = {stake.service for stake in self.then.stakes.values()}
        self.fences = {service: self._fences(service, windows) for service in services}
        self.last_days = {service: self._last_day(service) for service in services}

    def _last_day(self, service: str) -> date | None:
        """That of the round's interim period, or of the one that a first loss is to open."""
        rules = self.state.rulebook.interim
        if rules is None:
            return None
        periods = (period for each in self.defaults for period in periods_on(self.state.periods, service, each.day))
        own = (each.day + timedelta(days=rules.days) for each in self.defaults)
        return max([period.last_day for period in periods] or own)

    def _fences(self, service: str, windows: ByService[Fence]) -> set[Fence]:
        """Those of the round's interim periods, and of its refill window."""
        peers = {name for each in self.defaults for name in defaulters_on(self.state.periods, service, each.day)}
        return {period_fence(name) for name in peers} | ({windows[service]} if service in windows else set())

    def drawn(self, key: AccountKey) -> ByFence[int]:
        """What the round takes of an account as the book stands, with the change in what earlier rounds take."""
        return changes_between(self.then.drawn.get(key, {}), self.booked.get(key, {}))

    def shared_with_other_losses(self, key: AccountKey) -> int:
        """What non-default losses take of a tranche beside the round. Its refill would undo their split."""
        return sum(self.state.non_default_losses[ref].debits.get(key, 0) for ref in self.then.simultaneous)

    def shared_by_later_rounds(self, key: AccountKey) -> int:
        """What non-default losses take of a tranche beside later rounds. Like those, they give way to this one."""
        refs = {ref for each in self.state.rounds.values() for ref in each.position.simultaneous}
        return sum(self.state.non_default_losses[ref].debits.get(key, 0) for ref in refs - {*self.then.other_losses})

    def drawn_later(self, key: AccountKey) -> ByFence[int]:
        return changes_between(self.booked.get(key, {}), self.today.drawn.get(key, {}))


class LaterPayments:
    """One account's gain since a round was opened."""

    def __init__(self, round: RoundInBook, key: AccountKey) -> None:
        self.round = round
        self.key = key
        self.found = round.then.stakes[key]
        self.now = round.today.stakes[key]
        self.gained = gained_between(round.then, round.today, key) + round.shared_by_later_rounds(key)
        self.fences = round.fences[self.found.service]
        self.replenished = {fence: lot for fence in self.fences if (lot := self._paid_behind(fence))}

    def stake(self) -> Stake:
        """Capital keeps its tranche's rank. A member's money leaves the weights as they were, and comes behind them."""
        found = self.found
        lots = found.lots | {fence: found.lots.get(fence, 0) + lot for fence, lot in self.replenished.items()}
        stake = found._replace(usable=found.usable + sum(self.replenished.values()), lots=lots)
        if self.round.state.rulebook.losses.increase == "certificate":  # which fixes the balances
            return stake
        if found.tranche == CONTRIBUTION:
            return stake._replace(later=self._answering(), lots=self._after_the_fall(lots))
        return stake._replace(usable=stake.usable + max(0, self._answering()))

    def _answering(self) -> int:
        """The ordinary money that the round can use beyond what it found.

        It is negative after a fall: what has been released or lost to prices answers no more (Nasdaq 1.9A.20).
        """
        paid = self._ordinary(self.round.earlier) + self._fall_in_other_money()
        if paid <= 0:
            return paid
        return min(paid, self._shortfall() + self._excess())

    def _fall_in_other_money(self) -> int:
        """What the round has taken was there to take, so a fall beyond what it left does not reach it."""
        if self.found.tranche != CONTRIBUTION:  # capital is cash, and falls only by what is left
            return 0
        fall = -self._ordinary(self.round.booked_before)
        return max(0, fall - self._left())

    def _after_the_fall(self, lots: ByFence[int]) -> ByFence[int]:
        """A fall in prices takes the ordinary money that the round has left, and then the fenced money.

        Cash cannot fall. If less of it is there, it was drawn as ordinary money before its period reopened.
        """
        drawn = self.round.drawn(self.key)
        left = {fence: lots.get(fence, 0) - drawn.get(fence, 0) for fence in self.fences}
        sold_from = (account_key(sale.sold.party, sale.sold.service) for sale in self.round.state.collateral.sales)
        if not (any(left.values()) and (self.now.assets or self.key in sold_from)):
            return lots
        still_there = self._left() + self._ordinary(self.round.booked_before)
        lost = spread(max(0, sum(left.values()) - still_there), left, left)
        return lots | {fence: lots.get(fence, 0) - part for fence, part in lost.items()}

    def _ordinary(self, earlier: EarlierRounds) -> int:
        """The gain, less what is fenced, is barred from this round, or is counted elsewhere."""
        round = self.round
        fenced_today = fenced_lots(round.state, round.state.accounts[self.key])
        fences = {*self.fences, *fenced_today, *round.drawn_later(self.key)} - {UNFENCED}
        fenced = sum(self._paid_behind(fence) for fence in fences)
        # A top-up for this default or a later one may also replace what earlier ones took.
        topped_up = sum(self._paid_behind(top_up_fence(default.defaulter)) for default in round.onward)
        barred = max(0, topped_up - total_drawn(earlier.drawn, self.key))
        return self.gained - fenced - barred - self._counted_elsewhere()

    def _shortfall(self) -> int:
        """What the round finds lacking once earlier rounds have drawn, and replenishments have not met."""
        earlier = self.round.earlier
        moved = total_drawn(earlier.drawn, self.key) - total_drawn(self.round.then.drawn, self.key)
        moved -= self.round.capital_freed.get(self.key, 0) + self.round.shared_with_other_losses(self.key)
        met = sum(self.replenished.values())  # what has been released of them is lacking again
        if met > 0 and self.found.tranche == CONTRIBUTION:
            met = min(met, self._drawn_in_period(earlier))
        return max(0, self.found.required - self.found.usable + moved - met)

    def _excess(self) -> int:
        """What has been paid in above the requirement, up to the end of the interim period, and the rise in prices."""
        round = self.round
        account = round.state.accounts[self.key]
        last_day = round.last_days[account.service]
        in_time = sum(amount for end, amount in account.overpaid.items() if last_day and end <= last_day)
        return max(0, in_time - self.found.overpaid) + risen_since(round.state, account, self.found, round.then.day)

    def _left(self) -> int:
        """What is left of all that the round found, fenced or not. It is negative once later money is used."""
        found = self.found.usable + self.found.haircut + sum(self.replenished.values()) + self._counted_elsewhere()
        owed_instead = self.now.fell_short - self.found.fell_short
        return found + owed_instead - sum(self.round.drawn(self.key).values())

    def _paid_behind(self, fence: Fence) -> int:
        """It is negative after a release of fenced money that the round found, or that earlier ones now leave it."""
        paid = self.now.paid_behind.get(fence, 0) - self.found.paid_behind.get(fence, 0)
        return paid if fence in self.fences else max(0, paid)

    def _counted_elsewhere(self) -> int:
        """A cash call has layers of its own, and capital that a non-default loss gives back was the round's to find."""
        found = self.found
        paid = (default.cash_calls.get(found.service, {}).get(found.tranche, {}) for default in self.round.onward)
        return sum(parties.get(found.party, 0) for parties in paid) + self.round.capital_freed.get(self.key, 0)

    def _drawn_in_period(self, earlier: EarlierRounds) -> int:
        """What earlier defaults of the round's period took, which is all that a replenishment can make good for it."""
        shares = (share for share in earlier.shares if share.party == self.found.party)
        return total_drawn(drawn_by(s for s in shares if period_fence(s.defaulter) in self.fences), self.key)
