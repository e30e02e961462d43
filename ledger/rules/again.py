"""What a rule does when a correction has its entry decided again.

The entry reports something that happened, and the correction does not undo that. So:

1. Money and assets that changed hands stay as they were paid. A rule takes them from `as_paid`, not from its command.
2. What was paid beyond what is now due is `owed_back`. If it was paid into the fund, it stays there as the payer's own.
3. A refusal that only guards against a slip, such as calling when there is nothing to call, gives way: a rule writes
   `and not occasion.again` in its condition, and then records a step that may have no effect.
4. Every other refusal stands, and refuses the correction: an asset that has gone back cannot also be sold.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ledger.events import Event
from ledger.events.banking import InstructionEnded, PaymentsInstructed, SuspenseCleared
from ledger.events.collateral import AssetRedeemed, AssetReturned
from ledger.events.contributions import Deposited, Withdrawn
from ledger.events.exits import ExitSettled
from ledger.events.obligations import ClaimPaid, ObligationKind
from ledger.keys import CurrencyCode, Party, ServiceName
from ledger.records.fund import State
from ledger.rules.deciding import Occasion
from ledger.rules.obligations import demand

RESTATEMENT = "restatement"  # in place of a clause


@dataclass(frozen=True)
class RecordedPayment:
    """What changed hands by an entry, as it was recorded."""

    cash_out: int  # to the party, from its account or as a claim
    cash_in: int  # from the party, into its account or to keep an asset
    assets_out: dict[str, int]
    claim_currency: CurrencyCode | None
    last_deposit: Deposited | None
    closed_the_account: bool
    out_of_suspense: int


def as_paid(occasion: Occasion) -> RecordedPayment | None:
    """None where the entry is decided for the first time."""
    if (events := occasion.before) is None:
        return None
    return RecordedPayment(
        cash_out=sum(event.amount for event in events if isinstance(event, Withdrawn | ClaimPaid)),
        cash_in=sum(event.amount for event in events if isinstance(event, Deposited | AssetRedeemed)),
        assets_out={event.asset: event.quantity for event in events if isinstance(event, AssetReturned)},
        claim_currency=next((event.currency for event in events if isinstance(event, ClaimPaid)), None),
        last_deposit=next((event for event in reversed(events) if isinstance(event, Deposited)), None),
        closed_the_account=any(isinstance(event, ExitSettled) for event in events),
        out_of_suspense=sum(event.amount for event in events if isinstance(event, SuspenseCleared)),
    )


def as_instructed(occasion: Occasion) -> PaymentsInstructed | None:
    """A file that has gone to the bank says what it said, whatever turns out to have been owed."""
    return next((event for event in occasion.before or () if isinstance(event, PaymentsInstructed)), None)


def as_settled(occasion: Occasion) -> set[str]:
    """The instructions that a payment was recorded as settling."""
    return {event.instruction for event in occasion.before or () if isinstance(event, InstructionEnded)}


def owed_back(
    state: State,
    occasion: Occasion,
    party: Party,
    service: ServiceName,
    currency: CurrencyCode,
    amount: int,
    *,
    to_house: bool,
) -> Event:
    """The part of a payment that a restatement has made too large."""
    due = state.business_days_on(state.rulebook.recovery.due_days)
    kind = ObligationKind.CLAWBACK if to_house else ObligationKind.REFUND
    return demand(occasion, kind, party, service, currency, amount, due=due, clause=RESTATEMENT)


def paid_in_vain(
    state: State, occasion: Occasion, party: Party, service: ServiceName, currency: CurrencyCode, amount: int
) -> Iterator[Event]:
    """Cash that has gone to a party which was not owed it, and which it therefore owes back."""
    yield ClaimPaid(kind=ObligationKind.REFUND, party=party, service=service, currency=currency, amount=amount)
    yield owed_back(state, occasion, party, service, currency, amount, to_house=True)
