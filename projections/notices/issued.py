"""The notices that have been issued, and who has still to be given one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple, Self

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


class CurrentNotices(NamedTuple):
    """Which notices of one kind are current, and not just a member's last notice on something long since settled.

    That is so of the last day with such an event, of any event since the first such notice was issued, and of
    any that raised a sum which is still owed.
    """

    last_day: date | None
    begun: int | None

    @classmethod
    def among(cls, days: Iterable[date], issued: Iterable[IssuedNotice]) -> Self:
        return cls(max(days, default=None), first_known_entry(issued))

    def include(self, day: date | None, latest_entry: int, *, is_owed: bool) -> bool:
        is_since_the_first = self.begun is not None and latest_entry > self.begun
        return day == self.last_day or is_since_the_first or is_owed


def concerned(matters: Sequence[Matter], issued: Iterable[IssuedNotice] = ()) -> list[Matter]:
    """Those of one kind that are current. A retraction always is."""
    days = {matter.member: max(matter.occasions.values()).date() for matter in matters if matter.occasions}
    current = CurrentNotices.among(days.values(), issued)

    def is_current(matter: Matter) -> bool:
        day = days.get(matter.member)
        is_owed = day is not None and any(row.outstanding and row.raised <= day for row in matter.payments)
        return current.include(day, matter.latest_entry, is_owed=is_owed)

    return [matter for matter in matters if matter.retracted or is_current(matter)]
