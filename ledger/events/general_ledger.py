from ledger.events.base import Event
from ledger.events.stored import Instant
from ledger.keys import CurrencyCode

ANY_PART = "*"


class AccountMapped(Event):
    """The accounts whose names begin with these parts have the house's `code`. An empty code ends the mapping."""

    account: tuple[str, ...]
    code: str = ""
    currency: CurrencyCode = ""


class LedgerExported(Event):
    """The house's general ledger has the postings `through` an instant, as they stood at entry `known`.

    The batch held the difference from the one that it `follows`.
    """

    batch: int
    known: int
    through: Instant
    follows: int | None = None
