"""What a book records. An event carries its result, so reading history never runs a rule.

Amounts are whole minor units of the event's currency.
"""

from ledger.events.base import EVENTS, Event, Movement
from ledger.topics import import_topics

__all__ = ["EVENTS", "Event", "Movement"]

import_topics(__name__)
