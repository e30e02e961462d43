from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from pydantic import Field

from ledger import History
from ledger.values import Word
from projections.declaration import FUND, Filters, Note, declare
from projections.notices.issued import notices_issued
from projections.notices.matter import kind_named


class NoticeFilters(Filters):
    kind: Word | None = Field(None, description="Only this kind, such as guarantee")
    unsent: bool = Field(False, description="Only those that are not known to have been sent, nor withdrawn")


class NoticeOnRecord(NamedTuple):
    """One notice that was issued to one member.

    Columns:
        kind: The kind of notice, such as guarantee.
        party: The member to whom it is addressed.
        notice: The notice's id, by which commands name it.
        status: issued, sent, failed, withdrawn, or in doubt if sending began and no outcome was recorded.
        issued: When it was issued.
        status_at: When it came to have its present status.
        to: Where it was last sent.
        reason: Why it failed or was withdrawn.
        about: The latest entry that it tells of.
        actor: Who issued it.
        sha256: The hash of its file, against which a copy can be checked.
    """

    kind: str
    party: str
    notice: str
    status: str
    issued: datetime
    status_at: datetime
    to: str
    reason: str
    about: int | None
    actor: str
    sha256: str


@declare(
    NoticeOnRecord,
    group=FUND,
    sections=("kind",),
    extras=("to", "reason", "status_at", "about", "actor", "sha256"),
    ignores=("service",),
)
def issued_notices(history: History, options: NoticeFilters) -> Iterator[NoticeOnRecord | Note]:
    """Each notice that was issued, its file's hash, and whether its member has been sent it."""
    if options.kind:
        kind_named(options.kind)
    zone = history.rulebook.zone
    for notice in sorted(notices_issued(history), key=lambda each: (each.event.kind, each.event.party)):
        event = notice.event
        is_wanted = options.kind in (None, event.kind) and options.member in (None, event.party)
        if not is_wanted or (options.unsent and event.notice not in history.state.waiting_notices):
            continue
        yield NoticeOnRecord(
            kind=event.kind,
            party=event.party,
            notice=event.notice,
            status=notice.status.value,
            issued=notice.at.astimezone(zone),
            status_at=(notice.delivered or notice.at).astimezone(zone),
            to=notice.delivery.to if notice.delivery else "",
            reason=notice.delivery.reason if notice.delivery else "",
            about=event.about or None,
            actor=notice.actor,
            sha256=event.sha256,
        )
        if notice.is_corrected and notice.stands:
            yield Note(f"{event.notice} tells of entry {event.about}, which has since been voided or restated.")
