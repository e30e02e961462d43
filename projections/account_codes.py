"""The house's own code for each account of the general ledger."""

from collections.abc import Iterable
from typing import NamedTuple

from ledger import History
from ledger.events.general_ledger import ANY_PART, AccountMapped
from ledger.keys import CurrencyCode
from ledger.postings.chart import Name
from projections.recorded import in_force_at_any_time


class AccountPattern(NamedTuple):
    """The accounts whose names begin with `parts`, in one currency or in all."""

    parts: Name
    currency: CurrencyCode

    def fits(self, account: Name, currency: CurrencyCode) -> bool:
        pairs = zip(self.parts, account, strict=False)
        is_alike = len(self.parts) <= len(account) and all(part in (own, ANY_PART) for part, own in pairs)
        return is_alike and self.currency in ("", currency)

    @property
    def exactness(self) -> tuple[int, bool, list[bool]]:
        """It names more parts; or else it names a currency; or else it names an earlier part."""
        named = [part != ANY_PART for part in self.parts]
        return sum(named), bool(self.currency), named


class AccountCodes:
    """Where several mappings fit an account, the most exact one holds."""

    def __init__(self, mappings: Iterable[AccountMapped]) -> None:
        latest = {AccountPattern(each.account, each.currency): each.code for each in mappings}
        self.mappings = {pattern: code for pattern, code in latest.items() if code}
        self._found: dict[tuple[Name, CurrencyCode], AccountPattern | None] = {}

    def pattern_of(self, account: Name, currency: CurrencyCode) -> AccountPattern | None:
        if (account, currency) not in self._found:
            fitting = (pattern for pattern in self.mappings if pattern.fits(account, currency))
            self._found[account, currency] = max(fitting, key=lambda pattern: pattern.exactness, default=None)
        return self._found[account, currency]

    def of(self, account: Name, currency: CurrencyCode) -> str:
        """Empty for an account that no mapping fits."""
        pattern = self.pattern_of(account, currency)
        return self.mappings[pattern] if pattern else ""


def account_codes_of(history: History) -> AccountCodes:
    """The latest that are known, whatever the instant asked about, since a month is exported after its end."""
    return AccountCodes(event for _, event in in_force_at_any_time(history, AccountMapped))
