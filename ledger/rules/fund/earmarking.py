"""Keeping recovered cash with the service that pays it out."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ledger.events import Event
from ledger.events.contributions import CashEarmarked
from ledger.events.recoveries import Recovered, Redistributed
from ledger.keys import CurrencyCode, ServiceName
from ledger.records.fund import State
from ledger.revising import revised


@revised
def earmarked(state: State, events: Iterable[Event]) -> Iterator[CashEarmarked]:
    """For the recoveries among the events. The book changes no currency, so cash for a share in another stays put."""
    moved: Counter[tuple[ServiceName, ServiceName, CurrencyCode]] = Counter()
    recovery = None
    for event in events:
        if isinstance(event, Recovered):
            recovery = event
        elif recovery and isinstance(event, Redistributed) and event.currency == recovery.currency:
            moved[recovery.service, event.service, event.currency] += sum(event.amounts.values())
    for (source, target, currency), amount in moved.items():
        if amount and source != target:
            yield CashEarmarked(source=source, target=target, currency=currency, amount=amount)
