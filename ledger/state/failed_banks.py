"""Payments that a failed bank kept, and what has come back of them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ledger.events.other_losses import PaymentMissed, RecoveredFromBank
from ledger.state.evolution import evolves

if TYPE_CHECKING:
    from ledger.state.fund import State


@dataclass(slots=True)
class FailedBank:
    name: str
    currency: str
    missed: dict[str, int] = field(default_factory=dict)
    returned: dict[str, int] = field(default_factory=dict)


@evolves(PaymentMissed)
def _missed(state: State, event: PaymentMissed) -> None:
    missed = state.failed_banks.setdefault(event.bank, FailedBank(event.bank, event.currency)).missed
    missed[event.party] = missed.get(event.party, 0) + event.amount


@evolves(RecoveredFromBank)
def _recovered(state: State, event: RecoveredFromBank) -> None:
    returned = state.failed_banks[event.bank].returned
    for party, share in event.shares.items():
        returned[party] = returned.get(party, 0) + share
