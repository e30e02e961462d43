"""The house's own general ledger: its account codes, and what has been sent to it."""

from pydantic import AwareDatetime, Field

from ledger.commands.base import Command
from ledger.commands.closing import GROUP
from ledger.values import Currency, Name, Text


class MapAccount(Command, group=GROUP, example="--account liabilities:contribution:commodity --code 2410"):
    """Give the house's own code for an account of the general ledger, and for all accounts beneath it."""

    account: Text = Field(description="Its name or the first parts of it, with * for any one part")
    code: Name | None = Field(None, description="The house's code. Without one, this mapping ends")
    currency: Currency | None = Field(None, description="Only for postings in this currency")


class RecordLedgerExport(
    Command,
    group=GROUP,
    example="--batch 1 --known 12 --through 2025-03-31T23:59:59+02:00",
    moves_money=False,
):
    """Record that the postings up to an instant have gone to the general ledger.

    `dfl general-ledger --changes` does so.
    """

    batch: int = Field(ge=1, le=10**9, description="The number of the export")
    known: int = Field(ge=1, le=10**15, description="The last entry that it took account of")
    through: AwareDatetime = Field(description="The last instant that it covers")
    follows: int | None = Field(None, ge=1, le=10**9, description="The export that it goes on from")
