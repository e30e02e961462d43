"""Returned payments, suspense, and cash at the bank that is no party's."""

from collections.abc import Iterable

from ledger.events.banking import CashMoved, RecoveryConverted, SuspenseCleared, SuspenseEntered
from ledger.events.returns import ClaimPaymentReturned, DepositReturned, WithdrawalReturned
from ledger.postings.chart import Name, Posting, cash, claims, clearing, holding, posts, transfer

SUSPENSE: Name = ("liabilities", "suspense")
_COUNTER_ACCOUNTS = {
    "charge": "bank-charges",
    "interest": "bank-interest",
    "exchange": "currency-trades",
    "non-default-loss": "non-default-losses",
    "transfer": "own-transfers",
}


@posts(DepositReturned)
def _deposit_returned(event: DepositReturned) -> Iterable[Posting]:
    account = holding(event.party, event.service, event.tranche)
    return transfer(account, cash(event.service), event.currency, event.amount)


@posts(WithdrawalReturned)
def _withdrawal_returned(event: WithdrawalReturned) -> Iterable[Posting]:
    account = holding(event.party, event.service, event.tranche)
    return transfer(cash(event.service), account, event.currency, event.amount)


@posts(ClaimPaymentReturned)
def _claim_payment_returned(event: ClaimPaymentReturned) -> Iterable[Posting]:
    lost = event.amount if event.kind.to_house else -event.amount
    return transfer(claims(event.party, event.service), cash(event.service), event.currency, lost)


@posts(SuspenseEntered)
def _entered(event: SuspenseEntered) -> Iterable[Posting]:
    return transfer(cash(""), SUSPENSE, event.currency, event.amount)


@posts(SuspenseCleared)
def _cleared(event: SuspenseCleared) -> Iterable[Posting]:
    """Cash that is applied leaves the shared account here, and the entry's other events bring it into a service's."""
    credit = claims(event.party, "") if event.way == "owed" else cash("")
    return transfer(SUSPENSE, credit, event.currency, event.amount)


@posts(CashMoved)
def _moved(event: CashMoved) -> Iterable[Posting]:
    if event.purpose == "close-out":
        other = clearing("close-out", event.service, event.defaulter)
    else:
        other = clearing(_COUNTER_ACCOUNTS[event.purpose])
    return transfer(cash(event.service), other, event.currency, event.amount)


@posts(RecoveryConverted)
def _converted(event: RecoveryConverted) -> Iterable[Posting]:
    return transfer(cash(event.service), clearing("recoveries", event.defaulter), event.currency, event.amount)
