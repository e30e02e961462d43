"""Keeping a payment file from being dated back. No rule can, since a rule sees nothing after its row's own time."""

from datetime import datetime

from ledger.appending.ready import ReadyRow
from ledger.commands import InstructPayments
from ledger.instants import from_micros
from ledger.refusals import Refusal
from ledger.store.database import Mark


def refuse_backdated_file(row: ReadyRow, head: Mark, now: datetime) -> None:
    if row.verb == InstructPayments.verb and row.at < min(now, from_micros(head.horizon)):
        message = "a payment file cannot be dated before other entries, which may have paid or instructed the same sums"
        raise Refusal("file-cannot-be-backdated", message, field="at")
