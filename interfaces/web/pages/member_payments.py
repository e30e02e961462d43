"""What a member sees first: what to pay, by when, to where and with which reference."""

from typing import Any, NamedTuple

from interfaces.documents.notice_instructions import to_pay
from interfaces.documents.paper import Panel
from interfaces.web.wording.names import heading
from ledger import History
from ledger.events.obligations import KINDS
from projections import Answer
from projections.notices.letters import letter_to


class PaymentAsked(NamedTuple):
    instruction: Panel
    purpose: str
    is_overdue: bool


def payments_asked(history: History, member: str, obligations: Answer) -> list[PaymentAsked]:
    """The soonest first, each in the words of its notice."""
    rows = [row for row in obligations.rows if row.outstanding and KINDS[row.kind].to_house]
    rows.sort(key=lambda row: (row.due, row.due_time is None, row.due_time))
    letter = letter_to(history.state, member, rows)
    return [PaymentAsked(to_pay(history, letter, row), _purpose(history, row), row.status == "overdue") for row in rows]


def _purpose(history: History, row: Any) -> str:
    cause = f", after the default of {row.cause}" if row.cause in history.state.defaults else ""
    return f"{heading(row.kind)}{cause}{row.clause and f' ({row.clause})'}"
