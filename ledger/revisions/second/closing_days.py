"""Amending the calendar."""

from ledger.records.fund import State
from ledger.revisions.corrections import RuleCorrection
from ledger.rulebook.schema import Rulebook
from ledger.rules import book

KEPT = RuleCorrection(
    2,
    "amendment-keeps-closing-days",
    "Nasdaq 1.9A.4",
    "An amendment that would drop closing days from the calendar is refused. remove-closing-day reopens one.",
)


@KEPT.replaced(book.keeps_closing_days)
def _dropped_without_a_word(state: State, before: Rulebook, after: Rulebook) -> None:
    """The list that was given took the place of the whole calendar."""
