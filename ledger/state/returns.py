"""Payments that have gone back, and what is owed again."""

from msgspec.structs import asdict, replace

from ledger.events.returns import (
    DepositReturned,
    ObligationReopened,
    PaymentReturned,
    RecoveryReturned,
    ReleaseReopened,
    WithdrawalReturned,
)
from ledger.records.fund import State
from ledger.records.obligations import Obligation
from ledger.records.releases import Release
from ledger.state.accounts import note_payment, note_withdrawal
from ledger.state.evolution import evolves
from ledger.state.interest import note_balance
from ledger.state.obligations import add
from ledger.values import CONTRIBUTION, HOUSE


@evolves(PaymentReturned)
def _returned(state: State, event: PaymentReturned) -> None:
    state.banking.returned[event.ref] = state.today


@evolves(RecoveryReturned)
def _recovery_returned(state: State, event: RecoveryReturned) -> None:
    """It stays in the list as nothing, since events name the later ones by their places."""
    instalments = state.defaults[event.defaulter].instalments
    instalment = instalments[event.instalment]
    nothing = replace(instalment.recovered, amount=0, costs=0, insurer_share=0)
    instalments[event.instalment] = instalment._replace(recovered=nothing)


@evolves(DepositReturned)
def _deposit_returned(state: State, event: DepositReturned) -> None:
    account = state.account(event.party, event.service, event.tranche)
    account.add(-event.amount)
    account.tag(event.fence, -event.amount)
    note_withdrawal(state, account)
    note_payment(state, account, -event.amount)
    if event.party == HOUSE and event.tranche != CONTRIBUTION and not event.refill:
        account.required = max(0, account.required - event.amount)


@evolves(WithdrawalReturned)
def _withdrawal_returned(state: State, event: WithdrawalReturned) -> None:
    account = state.account(event.party, event.service, event.tranche)
    account.add(event.amount)
    note_balance(state, account)
    if event.party == HOUSE and event.tranche != CONTRIBUTION:
        account.required += event.amount
    elif event.final and (default := state.current_default(event.party)):
        account.repaid[state.today] = account.repaid.get(state.today, 0) - event.final
        account.repaid_in[default.defaulter] = max(0, account.repaid_in.get(default.defaulter, 0) - event.final)
    elif event.final and (notice := state.exit_notice(event.party, event.service)):
        notice.paid[event.service] = max(0, notice.paid.get(event.service, 0) - event.final)


@evolves(ObligationReopened)
def _reopened(state: State, event: ObligationReopened) -> None:
    """A settled obligation has left the state, so what was paid of it before that comes back as an amount."""
    obligation = state.obligations.get(event.party, {}).get(event.id)
    if obligation is None:
        obligation = Obligation(**asdict(replace(event, amount=0)))
        add(state, obligation)
    elif not obligation.outstanding:
        obligation.due = event.due
    unpaid = min(event.amount, obligation.paid)
    obligation.paid -= unpaid
    obligation.amount += event.amount - unpaid
    _take_from_archive(state.archive or [], event.id, event.amount - unpaid)


def _take_from_archive(archive: list[Obligation], reference: str, amount: int) -> None:
    """So that a reader of settled obligations does not see the same sum as both paid and owed."""
    for settled in [each for each in archive if each.id == reference and each.paid]:
        part = min(amount, settled.paid)
        amount -= part
        settled.amount -= part
        settled.paid -= part
        if not settled.amount:
            archive.remove(settled)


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
