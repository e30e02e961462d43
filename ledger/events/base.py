import re
from collections.abc import Iterable
from datetime import date
from typing import Any, ClassVar, NamedTuple

from ledger.values import Frozen, tagged

EVENTS: dict[str, type["Event"]] = {}


class Movement(NamedTuple):
    """One figure of an event, as its party would put it: `what` is a phrase such as "bears, in fund".

    A `level`, such as a requirement, replaces the one before it; other figures add up.
    """

    party: str
    service: str
    what: str
    currency: str
    amount: int
    due: date | None = None
    defaulter: str = ""
    level: bool = False


class Event(Frozen):
    """`class DefaultDeclared(Event)` is stored as `default-declared`, so a released class keeps its name."""

    topic: ClassVar[str]
    _opening: ClassVar[bytes]

    def __init_subclass__(cls, *, abstract: bool = False, **rest: Any) -> None:
        super().__init_subclass__(**rest)
        cls.topic = re.sub(r"(?<=[a-z])(?=[A-Z])", "-", cls.__name__).lower()
        cls._opening = b'{"event":"%b"' % cls.topic.encode()
        if not abstract:
            EVENTS[cls.topic] = cls

    def content(self) -> dict[str, Any]:
        return {"event": self.topic, **self.model_dump(mode="json", exclude_defaults=True)}

    def stored(self) -> bytes:
        """`content` as JSON."""
        return tagged(self._opening, self)

    def movements(self) -> Iterable[Movement]:
        """What previews, restatements and statements show of this event."""
        return ()


class PartyAmount(Event, abstract=True):
    party: str
    service: str
    currency: str
    amount: int

    def movement(
        self, what: str, due: date | None = None, defaulter: str = "", level: bool = False
    ) -> Iterable[Movement]:
        return (Movement(self.party, self.service, what, self.currency, self.amount, due, defaulter, level),)
