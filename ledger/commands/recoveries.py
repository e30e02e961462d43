from pydantic import Field

from ledger.commands.base import Amount, Command, Defaulter, InCurrency, Member, MemberAmount, Service
from ledger.commands.paying import Quoted
from ledger.rulebook import provisions
from ledger.values import Name, NotNegative, Positive, Word

GROUP = "Recoveries and insurance"


class Recover(Command, group=GROUP, example="--member D --service commodity --amount 40000000 --costs 1000000"):
    """Record money recovered from a defaulter, and share it out in reverse order."""

    member: Defaulter
    amount: Amount
    service: Word | None = Field(None, description="Without it, services share by what each has still to get back")
    costs: NotNegative | None = Field(None, description="Costs of the recovery, deducted first")
    insurer_share: NotNegative | None = Field(None, description="The part that is payable to the insurer")
    currency: InCurrency = None


class PayRedistribution(MemberAmount, group=GROUP, example="--member A --service commodity --amount 15000000"):
    """Record that a party has been paid its share of recoveries."""

    target: Quoted = None


class AssignClaim(
    Command, group=GROUP, example="--defaulter D --service commodity --member A", needs=provisions.ASSIGNMENT
):
    """Assign a member its part of the claim on a defaulter. It then shares in no later recovery by the house."""

    defaulter: Defaulter
    service: Service
    member: Member


class Insure(Command, group=GROUP, example="--amount 200000000 --attachment 100000000", needs=provisions.POLICIES):
    """Record an insurance policy. It replaces the last one, with a fresh limit."""

    amount: NotNegative = Field(description="The limit over all defaults")
    attachment: NotNegative = Field(description="The fund loss, for each default, above which it pays")


class ReceiveInsurance(
    Command, group=GROUP, example="--member D --service fo --amount 50000000", needs=provisions.PROCEEDS
):
    """Record insurance proceeds in hand. After that default's realisation they are shared out as a recovery."""

    member: Defaulter
    service: Service
    amount: Amount
    currency: InCurrency = None


class Pledge(Command, group=GROUP, example="--member A --amount 5000000", needs=provisions.PLEDGES):
    """Record a further guarantee that a member has given, for use once the fund and insurance are spent."""

    member: Name = Field(description="The guarantor")
    amount: Positive = Field(description="Added to what it has pledged before")
