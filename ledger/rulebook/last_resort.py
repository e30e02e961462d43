"""The tables for what follows the waterfall. A tool whose table is absent is refused."""

from pydantic import Field

from ledger.rulebook.section import Days, Section
from ledger.values import Frozen, NotNegative, Word


class TearUpTerms(Section):
    """The tearing up of positions that no auction has placed."""

    auctions: int = Field(ge=0, description="Auctions that must have been held first")
    quotes: int = Field(ge=3, description="Fewest quotes from which a price may be averaged")


class CashCall(Section):
    """The vote and call that keep a service going once its fund is spent."""

    majority_percent: NotNegative = Field(le=100, description="The votes in favour must exceed this share")
    due_days: Days = Field(description="Business days from the notice")


class SettlementTool(Section):
    """A last resort that ends in payments to or from members."""

    due_days: Days = Field(description="Business days until its payments are due")


class NonDefaultLosses(Section):
    """Who bears losses that no member's default caused."""

    tranches: dict[Word, tuple[Word, ...]] = Field(description="For each kind of loss, the tranches used, in order")
    mutualised: tuple[Word, ...] = Field((), description="Kinds whose rest the members owe; the house bears others")
    due_days: Days = Field(1, description="Business days until members' shares are due, unless the house gives a date")
    refund_days: Days = Field(5, description="Business days in which an excess or a recovery is paid to members")
    at_realisation: bool = Field(False, description="The loss waits for realise, and shares with that day's defaults")


class LastResort(Frozen):
    """The tools that the house has beyond its waterfall."""

    tear_up: TearUpTerms | None = None
    cash_call: CashCall | None = None
    reduced_gains: SettlementTool | None = None
    termination: SettlementTool | None = None
    non_default_losses: NonDefaultLosses | None = None
    failed_bank: SettlementTool | None = None
