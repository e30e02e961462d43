"""What a command would do now. The rules are asked, so that the checklist holds no reading of its own."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger import Refusal
from ledger.commands import CallGuarantee, Command, InstructPayments, Realise, RequestReplenishment
from ledger.events import Event
from ledger.events.banking import PaymentOrder, PaymentsInstructed
from ledger.events.defaults import LayerApplied
from ledger.events.obligations import ObligationRaised
from ledger.keys import ServiceName
from ledger.rules.deciding import Occasion, decide
from ledger.state import State

_OCCASION = Occasion("foreseen")
_NO_CAUSE = ("no-interim-period-is-open", "nothing-to-replenish")


class ForeseenCalls(NamedTuple):
    """With an `obstacle`, there is cause to call, but the book cannot say how much until that is removed."""

    calls: list[ObligationRaised]
    obstacle: str = ""

    @property
    def is_due(self) -> bool:
        return bool(self.calls or self.obstacle)


def replenishment(state: State, service: ServiceName) -> ForeseenCalls:
    if not state.rulebook.replenishment:
        return ForeseenCalls([])
    try:
        events = decide(state, RequestReplenishment(service=service), _OCCASION)
    except Refusal as refusal:
        return ForeseenCalls([], "" if refusal.name in _NO_CAUSE else refusal.message)
    return ForeseenCalls([event for event in events if isinstance(event, ObligationRaised)])


def guarantee_calls(state: State) -> Iterator[CallGuarantee]:
    for service in state.rulebook.services:
        if any(default.uncalled.get(service) for default in state.defaults.values()):
            yield CallGuarantee(service=service)


def replenishment_calls(state: State) -> Iterator[RequestReplenishment]:
    for service in state.rulebook.services:
        if replenishment(state, service).is_due:
            yield RequestReplenishment(service=service)


def realising_moves_shares(state: State) -> bool:
    return any(isinstance(event, LayerApplied) for event in _unless_refused(state, Realise()))


def orders(state: State, command: InstructPayments) -> list[PaymentOrder]:
    files = (event for event in _unless_refused(state, command) if isinstance(event, PaymentsInstructed))
    return [order for file in files for order in file.orders]


def _unless_refused(state: State, command: Command) -> list[Event]:
    try:
        return decide(state, command, _OCCASION)
    except Refusal:
        return []
