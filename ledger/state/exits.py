"""Exit notices and repayments."""

from ledger.derived.exits import liable_before, release_day
from ledger.derived.valuation import value
from ledger.events.exits import (
    ContributionRetained,
    ExitConfirmed,
    ExitNotified,
    ExitRejected,
    ExitSettled,
    SuccessorNamed,
)
from ledger.records.exits import Exit
from ledger.records.fund import State
from ledger.state.evolution import evolves
from ledger.state.obligations import cut_demands


@evolves(ExitNotified)
def _notified(state: State, event: ExitNotified) -> None:
    notice = Exit(event.ref, state.today, state.edition, event.answer_by)
    if event.service:
        state.service_exits.setdefault(event.party, {})[event.service] = notice
    else:
        state.exits[event.party] = notice


@evolves(ExitConfirmed)
def _confirmed(state: State, event: ExitConfirmed) -> None:
    notice = state.service_exits[event.party][event.service] if event.service else state.exits[event.party]
    notice.confirmed = event.effective


@evolves(ExitRejected)
def _rejected(state: State, event: ExitRejected) -> None:
    if event.service:
        del state.service_exits[event.party][event.service]
    else:
        del state.exits[event.party]


@evolves(SuccessorNamed)
def _successor_named(state: State, event: SuccessorNamed) -> None:
    state.exits[event.party].successor = event.successor


@evolves(ContributionRetained)
def _retained(state: State, event: ContributionRetained) -> None:
    state.account(event.party, event.service).retained = event.amount


@evolves(ExitSettled)
def _settled(state: State, event: ExitSettled) -> None:
    account = state.account(event.party, event.service)
    notice = state.exit_notice(event.party, event.service)
    paid = event.cash + sum(value(state, account, asset, quantity) for asset, quantity in event.assets.items())
    if notice and not state.in_default(event.party) and (day := release_day(state, event.party, event.service)):
        account.closed = min(liable_before(state, account) or state.now, state.now)
        notice.due[event.service] = day
        notice.paid[event.service] = notice.paid.get(event.service, 0) + paid
    elif default := state.current_default(event.party):
        account.repaid[state.today] = account.repaid.get(state.today, 0) + event.cash
        account.repaid_in[default.defaulter] = account.repaid_in.get(default.defaulter, 0) + paid
    account.required = account.notified = account.excused = 0
    cut_demands(state, account)
