from pydantic import Field

from ledger.commands.base import Command, Member, Service
from ledger.rulebook import provisions
from ledger.values import Number, Positive

GROUP = "Interest and transition"


class SetInterestRate(
    Command, group=GROUP, example="--rate 4.53", moves_money=False, market_data=True, needs=provisions.INTEREST
):
    """Record the reference rate of interest from today. The rulebook's spread is added."""

    rate: Number = Field(ge=-100, le=1000, description="In per cent a year")


class AccrueInterest(Command, group=GROUP, example="--dry-run", needs=provisions.INTEREST):
    """Make the interest up to yesterday payable.

    Record each payment with record-payment.
    """


class RequestTransitionFunding(
    Command, group=GROUP, example="--member A --service financial", needs=provisions.TRANSITION
):
    """Record a member's notice that it cannot meet its requirement in time, so that the house must fund it."""

    member: Member
    service: Service
    amount: Positive | None = Field(None, description="The part that it cannot meet. Default: all that it owes")
