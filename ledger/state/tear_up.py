"""Open positions and quotes, which only a tear-up needs."""

from ledger.events.auctions import PositionRecorded, QuoteRecorded, TornUp
from ledger.records.fund import State
from ledger.records.last_resort import Contract, OpenPosition, Quote
from ledger.state.evolution import evolves


@evolves(PositionRecorded)
def _position(state: State, event: PositionRecorded) -> None:
    contract = state.contracts.setdefault(event.service, {}).setdefault(event.contract, Contract(event.kind))
    holding = OpenPosition(event.quantity, event.margin, event.transferred)
    contract.holdings.setdefault(event.party, {})[event.counterparty] = holding
    if event.counterparty:  # either side's record gives both
        contract.holdings.setdefault(event.counterparty, {})[event.party] = holding._replace(quantity=-event.quantity)


@evolves(QuoteRecorded)
def _quote(state: State, event: QuoteRecorded) -> None:
    state.contracts[event.service][event.contract].quotes[event.party] = Quote(state.today, event.price)


@evolves(TornUp)
def _torn_up(state: State, event: TornUp) -> None:
    contract = state.contracts[event.service][event.contract]
    bilateral = contract.kind == "bilateral"
    defaulter = state.defaults[event.defaulter].party
    for party, change in event.changes.items():
        contract.move(party, defaulter if bilateral else "", change)
        contract.move(defaulter, party if bilateral else "", -change)
