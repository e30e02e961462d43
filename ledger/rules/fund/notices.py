"""The record of notices. A sender claims a notice here before it mails it, so that two cannot both do so."""

from collections.abc import Iterator
from datetime import datetime

from ledger.commands.notices import RecordDelivery, RecordNotice
from ledger.events import Event
from ledger.events.notices import DeliveryRecorded, NoticeIssued
from ledger.instants import instant
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import member_named, needs_revision


@decides(RecordNotice)
def _record_notice(state: State, command: RecordNotice, occasion: Occasion) -> Iterator[Event]:
    def in_utc(moment: datetime, field: str) -> datetime:
        return instant(moment, state.rulebook.zone, field=field)

    needs_revision(state, 2, "the record of a notice")
    # A member that has merged into another is still due the statement of its last period.
    member = state.members.get(command.member) or member_named(state, command.member)
    yield NoticeIssued(
        notice=occasion.ref,
        party=member.name,
        kind=command.kind,
        sha256=command.sha256,
        known_entry=command.known_entry,
        as_of=in_utc(command.position_at, "position_at"),
        dated=in_utc(command.dated, "dated"),
        since=in_utc(command.since, "since") if command.since else None,
        about=command.about or 0,
    )


@decides(RecordDelivery)
def _record_delivery(state: State, command: RecordDelivery, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "the record of a delivery")
    notice = state.waiting_notices.get(command.target)
    if notice is None:
        message = f"no notice {command.target} waits to be sent; issued-notices shows if it was sent or withdrawn"
        raise Refusal("notice-is-not-waiting", message, field="target")
    if notice.outcome == command.outcome == "sending":
        message = f"{command.target} may have gone already; first record whether it was sent or failed"
        raise Refusal("notice-is-being-sent", message, field="outcome")
    yield DeliveryRecorded(
        notice=command.target,
        party=notice.party,
        outcome=command.outcome,
        to=command.to or "",
        reason=command.reason or "",
    )
