"""Notices on their way to members."""

from ledger.events.notices import DeliveryRecorded, NoticeIssued
from ledger.records.fund import State
from ledger.records.notices import WaitingNotice
from ledger.state.evolution import evolves


@evolves(NoticeIssued)
def _issued(state: State, event: NoticeIssued) -> None:
    state.waiting_notices[event.notice] = WaitingNotice(event.party, event.kind)


@evolves(DeliveryRecorded)
def _delivery_recorded(state: State, event: DeliveryRecorded) -> None:
    if event.outcome in ("sent", "withdrawn"):
        del state.waiting_notices[event.notice]
    else:
        state.waiting_notices[event.notice].outcome = event.outcome
