from pydantic import Field

from ledger.commands.base import Command, InCurrency, Member, Service
from ledger.values import Name, NotNegative, Word

GROUP = "Members and requirements"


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
