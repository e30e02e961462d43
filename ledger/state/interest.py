"""Rates of interest, and the balances that bear it."""

from ledger.derived.interest import late_span
from ledger.events.interest import InterestAccrued, InterestRateSet
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.interest import Accruals
from ledger.records.obligations import Obligation
from ledger.state.evolution import evolves
from ledger.values import CONTRIBUTION


def note_balance(state: State, account: Account) -> None:
    if state.rulebook.interest and account.tranche == CONTRIBUTION:
        balances = state.accruals.balances.setdefault(account.key, {})
        if next(reversed(balances.values()), 0) != account.cash:
            balances[state.today] = account.cash


def note_late(state: State, obligation: Obligation, amount: int) -> None:
    if span := late_span(state, obligation, amount):
        state.accruals.late.append(span)


@evolves(InterestRateSet)
def _rate_set(state: State, event: InterestRateSet) -> None:
    state.accruals.rates[state.today] = event.rate


@evolves(InterestAccrued)
def _accrued(state: State, event: InterestAccrued) -> None:
    today = state.today
    before = state.accruals
    state.accruals = Accruals(dict(list(before.rates.items())[-1:]), since=today)
    for account in state.accounts.values():
        note_balance(state, account)
