from datetime import date

from ledger.events.base import Event
from ledger.keys import CurrencyCode, Party


class BankAccountSet(Event):
    """Where a party pays and is paid in one currency, from now on. With a `mandate` the house may debit it."""

    party: Party
    currency: CurrencyCode
    iban: str
    bic: str
    mandate: str = ""
    signed: date | None = None
    creditor_id: str = ""
