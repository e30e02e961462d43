"""The fund's dealings with its bank."""

from dataclasses import dataclass, field
from datetime import date

from ledger.keys import ByParty, CurrencyCode, Party


@dataclass(slots=True)
class BankAccount:
    """`since` is the day on which the party came to have this IBAN at this bank, in place of the IBAN `former`."""

    party: Party
    currency: CurrencyCode
    iban: str
    bic: str
    since: date
    former: str = ""
    mandate: str = ""
    signed: date | None = None
    creditor_id: str = ""


@dataclass(slots=True)
class Banking:
    """Each party's bank accounts, by currency."""

    accounts: ByParty[dict[CurrencyCode, BankAccount]] = field(default_factory=dict)

    def account(self, party: Party, currency: CurrencyCode) -> BankAccount | None:
        return self.accounts.get(party, {}).get(currency)
