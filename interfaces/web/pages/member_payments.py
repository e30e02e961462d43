"""What a member sees first: what to pay, by when, to where and with which reference."""

from typing import Any, NamedTuple

from interfaces.documents.notice_instructions import to_pay
from interfaces.documents.paper import Panel
from interfaces.spelling import heading
from ledger import History
from ledger.events.obligations import KINDS
from ledger.records.banking import Instruction
from projections import Answer
from projections.notices.letters import letter_to


class PaymentAsked(NamedTuple):
    """`setback` tells of the last debit of it, if that failed."""

    instruction: Panel
    purpose: str
    is_overdue: bool
    setback: str


def payments_asked(history: History, member: str, obligations: Answer) -> list[PaymentAsked]:
    """The soonest first, each in the words of its notice."""
    rows = [row for row in obligations.rows if row.outstanding and KINDS[row.kind].to_house]
    rows.sort(key=lambda row: (row.due, row.due_time is None, row.due_time))
    letter = letter_to(history.state, member, rows)
    instructions = history.state.banking.instructions.values()
    latest = {each.order.reference: each for each in instructions if each.order.party == member}
    return [
        PaymentAsked(
            to_pay(history, letter, row),
            _purpose(history, row),
            row.status == "overdue",
            _setback(latest.get(row.reference)),
        )
        for row in rows
    ]


def _setback(instruction: Instruction | None) -> str:
    if instruction is None or instruction.fate not in ("rejected", "returned"):
        return ""
    code = instruction.code and f", with the code {instruction.code}"
    return f"The bank {instruction.fate} our debit of this sum on {instruction.ended}{code}. Please contact us."


def _purpose(history: History, row: Any) -> str:
    cause = f", after the default of {row.cause}" if row.cause in history.state.defaults else ""
    return f"{heading(row.kind)}{cause}{row.clause and f' ({row.clause})'}"
