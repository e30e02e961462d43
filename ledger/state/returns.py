"""Payments that have gone back, and what is owed again."""

from msgspec.structs import asdict

from ledger.events.returns import (
    DepositReturned,
    ObligationReopened,
    PaymentReturned,
    ReleaseReopened,
    WithdrawalReturned,
)
from ledger.records.fund import State
from ledger.records.obligations import Obligation
from ledger.records.releases import Release
from ledger.state.accounts import note_fall
from ledger.state.evolution import evolves
from ledger.state.interest import note_balance
from ledger.state.obligations import add
from ledger.values import CONTRIBUTION, HOUSE


@evolves(PaymentReturned)
def _returned(state: State, event: PaymentReturned) -> None:
    state.banking.returned[event.ref] = state.today


@evolves(DepositReturned)
def _deposit_returned(state: State, event: DepositReturned) -> None:
    account = state.account(event.party, event.service, event.tranche)
    account.add(-event.amount, event.fence)
    note_fall(state, account)
    if event.party == HOUSE and event.tranche != CONTRIBUTION and not event.refill:
        account.required = max(0, account.required - event.amount)


@evolves(WithdrawalReturned)
def _withdrawal_returned(state: State, event: WithdrawalReturned) -> None:
    account = state.account(event.party, event.service, event.tranche)
    account.add(event.amount)
    note_balance(state, account)
    if event.party == HOUSE and event.tranche != CONTRIBUTION:
        account.required += event.amount
    elif event.final and state.current_default(event.party):
        account.repaid[state.today] = account.repaid.get(state.today, 0) - event.final
    elif event.final and (notice := state.exits.get(event.party)):
        notice.paid[event.service] = max(0, notice.paid.get(event.service, 0) - event.final)


@evolves(ObligationReopened)
def _reopened(state: State, event: ObligationReopened) -> None:
    if held := state.obligations.get(event.party, {}).get(event.id):
        if not held.outstanding:
            held.due = event.due
        held.paid -= event.amount
        return
    obligation = Obligation(**asdict(event))
    add(state, obligation)
    _take_from_archive(state.archive or [], obligation)


def _take_from_archive(archive: list[Obligation], reopened: Obligation) -> None:
    """So that a reader of settled obligations does not see the same sum as both paid and owed."""
    for settled in reversed(archive):
        if settled.id == reopened.id:
            settled.amount -= reopened.amount
            settled.paid -= reopened.amount
            if not settled.amount:
                archive.remove(settled)
            return


@evolves(ReleaseReopened)
def _release_reopened(state: State, event: ReleaseReopened) -> None:
    new = Release(
        ref=event.release,
        party=event.party,
        service=event.service,
        amount=0,
        answer_by=event.due,
        obligation=event.obligation,
        due=event.due,
        automatic=event.automatic,
        asset=event.asset,
    )
    release = state.releases.setdefault(event.release, new)
    release.amount += event.amount
    release.quantity += event.quantity
