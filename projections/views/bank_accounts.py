from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from projections.declaration import FUND, Filters, declare


class AccountAtBank(NamedTuple):
    """One party's bank account in one currency.

    Columns:
        currency: The currency for which the account is used.
        iban: The account's number.
        bic: The code of its bank.
        since: The day on which the account was set.
        mandate: The id of the mandate under which the house may debit the account. Empty if there is none.
        signed: The day on which the mandate was signed.
        creditor_id: The id under which the house collects direct debits.
        former_iban: The account that this one replaced.
    """

    party: str
    currency: str
    iban: str
    bic: str
    since: date
    mandate: str
    signed: date | None
    creditor_id: str
    former_iban: str


@declare(AccountAtBank, group=FUND, extras=("signed", "creditor_id", "former_iban"), ignores=("service",))
def bank_accounts(history: History, options: Filters) -> Iterator[AccountAtBank]:
    """Where each party pays and is paid, and the mandates under which the house may debit."""
    for party, accounts in sorted(history.state.banking.accounts.items()):
        for currency, account in sorted(accounts.items()):
            yield AccountAtBank(
                party=party,
                currency=currency,
                iban=account.iban,
                bic=account.bic,
                since=account.since,
                mandate=account.mandate,
                signed=account.signed,
                creditor_id=account.creditor_id,
                former_iban=account.former,
            )
