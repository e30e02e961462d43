from ledger.events.base import Event
from ledger.keys import CurrencyCode, ServiceName


class KccpRecorded(Event):
    """The hypothetical capital of a service's fund, from now on. No rule uses it."""

    service: ServiceName
    currency: CurrencyCode
    amount: int
