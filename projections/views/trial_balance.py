from collections.abc import Iterator
from typing import NamedTuple

from ledger import History
from ledger.money import to_decimal
from ledger.postings.chart import party_of
from projections.agreement import require_agreement, trial_balance_of
from projections.declaration import AUDIT, Filters, Money, declare


class AccountBalance(NamedTuple):
    """The balance of one general-ledger account in one currency.

    Columns:
        account: The account's name, such as assets:cash:commodity.
        debit: The balance, if it is a debit.
        credit: The balance, if it is a credit.
    """

    account: str
    currency: str
    debit: Money
    credit: Money


@declare(AccountBalance, group=AUDIT, sections=("currency",), totals=("debit", "credit"), parties=())
def trial_balance(history: History, options: Filters) -> Iterator[AccountBalance]:
    """The double-entry accounts. It is refused if they do not agree with the balances and obligations."""
    trial, wrong = trial_balance_of(history)
    require_agreement(wrong)
    for (account, currency), amount in sorted(trial.balances.items(), key=lambda item: item[0][::-1]):
        if amount and options.member in (None, party_of(account)) and options.service in (None, *account[2:]):
            debit, credit = (to_decimal(max(0, side), currency) for side in (amount, -amount))
            yield AccountBalance(":".join(account), currency, debit, credit)
