from typing import Annotated

from pydantic import Field

from ledger.commands.base import Command, Member, Reason, Service
from ledger.events.collateral import AssetClass
from ledger.rulebook import provisions
from ledger.values import Currency, Day, Lower, Name, NotNegative, Positive

GROUP = "Collateral"
Asset = Annotated[Name, Field(description="An ISIN or other name; for cash, the currency")]
Effective = Annotated[Day | None, Field(description="The first day. Default: the earliest that the rulebook allows")]


class ListAsset(
    Command,
    group=GROUP,
    example="--asset SGB-2031 --asset-class sovereign-domestic --currency SEK --haircut 4 --per 100",
    needs=provisions.COLLATERAL,
):
    """Put an asset on the eligibility list, or change its terms. A term left out stays as it is."""

    asset: Asset
    asset_class: Annotated[AssetClass, Lower] | None = Field(
        None, description="Such as cash, sovereign-domestic, corporate, equity or guarantee"
    )
    currency: Currency | None = Field(None, description="The currency of its price or face amount")
    haircut: NotNegative = Field(le=100, description="In per cent of its value")
    per: Positive | None = Field(None, description="The quantity that a price is for: 100 for most bonds. Default: 1")
    effective: Effective = None


class DelistAsset(Command, group=GROUP, example="--asset SGB-2031 --effective 2027-03-01", needs=provisions.COLLATERAL):
    """Take an asset off the list, or record a guarantee's expiry. What members hold of it then counts for nothing."""

    asset: Asset
    effective: Effective = None
    reason: Reason = None


class SetPrice(
    Command,
    group=GROUP,
    example="--asset SGB-2031 --price 98.75",
    moves_money=False,
    market_data=True,
    needs=provisions.COLLATERAL,
):
    """Record a security's price."""

    asset: Asset
    price: NotNegative = Field(description="In the asset's currency")


class DepositAsset(
    Command,
    group=GROUP,
    example="--member A --service financial --asset SGB-2031 --amount 5000000",
    needs=provisions.COLLATERAL,
):
    """Record securities or a guarantee that a member has posted."""

    member: Member
    service: Service
    asset: Asset
    amount: Positive = Field(description="The quantity, nominal or face amount")


class CallDeficit(Command, group=GROUP, example="--service financial", needs=provisions.DEFICIT_CALLS):
    """Demand what members' collateral has come to lack of their requirements."""

    service: Service
    member: Name | None = Field(None, description="Call only this member")


class RedeemAssets(Command, group=GROUP, example="--member A --service clearing", needs=provisions.REDEMPTION):
    """Record that a member, with the house's consent, has paid cash in place of its assets that were just realised."""

    member: Member
    service: Service
