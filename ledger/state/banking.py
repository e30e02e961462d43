"""Bank accounts."""

from ledger.events.banking import BankAccountSet
from ledger.records.banking import BankAccount
from ledger.records.fund import State
from ledger.state.evolution import evolves


@evolves(BankAccountSet)
def _account_set(state: State, event: BankAccountSet) -> None:
    account = state.banking.account(event.party, event.currency)
    if account is None or (account.iban, account.bic) != (event.iban, event.bic):
        former = account.iban if account else ""
        account = BankAccount(event.party, event.currency, event.iban, event.bic, state.today, former)
        state.banking.accounts.setdefault(event.party, {})[event.currency] = account
    account.mandate = event.mandate
    account.signed = event.signed
    account.creditor_id = event.creditor_id
