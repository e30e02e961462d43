"""Recoveries from a payment bank."""

from ledger.records.fund import State
from ledger.records.other_losses import FailedBank
from ledger.revisions.corrections import RuleCorrection
from ledger.rules.payments import failed_banks
from ledger.rules.payments.failed_banks import Weighting
from ledger.workings import methods

ORIGINAL_PAYMENTS = RuleCorrection(
    2,
    "failed-bank-shares-by-original-payments",
    "ICE Rule 301(f)",
    "All recoveries from a failed bank are shared by the payments that were missed, whenever each was recorded.",
)


@ORIGINAL_PAYMENTS.replaced(failed_banks.weights_of_recovery)
def _by_what_was_left(state: State, bank: FailedBank, amount: int) -> Weighting:
    weights = {party: missed - bank.returned.get(party, 0) for party, missed in sorted(bank.missed.items())}
    return Weighting(methods.BY_MISSED_PAYMENT, weights)
