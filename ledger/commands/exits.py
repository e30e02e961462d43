from typing import Annotated

from pydantic import Field

from ledger.commands.base import Command, Member, Reason, Service
from ledger.rulebook import provisions
from ledger.values import Day, Name, NotNegative, Positive, Word

GROUP = "Exits and repayments"
OneService = Annotated[Word | None, Field(description="The one service that the notice is for. Default: all")]


class ExitStep(Command):
    """The base of commands that act on a member's exit."""

    member: Member
    reason: Reason = None


class NotifyExit(ExitStep, group=GROUP, example="--member B", moves_money=False, needs=provisions.EXITS):
    """Record a member's notice that it is leaving all services, or one."""

    service: OneService = None


class ConfirmExit(ExitStep, group=GROUP, example="--member B", needs=provisions.EXITS):
    """Confirm an exit, which fixes the exit date and the release date."""

    effective: Day | None = Field(None, description="The day on which a notice period ends the membership, if later")
    service: OneService = None


class RejectExit(
    ExitStep, group=GROUP, example="--member B --reason 'open positions'", moves_money=False, needs=provisions.EXITS
):
    """Reject an exit notice."""

    service: OneService = None


class NameSuccessor(Command, group=GROUP, example="--member B --successor A", needs=provisions.SUCCESSORS):
    """Count a retiring member's margin and volume as those of the member that takes over its clearing."""

    member: Member
    successor: Name = Field(description="The continuing member")


class RetainContribution(
    Command, group=GROUP, example="--member B --service exchange --amount 2000000", needs=provisions.RETENTION
):
    """Keep back part of a repayment as cover for earlier defaults. It replaces the last figure."""

    member: Member
    service: Service
    amount: NotNegative = Field(description="The whole sum kept back; 0 frees it")
    reason: Reason = None


class RepayContribution(Command, group=GROUP, example="--member B --service commodity"):
    """Record the return of a leaver's assets, a defaulter's balance, or an excess that the rulebook pays back."""

    member: Member
    service: Service
    amount: Positive | None = Field(None, description="The cash paid. Default: all that is repayable, assets too")


class Merge(Command, group=GROUP, example="--member B --successor A"):
    """Record a merger: one member's holdings, duties and rights to recoveries pass to another."""

    member: Name = Field(description="The member that ceases")
    successor: Name = Field(description="The continuing member")
    reason: Reason = None
