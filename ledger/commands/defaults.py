from pydantic import Field

from ledger.commands.base import Amount, Command, Defaulter, InCurrency, Member, MemberAmount, Reason, Service
from ledger.commands.paying import Quoted
from ledger.rulebook import provisions
from ledger.values import Currency, Name, NotNegative, Positive, Word

GROUP = "A default"


class DeclareDefault(Command, group=GROUP, example="--member D"):
    """Declare a member in default."""

    member: Member
    reason: Reason = None


class RecordLoss(Command, group=GROUP, example="--member D --service commodity --amount 114000000"):
    """Record the total close-out loss so far in one service. It replaces the last figure."""

    member: Defaulter
    service: Service
    amount: NotNegative = Field(description="The total so far; net of margin unless collateral is recorded")
    margin: NotNegative | None = Field(None, description="The defaulter's margin requirement in that service")
    excluded: NotNegative | None = Field(None, description="The part that arises from excluded transactions")
    estimated: bool = Field(False, description="The figure is an estimate")
    currency: InCurrency = None


class RecordGain(Command, group=GROUP, example="--member D --service seafood --amount 2000000"):
    """Record that the close-out in one service has so far left a surplus. It replaces the last loss or gain there."""

    member: Defaulter
    service: Service
    amount: Positive = Field(description="The total so far; it goes to the defaulter's losses in its other services")
    currency: InCurrency = None


class RecordCollateral(Command, group=GROUP, example="--member D --amount 50000000 --currency EUR"):
    """Record the total realised margin collateral so far in one currency. It replaces the last figure in that one."""

    member: Defaulter
    amount: NotNegative = Field(description="The total so far")
    currency: Currency = Field(description="The currency of the amount")
    service: Word | None = Field(None, description="Only for a member whose services are kept separate")


class Realise(Command, group=GROUP, example="--dry-run"):
    """Run the waterfall for every default whose figures are new or changed."""


class CallGuarantee(Command, group=GROUP, example="--service commodity", needs=provisions.called_layer):
    """Demand what the waterfall allocated to guarantees or assessments, and start the clock."""

    service: Service


class PayGuarantee(
    MemberAmount, group=GROUP, example="--member A --service commodity --amount 15000000", needs=provisions.called_layer
):
    """Record a member's payment of a guarantee or assessment."""

    target: Quoted = None


class RequestReplenishment(
    Command, group=GROUP, example="--service commodity --percent 110", needs=provisions.REPLENISHMENT
):
    """Call on survivors to fill the fund again."""

    service: Service
    percent: Positive | None = Field(None, description="Resets requirements to this per cent of the last notified")


class SetPriority(
    Command, group=GROUP, example="--defaulter D --service fo --member A --rank 1", needs=provisions.auction_priority
):
    """Put a member in an auction priority group. Lower ranks are used first, members without one last."""

    defaulter: Defaulter
    service: Service
    member: Member
    rank: int = Field(ge=1, le=1000, description="The group")


class RecordPayment(Command, group=GROUP, example="--kind refund --member A --service commodity --amount 5000"):
    """Record a payment, in or out, of an obligation that has no command of its own."""

    kind: Word = Field(description="The kind of obligation, such as guarantee or interest")
    member: Name = Field(description="The party that pays or is paid")
    amount: Amount
    service: Word | None = Field(None, description="The service, if the obligation has one")
    currency: InCurrency = None
    target: Quoted = None
