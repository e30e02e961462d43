"""What follows when the waterfall is spent."""

from typing import Annotated, Literal

from pydantic import Field

from ledger.commands.base import Command, Defaulter, InCurrency, Member, MemberAmount, Service
from ledger.rulebook import provisions
from ledger.values import Lower, Name, NotNegative, Number, Word

GROUP = "Last resort"


class OnDefault(Command):
    """The base of commands about one default in one service."""

    member: Defaulter
    service: Service


class OpenVote(OnDefault, group=GROUP, example="--member D --service commodity", needs=provisions.CASH_CALLS):
    """Invite survivors to vote on a voluntary cash call."""


class Vote(
    Command,
    group=GROUP,
    example="--member A --service commodity --choice for",
    moves_money=False,
    needs=provisions.CASH_CALLS,
):
    """Record a member's vote on the open cash call."""

    member: Member
    service: Service
    choice: Annotated[Literal["for", "against"], Lower] = Field(description="The vote")


class CloseVote(OnDefault, group=GROUP, example="--member D --service commodity", needs=provisions.CASH_CALLS):
    """Count the votes. If they pass the call, every survivor and the house owe it."""


class PayCashCall(
    MemberAmount, group=GROUP, example="--member A --service commodity --amount 30000000", needs=provisions.CASH_CALLS
):
    """Record a payment of a cash call. The next run of the waterfall uses it against the open loss."""

    tranche: Word | None = Field(None, description="For HOUSE: the tranche; otherwise they are paid in order")


class FindNonPayment(Command, group=GROUP, example="--member C --service commodity", needs=provisions.CASH_CALLS):
    """Find that a member has not paid a cash call by its due day, which puts it in default."""

    member: Member
    service: Service


class RecordFlow(
    Command,
    group=GROUP,
    example="--member A --service fo --amount 300000000",
    moves_money=False,
    needs=provisions.REDUCED_GAINS,
):
    """Record one day's variation margin of an account. A second figure for the same day replaces the first."""

    member: Member
    service: Service
    amount: Number = Field(description="Positive for a gain")
    account: Annotated[Name, Lower] = Field("house", description="The margin account")
    currency: InCurrency = None


class DistributeGains(OnDefault, group=GROUP, example="--member D --service fo", needs=provisions.REDUCED_GAINS):
    """Run one loss distribution day: haircut cumulative gains to cover what the waterfall has left."""


class EndDistribution(OnDefault, group=GROUP, example="--member D --service fo", needs=provisions.REDUCED_GAINS):
    """End a loss distribution period. Haircuts stay until recoveries or a smaller loss repay them."""


class RecordTermination(
    Command,
    group=GROUP,
    example="--member A --service fo --amount 250000000",
    moves_money=False,
    needs=provisions.TERMINATION,
):
    """Record the net sum that terminating a member's contracts would give."""

    member: Member
    service: Service
    amount: Number = Field(description="Positive if it is owed to the member")
    currency: InCurrency = None


class Terminate(OnDefault, group=GROUP, example="--member D --service fo", needs=provisions.TERMINATION):
    """Terminate all contracts of a service, and scale what members are owed down to the funds available."""

    amount: NotNegative | None = Field(
        None, description="The funds available; by default, what is owed less the open loss"
    )
