from collections.abc import Iterable
from datetime import date
from typing import Any, ClassVar, NamedTuple

from ledger.events.stored import Stored
from ledger.keys import CurrencyCode, Party, ServiceName
from ledger.values import hyphenated

EVENTS: dict[str, type["Event"]] = {}


class Movement(NamedTuple):
    """One figure of an event, as its party would put it: `what` is a phrase such as "bears, in fund".

    A `level`, such as a requirement, replaces the one before it; other figures add up.
    """

    party: Party
    service: ServiceName
    what: str
    currency: CurrencyCode
    amount: int
    due: date | None = None
    defaulter: Party = ""
    level: bool = False


class Event(Stored, tag_field="event", tag=hyphenated):
    """`class DefaultDeclared(Event)` is stored as `default-declared`, so a released class keeps its name."""

    topic: ClassVar[str]
    abstract: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        cls.topic = cls.__dict__.get("topic") or hyphenated(cls.__name__)
        if not cls.__dict__.get("abstract"):
            EVENTS[cls.topic] = cls

    def movements(self) -> Iterable[Movement]:
        """What previews, restatements and statements show of this event."""
        return ()


class PartyAmount(Event):
    """The base of events about one party's amount in one service."""

    abstract = True

    party: Party
    service: ServiceName
    currency: CurrencyCode
    amount: int

    def movement(
        self, what: str, due: date | None = None, defaulter: Party = "", level: bool = False
    ) -> Iterable[Movement]:
        return (Movement(self.party, self.service, what, self.currency, self.amount, due, defaulter, level),)
