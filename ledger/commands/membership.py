from typing import Annotated

from pydantic import Field

from ledger.commands.base import Command, InCurrency, Member, Reason, Service
from ledger.rulebook import provisions
from ledger.values import Day, Name, NotNegative, Number, Word

GROUP = "Members and requirements"
Additional = Annotated[bool, Field(description="Due on its own notice period, not on a contribution day")]


class Admit(Command, group=GROUP, example="--member A --service commodity", moves_money=False):
    """Admit a member to a service, at the minimum requirement."""

    member: Member
    service: Service
    category: Word | None = Field(None, description="One of the rulebook's categories")
    sponsor: Name | None = Field(None, description="The member that stands behind a sponsored participant")


class Require(Command, group=GROUP, example="--member A --service commodity --amount 30000000"):
    """Notify a member of its fund requirement."""

    member: Member
    service: Service
    amount: NotNegative = Field(description="The whole requirement, not the change")
    currency: InCurrency = None
    additional: Additional = False
    due: Day | None = Field(None, description="The day, where the rulebook leaves it to the house")
    reason: Reason = None


class CalculateRequirements(
    Command, group=GROUP, example="--service commodity --amount 100000000 --dry-run", needs=provisions.SIZING
):
    """Size every member's requirement from its margin, and notify it."""

    service: Service
    amount: NotNegative | None = Field(None, description="The fund's size. Default: as fixed, or as stress gives it")
    currency: InCurrency = None
    additional: Additional = False
    member: Name | None = Field(None, description="Notify only this member")


class SetAdjustment(Command, group=GROUP, example="--member A --service commodity --amount 2000000 --reason merger"):
    """Add a sum to a member's requirement in every calculation from now on."""

    member: Member
    service: Service
    amount: Number = Field(description="Negative for a reduction; 0 ends it")
    currency: InCurrency = None
    reason: Reason = None


class AddContributionDay(
    Command, group=GROUP, example="--service commodity --day 2027-03-15", needs=provisions.ADDED_DAYS
):
    """Designate an additional contribution day. Then notify the requirements for it."""

    service: Service
    day: Day = Field(description="The day")
    reason: Reason = None


class PostponeAdjustment(
    Command, group=GROUP, example="--service exchange --due 2027-06-30", needs=provisions.POSTPONEMENT
):
    """After a default, put off what the last calculation made payable, in both directions."""

    service: Service
    due: Day = Field(description="The new day")
    reason: Reason = None


class IncreaseFund(Command, group=GROUP, example="--amount 640000000", needs=provisions.REINSTATEMENT):
    """Raise a fund amount that defaults have reduced. It binds only members who agree, and new ones."""

    amount: NotNegative = Field(description="The new fund amount, over all services")


class AgreeIncrease(Command, group=GROUP, example="--member A", needs=provisions.REINSTATEMENT):
    """Record that a member agrees to the increases of the fund amount so far."""

    member: Member
