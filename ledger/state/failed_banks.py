"""Payments that a failed bank kept, and what has come back of them."""

from ledger.events.other_losses import PaymentMissed, RecoveredFromBank
from ledger.records.fund import State
from ledger.records.other_losses import FailedBank
from ledger.state.evolution import evolves


@evolves(PaymentMissed)
def _missed(state: State, event: PaymentMissed) -> None:
    missed = state.failed_banks.setdefault(event.bank, FailedBank(event.bank, event.currency)).missed
    missed[event.party] = missed.get(event.party, 0) + event.amount


@evolves(RecoveredFromBank)
def _recovered(state: State, event: RecoveredFromBank) -> None:
    returned = state.failed_banks[event.bank].returned
    for party, share in event.shares.items():
        returned[party] = returned.get(party, 0) + share
