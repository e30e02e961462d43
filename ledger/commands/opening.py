"""The position with which a book opens. None of these commands is a payment or a demand."""

from typing import Annotated, Literal

from pydantic import Field

from ledger.commands.base import Command, InCurrency, Member, Service
from ledger.commands.collateral import Asset
from ledger.events.opening import ControlFigure
from ledger.rulebook import provisions
from ledger.values import Currency, Day, Lower, Name, NotNegative, Positive, Word

GROUP = "The opening position"
Holder = Annotated[Name, Field(description="The member, or HOUSE")]
HeldIn = Annotated[Word | None, Field(description="The service, unless all services share the tranche")]
HouseTranche = Annotated[Word | None, Field(description="For HOUSE: the tranche of its capital")]
OldDefaulter = Annotated[Name, Field(description="The defaulter, who need not be a member now")]


class BringForwardMember(
    Command, group=GROUP, example="--member A --service commodity --required 30000000 --admitted 2019-04-01"
):
    """Enter a member and its requirement in one service, as they stood when the book began. Nothing is demanded."""

    member: Member
    service: Service
    required: NotNegative = Field(description="Its whole requirement, with that of any participant it pays for")
    admitted: Day | None = Field(None, description="When it joined the service. Default: before all that is entered")
    category: Word | None = Field(None, description="One of the rulebook's categories")
    sponsor: Name | None = Field(None, description="The member that stands behind a sponsored participant")
    notified: NotNegative | None = Field(
        None, description="Its last ordinary requirement, if a replenishment has changed it since"
    )


class BringForward(Command, group=GROUP, example="--member A --service commodity --amount 31000000"):
    """Enter the cash that a member, or HOUSE in a tranche, held when the book began. It is no receipt."""

    member: Holder
    service: HeldIn = None
    amount: NotNegative = Field(description="All the cash, with any that is ring-fenced")
    tranche: HouseTranche = None
    currency: InCurrency = None
    required: NotNegative | None = Field(None, description="For HOUSE: the tranche's size, if a loss has drawn on it")


class BringForwardAsset(
    Command,
    group=GROUP,
    example="--member A --service financial --asset SGB-2031 --amount 500000",
    needs=provisions.COLLATERAL,
):
    """Enter securities or a guarantee that a member held in the fund when the book began."""

    member: Member
    service: Service
    asset: Asset
    amount: Positive = Field(description="The quantity, nominal or face amount")


class BringForwardShare(
    Command,
    group=GROUP,
    example="--member A --service commodity --amount 6000000 --defaulter OLD --declared 2023-05-08 --layer fund",
):
    """Enter what a party has still to get back from a default before the book began. Neither need be a member now."""

    member: Name = Field(description="The party that bore it: a member, a former member, HOUSE or INSURER")
    service: Annotated[Word, Field(description="The service of the loss")]
    amount: NotNegative = Field(description="What it has still to get back, in the service's currency")
    defaulter: OldDefaulter
    declared: Day = Field(description="The day on which the default was declared")
    layer: Word = Field(description="The layer of the waterfall in which it bore it")
    borne: NotNegative | None = Field(None, description="All that it bore, before recoveries. Default: the amount")
    taken: Day | None = Field(None, description="When it was taken or called. Default: the day of the declaration")
    source: Word | None = Field(None, description="The service whose account paid, if not the usual one")
    drawn: NotNegative | None = Field(None, description="What left that account, if it is in another currency")
    required: NotNegative | None = Field(None, description="The party's requirement then. Default: as it is now")
    held: NotNegative | None = Field(None, description="What it held just before. Default: that requirement")
    assigned: bool = Field(False, description="Its claim has been assigned to it, so it shares in no recovery")


class BringForwardObligation(
    Command, group=GROUP, example="--member A --service commodity --kind contribution --amount 50000 --due 2024-12-02"
):
    """Enter a sum that a party owed or was owed when the book began, or a replenishment that it had paid."""

    member: Name = Field(description="The party: a member, a former member, HOUSE or INSURER")
    service: HeldIn = None
    kind: Word = Field(description="Such as contribution, replenishment, guarantee or redistribution")
    amount: NotNegative = Field(description="What is still to be paid")
    due: Day = Field(description="The day on which it is or was due")
    defaulter: Name | None = Field(None, description="The default that it arises from")
    paid: NotNegative | None = Field(None, description="What has been paid of it already")
    raised: Day | None = Field(None, description="When it was demanded. Default: the due day, or today if earlier")
    tranche: HouseTranche = None
    currency: InCurrency = None


class BringForwardFence(
    Command,
    group=GROUP,
    example="--member A --service commodity --amount 4000000 --defaulter D",
    needs=provisions.REPLENISHMENT,
):
    """Enter how much of what a party held was ring-fenced, having been paid to replenish the fund after a default."""

    member: Holder
    service: HeldIn = None
    amount: Positive = Field(description="The part of its holding that is still ring-fenced")
    defaulter: Name = Field(description="The default that it was paid for")
    tranche: HouseTranche = None


class BringForwardMargin(
    Command, group=GROUP, example="--member A --service commodity --day 2024-12-30 --amount 50000000", moves_money=False
):
    """Enter an account's initial margin on a day before the book began, for the next sizing."""

    member: Member
    service: Service
    day: Day = Field(description="The day of the figure")
    amount: NotNegative = Field(description="The initial margin, in the service's currency")
    account: Annotated[Literal["house", "client", "segregated"], Lower] = Field("house", description="The account")
    volume: NotNegative | None = Field(None, description="Contracts registered that day")


class BringForwardCalculation(Command, group=GROUP, example="--service commodity --day 2024-12-20"):
    """Enter when a service's requirements were last calculated before the book began."""

    service: Service
    day: Day = Field(description="The day of the calculation")
    reached: bool = Field(False, description="The service's transition is over, as it has reached its fund amount")


class BringForwardExit(
    Command, group=GROUP, example="--member B --given 2024-12-10 --effective 2024-12-12", needs=provisions.EXITS
):
    """Enter a notice to leave that a member gave before the book began, and for which it has not been repaid."""

    member: Member
    given: Day = Field(description="The day of the notice")
    effective: Day | None = Field(None, description="The exit date, if it has been fixed")


class CheckTotal(Command, group=GROUP, example="--figure cash --currency EUR --amount 51000000", moves_money=False):
    """Check a total of the opening position against the house's own. It is refused unless they agree to the cent."""

    figure: Annotated[ControlFigure, Lower] = Field(description="Such as cash, securities, capital or requirements")
    currency: Currency = Field(description="The currency")
    amount: NotNegative = Field(description="The total, from the bank, the custodian or the house's accounts")


class CompleteOpening(Command, group=GROUP, example="--ref opening"):
    """Declare the opening position whole. Every figure in it must tie to a control total, and none can be added."""
