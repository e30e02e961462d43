"""Debts that are written off, and what becomes of a default and its estate."""

from ledger.events.endings import (
    DebtWrittenOff,
    DefaultEnded,
    EstateClaimChanged,
    EstateClosed,
    LossPaidByHouse,
    RecoveryCostsIncurred,
    RecoveryCostsMet,
)
from ledger.events.obligations import ObligationKind
from ledger.records.defaults import UnpaidShare
from ledger.records.fund import State
from ledger.records.obligations import BadDebt, add_bad_debt
from ledger.state.evolution import evolves


@evolves(DebtWrittenOff)
def _written_off(state: State, event: DebtWrittenOff) -> None:
    debt = BadDebt(event.kind, event.service, event.currency, event.cause, event.amount)
    add_bad_debt(state.bad_debts.setdefault(event.party, []), debt)
    if event.paid is not None:
        shares = state.defaults[event.cause].unpaid_shares.setdefault(event.service, {})
        shares[event.party] = UnpaidShare(event.paid, shares.get(event.party, UnpaidShare(0, 0)).amount + event.amount)
    elif event.kind == ObligationKind.GUARANTEE:
        calls = state.defaults[event.cause].written_off.setdefault(event.service, {})
        calls[event.party] = calls.get(event.party, 0) + event.amount


@evolves(LossPaidByHouse)
def _paid_by_house(state: State, event: LossPaidByHouse) -> None:
    paid = state.defaults[event.defaulter].paid_by_house
    paid[event.service] = paid.get(event.service, 0) + event.amount


@evolves(RecoveryCostsIncurred)
def _costs_incurred(state: State, event: RecoveryCostsIncurred) -> None:
    costs = state.defaults[event.defaulter].estate.costs
    costs[event.currency] = costs.get(event.currency, 0) + event.amount


@evolves(RecoveryCostsMet)
def _costs_met(state: State, event: RecoveryCostsMet) -> None:
    state.defaults[event.defaulter].estate.costs[event.currency] -= event.amount


@evolves(EstateClaimChanged)
def _claim_changed(state: State, event: EstateClaimChanged) -> None:
    estate = state.defaults[event.defaulter].estate
    estate.currency = event.currency
    estate.carried += event.carried
    if event.stage == "filed":
        estate.filed = event.amount
    elif event.stage == "admitted":
        estate.admitted = event.amount
    elif event.stage == "paid":
        estate.paid += event.amount


@evolves(EstateClosed)
def _estate_closed(state: State, event: EstateClosed) -> None:
    state.defaults[event.defaulter].estate.closed = state.today


@evolves(DefaultEnded)
def _ended(state: State, event: DefaultEnded) -> None:
    state.defaults[event.defaulter].ended = state.today
