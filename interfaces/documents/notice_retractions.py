"""What a notice says that takes back an earlier one."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from interfaces.documents.notice_instructions import payable_or_nothing
from interfaces.documents.notice_parts import holdings, listed, payments
from interfaces.documents.paper import Block, Cell, Heading, PaperTable, Text, day
from ledger import History
from ledger.events import Movement
from ledger.money import to_decimal
from ledger.phrases import capitalised, plainly
from projections.notices.matter import Matter, RetractedEntry


def retraction(history: History, matter: Matter) -> Iterator[Block]:
    for _, of_one_notice in groupby(matter.retracted, lambda each: each.notice):
        yield from _taken_back(list(of_one_notice))
    yield Text("All else that we have notified stands. What we take back may not have reached you yet.")
    if matter.payments:
        yield Text("The correction opens the sums below again, each with its old due day and payment reference.")
    yield from payable_or_nothing(history, matter)
    entries = {each.entry: each for each in matter.retracted}
    if rows := [_row(each, figure) for each in entries.values() for figure in each.figures]:
        yield Heading("Figures that we take back")
        yield PaperTable(("Day", "Entry", "What", "", "Amount"), rows, wide=2)
    yield from payments(history, matter.payments, "Open again")
    yield from holdings(matter)


def _taken_back(entries: Sequence[RetractedEntry]) -> Iterator[Block]:
    first = entries[0]
    what = listed(f"entry {each.entry} of {day(each.day)}" for each in entries)
    yield Text(
        f"The book has been corrected. We take back what we told you of {what} "
        f"in our {first.kind} notice of {day(first.dated)} ({first.notice})."
    )
    if first.void_references:
        yield Text(f"Nothing is to be paid, by you or to you, under {listed(first.void_references)}.")


def _row(retracted: RetractedEntry, figure: Movement) -> Sequence[Cell]:
    what = ", ".join(filter(None, (capitalised(plainly(figure.what)), figure.service)))
    return retracted.day, str(retracted.entry), what, figure.currency, to_decimal(figure.amount, figure.currency)
