"""The letter that asks a member to confirm its balances and holdings to the auditors."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from interfaces.documents.notice_parts import balance_panel, due, holdings_table
from interfaces.documents.paper import Block, Cell, Heading, PaperTable, Text, day, words
from ledger import History
from ledger.events.obligations import KINDS
from ledger.values import CONTRIBUTION
from projections.notices import Matter
from projections.notices.confirming import Confirmation
from projections.year_end.kinds import MovementKind

_MOVEMENTS = {
    MovementKind.PAID_IN: "Cash paid in",
    MovementKind.PAID_OUT: "Cash paid out",
    MovementKind.RETURNED_PAYMENTS: "Payments that the bank returned",
    MovementKind.ASSETS_IN: "Other currencies and assets deposited",
    MovementKind.ASSETS_OUT: "Other currencies and assets returned",
    MovementKind.DEFAULT_LOSSES: "Applied to default losses",
    MovementKind.OTHER_LOSSES: "Applied to other losses",
    MovementKind.SET_OFF: "Set against sums owed",
    MovementKind.OTHER: "Other movements",
    MovementKind.REVALUATION: "Change in value",
}
_REPLY = (
    "The figures agree with our records (yes or no)",
    "If not, they differ as follows",
    "Name and position",
    "Date and signature",
)


def confirmation(history: History, matter: Matter) -> Iterator[Block]:
    own = matter.confirmation
    assert own is not None
    yield Text(
        f"For the audit of the default fund, please compare the figures below with your own records at "
        f"{day(history.state.today)}. Fill in the reply at the end, whether or not you agree, and send the whole "
        "letter directly to our auditors. This letter asks for no payment."
    )
    for row in (row for row in matter.balances if row.held or row.required or row.tranche == CONTRIBUTION):
        yield balance_panel(row, _account(row))
    yield from _holdings(own)
    yield from _movements(history, own)
    yield from _unsettled(own)
    yield from _shares(own)


def reply_form() -> Iterator[Block]:
    """It follows the house's signature, so that it is plain who signs what."""
    yield Heading("Your reply")
    yield PaperTable(("To be filled in by the member",), [(f"{line}\n\xa0",) for line in _REPLY])


def _account(row: Any) -> str:
    return str(row.service if row.tranche == CONTRIBUTION else f"{row.service}, {row.tranche}")


def _holdings(own: Confirmation) -> Iterator[Block]:
    if not own.holdings:
        yield Heading("Holdings")
        yield Text("We hold no cash and no other asset for you in the default fund.")
    for (account, currency), group in groupby(own.holdings, lambda row: (_account(row), row.currency)):
        yield Heading(f"Holdings in {account}", aside=f"values in {currency}")
        yield holdings_table(list(group))


def _movements(history: History, own: Confirmation) -> Iterator[Block]:
    for row in own.accounts:
        yield Heading(f"Movements in {_account(row)}", aside=row.currency)
        opening = f"Held when {day(own.since)} began" if own.since else "Held when the book began"
        moved = [(_MOVEMENTS.get(kind) or words(kind), getattr(row, kind)) for kind in MovementKind]
        rows = [(opening, row.opening), *((label, amount) for label, amount in moved if amount)]
        yield PaperTable(("Movement", "After haircut"), rows, (f"Held at {day(history.state.today)}", row.closing))


def _unsettled(own: Confirmation) -> Iterator[Block]:
    yield Heading("Sums not yet paid")
    if not own.unsettled:
        yield Text("Nothing that has been demanded of you is unpaid, and nothing is owed to you.")
        return
    rows: list[Sequence[Cell]] = []
    for row in own.unsettled:
        sides = (row.outstanding, None) if KINDS[row.kind].to_house else (None, row.outstanding)
        what = ", ".join(filter(None, (words(row.kind), row.service)))
        rows.append((what, f"{due(row)}\n{row.reference}", row.currency, *sides))
    yield PaperTable(("What", "Due, and payment reference", "", "You owe", "We owe"), rows)


def _shares(own: Confirmation) -> Iterator[Block]:
    if own.shares:
        yield Heading("Default losses that you have borne")
        rows = [
            (f"{each.defaulter}, {each.service}", each.currency, each.borne, each.returned, each.borne - each.returned)
            for each in own.shares
        ]
        yield PaperTable(("Default", "", "You bore", "Made good so far", "Not made good"), rows)
        if own.predecessors:
            yield Text(f"These figures include what you took over from {', '.join(own.predecessors)}.", small=True)
        yield Text(
            "A sum is made good once it is awarded to you. More is awarded only if more is recovered.", small=True
        )
