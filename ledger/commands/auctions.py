"""Auctions of a defaulter's positions, and the tear-up that may follow them."""

from typing import Annotated, Literal

from pydantic import Field

from ledger.commands.base import Command, Defaulter, Member, Service
from ledger.rulebook import provisions
from ledger.values import Day, Lower, Name, NotNegative, Number

GROUP = "Auctions and tear-up"
Contract = Annotated[Name, Field(description="The type of transaction")]
Quantity = Annotated[int, Field(ge=-(10**15), le=10**15)]


class AppointProvider(
    Command,
    group=GROUP,
    example="--member A --service financial --amount 2000000",
    moves_money=False,
    needs=provisions.AUCTIONS,
):
    """Record a member's close-out provider agreement."""

    member: Member
    service: Service
    amount: NotNegative | None = Field(None, description="The part of its requirement that is for custom baskets")
    ended: bool = Field(False, description="The agreement has ended")


class RecordAuction(
    Command,
    group=GROUP,
    example="--member D --service financial --basket B1",
    moves_money=False,
    needs=provisions.AUCTIONS,
):
    """Record that an auction of a defaulter's positions was held. Its reference names it."""

    member: Defaulter
    service: Service
    basket: Name | None = Field(None, description="The custom basket contract, if that was auctioned")


class RecordBid(
    Command, group=GROUP, example="--target auction-1 --member A --amount -4000000", needs=provisions.AUCTIONS
):
    """Record a close-out provider's bid. A provider without a complying bid for a basket is juniorised."""

    target: Name = Field(description="The reference of the auction")
    member: Member
    amount: Number | None = Field(None, description="The price bid")
    non_compliant: bool = Field(False, description="It does not meet the bid requirements")


class RecordBasketLoss(
    Command,
    group=GROUP,
    example="--member D --basket B1 --amount 30000000 --margin 10000000",
    needs=provisions.JUNIORISATION,
):
    """Record the part of a service's loss and margin requirement that belongs to one custom basket."""

    member: Defaulter
    basket: Name = Field(description="The custom basket contract")
    amount: NotNegative = Field(description="Its close-out cost so far")
    margin: NotNegative = Field(description="Its margin requirement")


class RecordPosition(
    Command,
    group=GROUP,
    example="--member A --service commodity --contract Q4 --quantity 40",
    moves_money=False,
    needs=provisions.TEAR_UP,
):
    """Record an open position in whole contracts, negative if short. It replaces the last figure."""

    member: Member
    service: Service
    contract: Contract
    quantity: Quantity = Field(description="Whole contracts; for a bilateral one, the member's side")
    kind: Annotated[Literal["exchange", "bilateral", "netted"], Lower] = Field(
        "exchange", description="How it is traded"
    )
    counterparty: Name | None = Field(None, description="Bilateral: who holds the other side")
    transferred: bool = Field(False, description="Bilateral: that holder was not the original counterparty")
    margin: NotNegative | None = Field(None, description="Netted: the member's net initial margin in it")


class RecordQuote(
    Command,
    group=GROUP,
    example="--member A --service commodity --contract Q4 --price 41.5",
    moves_money=False,
    needs=provisions.TEAR_UP,
):
    """Record a member's indicative price for a tear-up."""

    member: Member
    service: Service
    contract: Contract
    price: Number = Field(description="For one contract, in the service's currency")


class NotifyTearUp(
    Command, group=GROUP, example="--member D --service commodity --due 2027-03-10", needs=provisions.TEAR_UP
):
    """Give notice of a partial tear-up, once enough auctions have been held."""

    member: Defaulter
    service: Service
    due: Day = Field(description="The tear-up date")


class TearUp(
    Command,
    group=GROUP,
    example="--member D --service commodity --contract Q4 --method quotes",
    needs=provisions.TEAR_UP,
):
    """Reallocate or terminate a defaulter's position in one type of transaction."""

    member: Defaulter
    service: Service
    contract: Contract
    method: Annotated[Literal["model", "quotes", "discretion"], Lower] = Field(description="Where the price comes from")
    price: Number | None = Field(None, description="For one contract; not with quotes")
    quantity: Quantity | None = Field(None, gt=0, description="Contracts to tear up; all of them without it")
