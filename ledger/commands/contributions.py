from pydantic import Field

from ledger.commands.base import Amount, Command, InCurrency, MemberAmount, Reason
from ledger.commands.paying import Quoted
from ledger.values import Currency, Name, Positive, Word

GROUP = "Contributions and releases"


class Contribute(MemberAmount, group=GROUP, example="--member A --service commodity --amount 30000000"):
    """Record cash that a member has paid in. It pays open replenishment calls first, oldest first."""

    target: Quoted = None


class CapitalAmount(Command):
    """The base of commands that move the house's capital."""

    tranche: Word = Field(description="One of the rulebook's house tranches")
    amount: Amount
    service: Word | None = Field(None, description="The service, unless all services share the tranche")
    currency: InCurrency = None


class FundCapital(CapitalAmount, group=GROUP, example="--tranche junior --service commodity --amount 20000000"):
    """Add house money to a tranche. It refills what was realised first."""

    target: Quoted = None


class WithdrawCapital(CapitalAmount, group=GROUP, example="--tranche senior --service commodity --amount 1000000"):
    """Take house money out of a tranche."""


class SetRate(Command, group=GROUP, example="--currency SEK --rate 10.485", moves_money=False, market_data=True):
    """Record an exchange rate."""

    currency: Currency = Field(description="The currency")
    rate: Positive = Field(description="Units of the currency per euro")


class RequestRelease(MemberAmount, group=GROUP, example="--member A --service commodity --amount 400000 --ref r1"):
    """Record a member's request for some of its excess. Its reference names it from then on."""

    asset: Name | None = Field(None, description="The asset to release; amount is then its quantity")


class ReleaseStep(Command):
    """The base of commands that act on a release request."""

    target: Name = Field(description="The reference of the request")
    reason: Reason = None


class ApproveRelease(ReleaseStep, group=GROUP, example="--target r1"):
    """Approve a release. The money stays usable until it is paid or its due day has passed."""


class RejectRelease(ReleaseStep, group=GROUP, example="--target r1 --reason 'volatile market'", moves_money=False):
    """Reject a release, or withdraw an approval that has not been paid."""


class SettleRelease(ReleaseStep, group=GROUP, example="--target r1"):
    """Record that an approved release has been paid."""
