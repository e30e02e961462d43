"""What debiting and crediting accounts sets off: shortfalls, sales, refills, and cuts to calls and releases."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from ledger.events import Event
from ledger.events.defaults import CollateralFellShort, LayerApplied, RefillWindowOpened
from ledger.rulebook.layers import BackstopLayer, CallsLayer
from ledger.rules.deciding import Occasion
from ledger.rules.liquidation import raise_cash
from ledger.rules.netting import Netting
from ledger.rules.obligations import cut, outstanding
from ledger.rules.refills import refill
from ledger.rules.releases import shrink_releases
from ledger.state import State
from ledger.state.accounts import Account
from ledger.state.defaults import realised_in_order
from ledger.state.interim import TOP_UP, Periods, fenced_lots, window_fence
from ledger.state.standing import usable
from ledger.state.valuation import held
from ledger.values import CONTRIBUTION, HOUSE


@dataclass(slots=True)
class Touched:
    account: Account
    by_fence: dict[str, int] = field(default_factory=dict)
    by_default: dict[str, int] = field(default_factory=dict)
    short: int = 0
    window: bool = False

    @property
    def debit(self) -> int:
        return sum(self.by_fence.values()) - self.short

    @property
    def cause(self) -> str:
        """The last default that drew on the account."""
        return next((name for name, amount in reversed(self.by_default.items()) if amount > 0), "")


class Aftermath:
    def __init__(
        self, state: State, occasion: Occasion, changes: Sequence[LayerApplied], periods: Periods, netting: Netting
    ) -> None:
        self.state, self.occasion, self.changes = state, occasion, changes
        self.periods, self.netting, self.realised = periods, netting, realised_in_order(state)
        backstops = {layer.name for layer in state.rulebook.layers(BackstopLayer)}
        touched: dict[str, Touched] = {}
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
        state, account, undone = self.state, each.account, 0
        debts = state.owed(account.party, "loss-share", service=account.service)
        for name, amount in each.by_default.items():
            if (part := min(-amount, outstanding(debt for debt in debts if debt.cause == name))) > 0:
                undone += part
                yield name, -part
        if (debit := each.debit + undone) <= 0:
            return
        lots, value = fenced_lots(state, account, self.periods) | self._barred(each), held(state, account)
        kept = sum(max(0, amount - each.by_fence.get(fence, 0)) for fence, amount in lots.items())
        ordinary = undone + sum(amount for fence, amount in each.by_fence.items() if fence not in lots)
        short = min(debit, max(debit - value, min(ordinary, debit + kept - value)))
        for name, amount in reversed(each.by_default.items()):  # what there is goes to the earliest default
            if (part := min(short, amount)) > 0:
                short -= part
                yield name, part

    def _barred(self, each: Touched) -> dict[str, int]:
        """Top-ups that answered the default now drawing, or one realised after it."""
        order, cause = self.realised, each.cause
        since = order[order.index(cause) :] if cause in order else []
        return {fence: lot for name in since if (lot := each.account.lots.get(fence := TOP_UP + name))}

    def after(self) -> Iterator[Event]:
        state, waived = self.state, self._waived()
        for each in self.touched:
            account, left = each.account, held(self.state, each.account) - each.debit
            if account.tranche == CONTRIBUTION and each.debit > 0:
                yield from shrink_releases(state, account, left)
            elif account.tranche == CONTRIBUTION and account.party not in waived:
                calls = state.owed(account.party, "replenishment", service=account.service)
                lacking = max(0, account.required - usable(state, account) + each.debit)
                yield from cut(calls, min(-each.debit, outstanding(calls) - lacking))
            elif account.tranche != CONTRIBUTION and account.party == HOUSE:
                yield from self._window(each)
                yield from refill(state, self.occasion, account, each.debit, each.cause)
        for party in waived:
            calls = state.owed(party, "replenishment")
            yield from cut(calls, outstanding(calls))

    def _window(self, each: Touched) -> Iterator[Event]:
        state, account, rules = self.state, each.account, self.state.rulebook.replenishment
        days = rules.house_window_days if rules else None
        opens = each.window and state.rulebook.tranches[account.tranche].opens_window
        if opens and days is not None and not window_fence(state, account.service):
            yield RefillWindowOpened(service=account.service, ends=state.today + timedelta(days=days))

    def _waived(self) -> list[str]:
        """The parties whose duty to replenish ends because their guarantee is used."""
        rules = self.state.rulebook.replenishment
        if not rules or not rules.ended_by_guarantee:
            return []
        layers = {layer.name for layer in self.state.rulebook.layers(CallsLayer)}
        return sorted(
            {s.party for change in self.changes if change.layer in layers for s in change.shares if s.amount > 0}
        )
