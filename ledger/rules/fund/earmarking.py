"""Keeping recovered cash with the service that pays it out, and in that service's currency."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ledger.commands import Command
from ledger.events import Event
from ledger.events.banking import RecoveryConverted
from ledger.events.contributions import CashEarmarked
from ledger.events.recoveries import ProceedsPassedOn, Recovered, Redistributed
from ledger.events.returns import RecoveryReturned
from ledger.keys import CurrencyCode, Party, ServiceName
from ledger.records.fund import State
from ledger.revising import revised
from ledger.rules.deciding import Occasion, follows

_RECOVERIES = {Recovered, Redistributed}


class _Till(NamedTuple):
    """One cash account."""

    service: ServiceName
    currency: CurrencyCode


@follows
def cash_follows_shares(state: State, command: Command, occasion: Occasion, events: Sequence[Event]) -> list[Event]:
    """After a recovery, and after a revised loss has shared earlier ones out again."""
    if not state.defaults or _RECOVERIES.isdisjoint(map(type, events)):
        return []
    return list(earmarked(state, events))


@revised
def earmarked(state: State, events: Iterable[Event]) -> Iterator[Event]:
    """Moves what these events leave in one cash account to those that must pay it out."""
    spare: dict[Party, Counter[_Till]] = defaultdict(Counter)
    for event in events:
        if isinstance(event, Recovered):
            spare[event.defaulter][_Till(event.service, event.currency)] += event.amount
        elif isinstance(event, RecoveryReturned):
            spare[event.defaulter][_Till(event.service, event.currency)] -= event.amount
        elif isinstance(event, ProceedsPassedOn):
            spare[event.defaulter][_Till("", event.currency)] -= event.amount
        elif isinstance(event, Redistributed):
            spare[event.defaulter][_Till(event.service, event.currency)] -= sum(event.amounts.values())
    for defaulter, tills in spare.items():
        yield from _within_currencies(tills)
        yield from _between_currencies(defaulter, tills)


def _within_currencies(spare: Counter[_Till]) -> Iterator[Event]:
    """What it moves, it takes off `spare`."""
    for source in list(spare):
        for target in (till for till in list(spare) if till.currency == source.currency):
            if (amount := min(spare[source], -spare[target])) > 0:
                spare[source] -= amount
                spare[target] += amount
                yield CashEarmarked(
                    source=source.service, target=target.service, currency=source.currency, amount=amount
                )


def _between_currencies(defaulter: Party, spare: Counter[_Till]) -> Iterator[Event]:
    """The shares were worked out at the book's rates, so what is spare in one currency buys what another lacks."""
    if +spare and -spare:
        for till, amount in spare.items():
            if amount:
                yield RecoveryConverted(
                    defaulter=defaulter, service=till.service, currency=till.currency, amount=-amount
                )
