"""The notices that have been issued, and who has still to be given one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from ledger import History
from ledger.events.notices import DeliveryRecorded, NoticeIssued
from projections.notices.matter import Matter


class DeliveryStatus(StrEnum):
    ISSUED = "issued"
    IN_DOUBT = "in doubt"
    FAILED = "failed"
    SENT = "sent"
    WITHDRAWN = "withdrawn"


@dataclass(slots=True)
class IssuedNotice:
    """`delivery` is the last that was recorded for it. It `is_corrected` if its entry was voided or restated since."""

    event: NoticeIssued
    at: datetime
    actor: str
    is_corrected: bool
    delivery: DeliveryRecorded | None = None
    delivered: datetime | None = None

    @property
    def status(self) -> DeliveryStatus:
        if self.delivery is None:
            return DeliveryStatus.ISSUED
        outcome = self.delivery.outcome
        return DeliveryStatus.IN_DOUBT if outcome == "sending" else DeliveryStatus(outcome)

    @property
    def stands(self) -> bool:
        return self.status is not DeliveryStatus.WITHDRAWN

    @property
    def is_unsent(self) -> bool:
        """Whether it is still to go, and has certainly not gone."""
        return self.status in (DeliveryStatus.ISSUED, DeliveryStatus.FAILED)


def notices_issued(history: History) -> list[IssuedNotice]:
    """In the order issued."""
    found: dict[str, IssuedNotice] = {}
    replaced = history.replacements()
    for entry in history.entries(holding=[f'"{kind.topic}"'.encode() for kind in (NoticeIssued, DeliveryRecorded)]):
        for event in entry.events:
            if isinstance(event, NoticeIssued):
                found[event.notice] = IssuedNotice(event, entry.at, entry.actor, event.about in replaced)
            elif isinstance(event, DeliveryRecorded):
                found[event.notice].delivery = event
                found[event.notice].delivered = entry.at
    return list(found.values())


def first_known_entry(issued: Iterable[IssuedNotice]) -> int | None:
    """Where the book ended when the first of them was issued. No event after that is passed over."""
    return min((notice.event.known_entry for notice in issued), default=None)


def concerned(matters: Sequence[Matter], issued: Iterable[IssuedNotice] = ()) -> list[Matter]:
    """Those of one kind that are current, and not just a member's last notice on something long since settled.

    That is so of the last day with such an event, of any event since the first such notice was `issued`, and of
    any that raised a sum which is still owed. A retraction is always current.
    """
    days = {matter.member: max(matter.occasions.values()).date() for matter in matters if matter.occasions}
    begun = first_known_entry(issued)
    last_day = max(days.values(), default=None)
    return [
        matter
        for matter in matters
        if matter.retracted
        or days.get(matter.member) == last_day
        or (begun is not None and matter.latest_entry > begun)
        or any(row.outstanding and row.raised <= days[matter.member] for row in matter.payments)
    ]
