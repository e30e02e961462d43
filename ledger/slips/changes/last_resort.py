"""Auctions, and the figures on which the tools of last resort work."""

from decimal import Decimal

from ledger.events import auctions as auction_events
from ledger.events.last_resort import FlowRecorded, TerminationRecorded, VoteCast, VoteClosed
from ledger.slips.changes.noting import Changes, notes
from ledger.state import State


@notes(FlowRecorded)
def _flow(changes: Changes, state: State, event: FlowRecorded) -> None:
    settlement = state.settlements.get(event.service)
    flows = settlement.flows.get(event.party, {}) if settlement and settlement.day == state.today else {}
    name = ("variation margin, {} account", event.account, event.party, event.service, event.currency)
    changes.set(name, flows.get(event.account), event.amount)


@notes(TerminationRecorded)
def _termination(changes: Changes, state: State, event: TerminationRecorded) -> None:
    settlement = state.settlements.get(event.service)
    name = ("termination sum", "", event.party, event.service, event.currency)
    changes.set(name, settlement.terminations.get(event.party) if settlement else None, event.amount)


@notes(auction_events.BasketLossRecorded)
def _basket(changes: Changes, state: State, event: auction_events.BasketLossRecorded) -> None:
    basket = state.defaults[event.defaulter].auctions.baskets.get(event.basket)
    whose = (event.basket, event.defaulter, "", event.currency)
    changes.set(("loss in {}", *whose), basket.cost if basket else None, event.cost)
    changes.set(("margin in {}", *whose), basket.margin if basket else None, event.margin)


@notes(auction_events.BidRecorded)
def _bid(changes: Changes, state: State, event: auction_events.BidRecorded) -> None:
    bid = state.defaults[event.defaulter].auctions.held[event.auction].bids.get(event.party)
    changes.set(("bid in {}", event.auction, event.party, "", ""), bid.price if bid else None, event.price)


@notes(auction_events.PositionRecorded)
def _position(changes: Changes, state: State, event: auction_events.PositionRecorded) -> None:
    contract = state.contracts.get(event.service, {}).get(event.contract)
    held = contract.holdings.get(event.party, {}).get(event.counterparty) if contract else None
    about = f"{event.contract} against {event.counterparty}" if event.counterparty else event.contract
    name = ("position in {}", about, event.party, event.service, "")
    changes.set(name, Decimal(held.quantity) if held else None, Decimal(event.quantity))


@notes(auction_events.TornUp)
def _tear_up(changes: Changes, state: State, event: auction_events.TornUp) -> None:
    for party, change in event.changes.items():
        changes.set(("change of position in {}", event.contract, party, event.service, ""), None, Decimal(change))


@notes(auction_events.QuoteRecorded)
def _quote(changes: Changes, state: State, event: auction_events.QuoteRecorded) -> None:
    quote = state.contracts[event.service][event.contract].quotes.get(event.party)
    name = ("quote for {}", event.contract, event.party, event.service, "")
    changes.set(name, quote.price if quote else None, event.price)


@notes(VoteCast)
def _vote(changes: Changes, state: State, event: VoteCast) -> None:
    changes.set(("vote", "", event.party, event.service, ""), None, "for" if event.in_favour else "against")


@notes(VoteClosed)
def _result_of_vote(changes: Changes, state: State, event: VoteClosed) -> None:
    name = ("vote on a cash call", "", event.defaulter, event.service, "")
    changes.set(name, "open", "passed" if event.passed else "lost")
