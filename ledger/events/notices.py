from typing import Literal

from ledger.events.base import Event
from ledger.events.stored import Instant
from ledger.keys import Party

DeliveryOutcome = Literal["sending", "sent", "failed", "withdrawn"]


class NoticeIssued(Event):
    """A notice to one member, with the hash of its file and all that is needed to write that file again.

    `notice` is the reference of this entry, and `about` the number of the latest entry that the notice tells of.
    """

    notice: str
    party: Party
    kind: str
    sha256: str
    known_entry: int
    as_of: Instant
    dated: Instant
    since: Instant | None = None
    about: int = 0


class DeliveryRecorded(Event):
    """A step in getting a notice to its member. `sending` is recorded before a mail is handed over."""

    notice: str
    party: Party
    outcome: DeliveryOutcome
    to: str = ""
    reason: str = ""
