"""Open positions and quotes, which only a tear-up needs."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from ledger.events.auctions import PositionRecorded, QuoteRecorded, TornUp
from ledger.state.evolution import evolves

if TYPE_CHECKING:
    from ledger.state.fund import State


class Holding(NamedTuple):
    quantity: int
    margin: int | None = None
    transferred: bool = False


class Quote(NamedTuple):
    day: date
    price: Decimal


@dataclass(slots=True)
class Contract:
    kind: str
    holdings: dict[str, dict[str, Holding]] = field(default_factory=dict)  # by party, then counterparty or ""
    quotes: dict[str, Quote] = field(default_factory=dict)

    def move(self, party: str, counterparty: str, change: int) -> None:
        holding = self.holdings.setdefault(party, {}).get(counterparty, Holding(0))
        self.holdings[party][counterparty] = holding._replace(quantity=holding.quantity + change)


def contract_key(service: str, contract: str) -> str:
    return f"{service}\t{contract}"


@evolves(PositionRecorded)
def _position(state: State, event: PositionRecorded) -> None:
    contract = state.contracts.setdefault(contract_key(event.service, event.contract), Contract(event.kind))
    holding = Holding(event.quantity, event.margin, event.transferred)
    contract.holdings.setdefault(event.party, {})[event.counterparty] = holding
    if event.counterparty:  # either side's record gives both
        contract.holdings.setdefault(event.counterparty, {})[event.party] = holding._replace(quantity=-event.quantity)


@evolves(QuoteRecorded)
def _quote(state: State, event: QuoteRecorded) -> None:
    state.contracts[contract_key(event.service, event.contract)].quotes[event.party] = Quote(state.today, event.price)


@evolves(TornUp)
def _torn_up(state: State, event: TornUp) -> None:
    contract = state.contracts[contract_key(event.service, event.contract)]
    bilateral = contract.kind == "bilateral"
    for party, change in event.changes.items():
        contract.move(party, event.defaulter if bilateral else "", change)
        contract.move(event.defaulter, party if bilateral else "", -change)
