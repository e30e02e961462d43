"""A recovery that the bank takes back. The others are shared out again without it, and the difference is posted."""

from collections.abc import Iterator

from msgspec.structs import replace

from ledger.derived.defaults import borne, instalment_now
from ledger.events import Event
from ledger.events.defaults import LayerApplied
from ledger.events.endings import DebtWrittenOff, EstateClaimChanged, RecoveryCostsMet
from ledger.events.last_resort import CallsBridged
from ledger.events.recoveries import Recovered
from ledger.events.returns import RecoveryReturned
from ledger.records.banking import EarlierEntry
from ledger.records.defaults import Default, Estate
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, after
from ledger.rules.defaults.netting import Netting
from ledger.rules.defaults.true_up import shared_out_again

# What a recovery may do besides being shared out, and sharing out again would not undo.
_FURTHER_EFFECTS = (RecoveryCostsMet, CallsBridged, LayerApplied, DebtWrittenOff)


def recovery_taken_back(state: State, occasion: Occasion, payment: EarlierEntry, paid: Recovered) -> Iterator[Event]:
    """A share that is unpaid is cancelled, and one that has been paid or set off is owed as a clawback."""
    name = paid.defaulter
    default = state.defaults[name]
    index = payment.instalments[name]
    if why := _why_it_must_stand(state, default, payment, index):
        message = f"{why}; void it with restate, and what it gave is owed back"
        raise Refusal("payment-cannot-be-returned", message, field="target")
    returned = RecoveryReturned(
        defaulter=name, instalment=index, service=paid.service, currency=paid.currency, amount=paid.amount
    )
    yield returned
    for event in payment.events:
        if isinstance(event, EstateClaimChanged):
            yield _claim_restored(default.estate, event)
    state = after(state, [returned])
    netting = Netting()
    yield from shared_out_again(state, state.defaults[name], borne(state, name), netting)
    yield from netting.settle(state, occasion)


def _why_it_must_stand(state: State, default: Default, payment: EarlierEntry, index: int) -> str:
    instalment = default.instalments[index]
    if default.ended:
        return f"the default of {default.defaulter} has ended, which rests on that recovery"
    if instalment.assigned != instalment_now(state, instalment.recovered).assigned:
        return "a claim has been assigned since, whose amount rests on that recovery"
    if any(isinstance(event, _FURTHER_EFFECTS) for event in payment.events):
        return "that recovery also met the house's costs, took back a write-off or repaid money that was withheld"
    return ""


def _claim_restored(estate: Estate, paid: EstateClaimChanged) -> EstateClaimChanged:
    """What is admitted and unpaid is carried again, unless it has been written off."""
    unpaid = max(0, (estate.admitted or 0) - (estate.paid - paid.amount))
    return replace(paid, amount=-paid.amount, carried=0 if estate.closed else unpaid - estate.carried)
