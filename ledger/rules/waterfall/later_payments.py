"""What survivors and the house have paid in since a round was opened, and how much of it answers for that round."""

from itertools import takewhile

from ledger.derived.interim import defaulters_on, fenced_lots
from ledger.derived.positions import capital_freed
from ledger.events.obligations import ObligationKind
from ledger.keys import UNFENCED, AccountKey, ByFence, ByService, Fence, ServiceName, period_fence
from ledger.money import changes_between
from ledger.records.fund import State
from ledger.records.positions import Drawn, Position, Stake, gained_between, total_drawn
from ledger.records.rounds import Round, drawn_by
from ledger.rulebook.concepts import Until
from ledger.values import CONTRIBUTION


class LaterPayments:
    """Money ranks by what it replaces. `earlier` is what the rounds before this one take in the present run."""

    def __init__(self, state: State, round: Round, today: Position, earlier: Drawn, windows: ByService[Fence]) -> None:
        self.state = state
        self.round = round
        self.then = round.position
        self.today = today
        self.earlier = earlier
        self.windows = windows
        self.before = list(takewhile(lambda each: each.id != round.id, state.rounds.values()))
        self._so_far = drawn_by(share for each in (*self.before, round) for share in each.shares)
        realised_before = {name for each in self.before for name in each.defaulters}
        self._onward = [default for name, default in state.defaults.items() if name not in realised_before]

    def drawn(self, key: AccountKey) -> ByFence[int]:
        """What the round takes of an account as the book stands, with the change in what earlier rounds take."""
        return changes_between(self.then.drawn.get(key, {}), self._so_far.get(key, {}))

    def stake(self, key: AccountKey) -> Stake:
        """Replenishments rank as such. Other money goes to a tranche's own rank, or behind the members' weights."""
        stake = self.then.stakes[key]
        fences = self._fences(stake.service)
        later = {fence: lot for fence in fences if (lot := self._paid_behind(key, fence))}
        lots = stake.lots | {fence: stake.lots.get(fence, 0) + lot for fence, lot in later.items()}
        stake = stake._replace(usable=stake.usable + sum(later.values()), lots=lots)
        if self.state.rulebook.losses.increase == "certificate":  # which fixes the balances
            return stake
        paid = self._ordinary(key, fences)
        if stake.tranche != CONTRIBUTION:
            return stake._replace(usable=stake.usable + max(0, min(paid, self._shortfall(key, sum(later.values())))))
        if paid <= 0:  # what has been released, or lost to prices, answers no more (Nasdaq 1.9A.20)
            return stake._replace(later=paid)
        shortfall = self._shortfall(key, min(sum(later.values()), self._drawn_in_period(key, fences)))
        liable = max(shortfall + self._new_excess(key, stake), self._taken(key, stake, fences))
        return stake._replace(later=min(paid, liable))

    def _drawn_later(self, key: AccountKey) -> ByFence[int]:
        return changes_between(self._so_far.get(key, {}), self.today.drawn.get(key, {}))

    def _fences(self, service: ServiceName) -> set[Fence]:
        """Those of the round's interim periods, and of its refill window."""
        days = {self.state.defaults[name].day for name in self.round.defaulters}
        fences = {period_fence(name) for day in days for name in defaulters_on(self.state.periods, service, day)}
        return fences | ({self.windows[service]} if service in self.windows else set())

    def _paid_behind(self, key: AccountKey, fence: Fence) -> int:
        then = self.then.stakes[key].lots.get(fence, 0) + self.then.drawn.get(key, {}).get(fence, 0)
        now = self.state.accounts[key].lots.get(fence, 0) + self.today.drawn.get(key, {}).get(fence, 0)
        return max(0, now - then)

    def _ordinary(self, key: AccountKey, fences: set[Fence]) -> int:
        """What the account has gained, less what is fenced, is barred from this round, or has layers of its own."""
        paid = gained_between(self.then, self.today, key)
        holding = {*fences, *fenced_lots(self.state, self.state.accounts[key]), *self._drawn_later(key)}
        fenced = sum(self._paid_behind(key, fence) for fence in holding - {UNFENCED})
        # A top-up for this default or a later one may also replace what earlier ones took.
        barred = max(0, self._topped_up(key) - total_drawn(self.earlier, key))
        return paid - fenced - barred - self._cash_called(key) - capital_freed(self.state, self.then).get(key, 0)

    def _topped_up(self, key: AccountKey) -> int:
        """Taken from the calls, since a lot loses its fence once a later default has used it."""
        fencing = self.state.rulebook.fencing
        if fencing is None or fencing.contributions is not Until.FOR_GOOD:
            return 0
        stake = self.then.stakes[key]
        causes = {default.defaulter for default in self._onward}
        calls = (each for each in self.state.obligations.get(stake.party, {}).values() if each.cause in causes)
        own = (ObligationKind.REPLENISHMENT, stake.service, stake.tranche)
        return sum(call.paid for call in calls if (call.kind, call.service, call.tranche) == own)

    def _cash_called(self, key: AccountKey) -> int:
        stake = self.then.stakes[key]
        paid = (default.cash_calls.get(stake.service, {}).get(stake.tranche, {}) for default in self._onward)
        return sum(parties.get(stake.party, 0) for parties in paid)

    def _drawn_in_period(self, key: AccountKey, fences: set[Fence]) -> int:
        """What earlier defaults of the round's period took, which is all that a replenishment can make good for it."""
        shares = (share for each in self.before for share in each.shares if period_fence(share.defaulter) in fences)
        return total_drawn(drawn_by(shares), key)

    def _shortfall(self, key: AccountKey, replenished: int) -> int:
        """What the round found lacking, less what has been `replenished` of that. Any more replaces its own draws."""
        stake = self.then.stakes[key]
        moved = total_drawn(self.earlier, key) - total_drawn(self.then.drawn, key)
        return max(0, stake.required - stake.usable + moved - replenished)

    def _new_excess(self, key: AccountKey, stake: Stake) -> int:
        """What it has gained beyond making good its requirement, unless a later default has used that.

        It answers in the round's interim period, or in one that a first loss is to open.
        """
        rules = self.state.rulebook.interim
        used_later = self._drawn_later(key).get(UNFENCED, 0)
        made_good = self.today.stakes[key].made_good - stake.made_good
        excess = gained_between(self.then, self.today, key) - made_good - used_later
        if rules is None or excess <= 0:
            return 0
        current = defaulters_on(self.state.periods, stake.service, self.today.day)
        defaults = (self.state.defaults[name] for name in self.round.defaulters)
        is_open = any(each.defaulter in current or (self.today.day - each.day).days <= rules.days for each in defaults)
        return excess if is_open else 0

    def _taken(self, key: AccountKey, stake: Stake, fences: set[Fence]) -> int:
        """What the round has already taken of such money, which stays taken."""
        found = stake.usable + stake.haircut - sum(stake.lots.get(fence, 0) for fence in fences)
        return self.drawn(key).get(UNFENCED, 0) - found - self._cash_called(key)
