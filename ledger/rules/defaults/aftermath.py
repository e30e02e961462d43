"""What debiting and crediting accounts sets off: shortfalls, sales, refills, and cuts to calls and releases."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from ledger.derived.defaults import realised_in_order
from ledger.derived.interim import Periods, fenced_lots, open_window
from ledger.derived.standing import usable
from ledger.derived.valuation import held, value_for_losses
from ledger.events import Event
from ledger.events.defaults import CollateralFellShort, LayerApplied, RefillWindowOpened
from ledger.events.obligations import ObligationKind
from ledger.keys import ByAccount, ByFence, ByParty, Party, top_up_fence
from ledger.money import spread
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.obligations import outstanding
from ledger.records.positions import total_drawn
from ledger.records.rounds import drawn_by
from ledger.revising import revised
from ledger.rulebook.concepts import Funded
from ledger.rules.deciding import Occasion
from ledger.rules.defaults.netting import Netting
from ledger.rules.fund.liquidation import raise_cash
from ledger.rules.fund.refills import refill
from ledger.rules.fund.releases import shrink_releases
from ledger.rules.obligations import cut
from ledger.values import CONTRIBUTION, HOUSE


@dataclass(slots=True)
class Touched:
    """An account that a true-up debits or credits."""

    account: Account
    by_fence: ByFence[int] = field(default_factory=dict)
    by_default: ByParty[int] = field(default_factory=dict)
    short: int = 0  # what it cannot pay, and its party owes instead
    window: bool = False  # it is drawn in a way that can open a refill window

    @property
    def debit(self) -> int:
        return sum(self.by_fence.values()) - self.short

    @property
    def cause(self) -> str:
        """The last default that drew on the account."""
        return next((name for name, amount in reversed(self.by_default.items()) if amount > 0), "")


@revised
def earlier_draws_lacking(state: State, account: Account, defaulter: Party) -> int:
    """What a default found lacking because earlier ones had taken it. A top-up replaces that too, and is not barred."""
    rounds = list(state.rounds.values())
    index = next(index for index, round in enumerate(rounds) if defaulter in round.defaulters)
    position = rounds[index].position
    if (stake := position.stakes.get(account.key)) is None:
        return 0
    earlier = total_drawn(drawn_by(share for round in rounds[:index] for share in round.shares), account.key)
    found = stake.usable + total_drawn(position.drawn, account.key) - earlier
    return max(0, min(earlier, stake.required - found))


class Aftermath:
    """The events that must come `before` a true-up's changes, and those that follow `after` them."""

    def __init__(
        self, state: State, occasion: Occasion, changes: Sequence[LayerApplied], periods: Periods, netting: Netting
    ) -> None:
        self.state = state
        self.occasion = occasion
        self.changes = changes
        self.periods = periods
        self.netting = netting
        backstops = state.rulebook.layer_names(lambda traits: traits.funded is Funded.IN_LAST_RESORT)
        touched: ByAccount[Touched] = {}
        for change in changes:
            for share in change.shares:
                for debit in share.debits:
                    account = state.account(share.party, debit.service, debit.tranche)
                    each = touched.setdefault(account.key, Touched(account))
                    each.by_fence[debit.fence] = each.by_fence.get(debit.fence, 0) + debit.amount
                    each.by_default[change.defaulter] = each.by_default.get(change.defaulter, 0) + debit.amount
                    each.window |= debit.amount > 0 and change.layer not in backstops
        self.touched = [touched[key] for key in sorted(touched)]

    def before(self) -> Iterator[Event]:
        """What lets every account pay its debit in cash."""
        for each in self.touched:
            account = each.account
            shortfalls = list(self._shortfalls(each))
            for cause, amount in shortfalls:
                service = account.service or min(self.state.defaults[cause].losses)
                if self.state.currency(service) != account.currency:
                    service = next(s for s, r in self.state.rulebook.services.items() if r.currency == account.currency)
                self.netting.of(cause, service, account.party).short += amount
                each.short += amount
                yield CollateralFellShort(
                    party=account.party,
                    service=account.service,
                    tranche=account.tranche,
                    currency=account.currency,
                    amount=amount,
                    claim=service,
                )
            if each.debit > 0:
                yield from raise_cash(self.state, account, each.debit, each.cause)

    def _shortfalls(self, each: Touched) -> Iterator[tuple[str, int]]:
        """A share that the account cannot pay today is owed. A credit first undoes such a debt."""
        account = each.account
        undone = 0
        debts = self.state.owed(account.party, ObligationKind.LOSS_SHARE, service=account.service)
        for name, amount in each.by_default.items():
            if (part := min(-amount, outstanding(debt for debt in debts if debt.cause == name))) > 0:
                undone += part
                yield name, -part
        if (debit := each.debit + undone) <= 0:
            return
        lots = fenced_lots(self.state, account, self.periods) | self._barred(each)
        value = value_for_losses(self.state, account).realisable
        kept = sum(max(0, amount - each.by_fence.get(fence, 0)) for fence, amount in lots.items())
        ordinary = undone + sum(amount for fence, amount in each.by_fence.items() if fence not in lots)
        short = min(debit, max(debit - value, min(ordinary, debit + kept - value)))
        for name, amount in reversed(each.by_default.items()):  # what there is goes to the earliest default
            if (part := min(short, amount)) > 0:
                short -= part
                yield name, part

    def _barred(self, each: Touched) -> ByFence[int]:
        """Top-ups that answered the default now drawing, or one realised after it."""
        order = realised_in_order(self.state)
        since = order[order.index(each.cause) :] if each.cause in order else []
        lots = {fence: lot for name in since if (lot := each.account.lots.get(fence := top_up_fence(name)))}
        if not lots:
            return {}
        free = spread(earlier_draws_lacking(self.state, each.account, each.cause), lots, lots)
        return {fence: lot - free.get(fence, 0) for fence, lot in lots.items()}

    def after(self) -> Iterator[Event]:
        state = self.state
        waived = self._waived()
        for each in self.touched:
            account = each.account
            left = held(self.state, each.account) - each.debit
            if account.tranche == CONTRIBUTION and each.debit > 0:
                yield from shrink_releases(state, account, left)
            elif account.tranche == CONTRIBUTION and account.party not in waived:
                calls = state.owed(account.party, ObligationKind.REPLENISHMENT, service=account.service)
                lacking = max(0, account.required - usable(state, account) + each.debit)
                yield from cut(calls, min(-each.debit, outstanding(calls) - lacking))
            elif account.tranche != CONTRIBUTION and account.party == HOUSE:
                yield from self._window(each)
                yield from refill(state, self.occasion, account, each.debit, each.cause)
        for party in waived:
            calls = state.owed(party, ObligationKind.REPLENISHMENT)
            yield from cut(calls, outstanding(calls))

    def _window(self, each: Touched) -> Iterator[Event]:
        fencing = self.state.rulebook.fencing
        service = each.account.service
        if fencing is None or fencing.window_days is None or open_window(self.state, service):
            return
        if each.window and each.account.tranche in fencing.window_opened_by:
            yield RefillWindowOpened(service=service, ends=self.state.today + timedelta(days=fencing.window_days))

    def _waived(self) -> list[str]:
        """The parties whose duty to replenish ends because their guarantee is used."""
        rules = self.state.rulebook.replenishment
        if not rules or not rules.ended_by_guarantee:
            return []
        layers = self.state.rulebook.layer_names(lambda traits: traits.is_guarantee)
        return sorted(
            {s.party for change in self.changes if change.layer in layers for s in change.shares if s.amount > 0}
        )
