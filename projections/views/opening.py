from collections.abc import Iterator
from typing import NamedTuple, get_args

from ledger import History
from ledger.commands import COMMANDS
from ledger.commands.opening import GROUP
from ledger.derived.control_totals import control_totals, given_totals
from ledger.events import EVENTS
from ledger.events.opening import ControlFigure
from ledger.instants import TICK
from ledger.money import to_decimal
from ledger.state import State
from ledger.store.snapshots import fold
from projections.declaration import AUDIT, Filters, Money, Note, declare
from projections.recorded import place_of

_BROUGHT_FORWARD = [topic for topic in EVENTS if topic.endswith("-brought-forward")]
_OPENING_EVENTS = [f'"{topic}"'.encode() for topic in (*_BROUGHT_FORWARD, "control-total-tied", "opening-completed")]


class OpeningTotal(NamedTuple):
    """One total of the opening position.

    Columns:
        figure: Which total it is: requirements, cash, securities, capital, owed-to-house, owed-by-house or shares.
        position: The sum of the rows that were brought forward.
        control_total: The sum that the house gave from its old records. Empty if it gave none.
        status: ties, differs, or unchecked if there is no control total.
    """

    currency: str
    figure: str
    position: Money
    control_total: Money | None
    status: str


@declare(OpeningTotal, group=AUDIT, sections=("currency",), parties=(), ignores=("member", "service"))
def opening_position(history: History, options: Filters) -> Iterator[OpeningTotal | Note]:
    """The totals of the position with which the book opened, beside the control totals that the house gave."""
    if (state := _as_opened(history)) is None:
        yield Note("Nothing has been brought forward.")
        return
    found = control_totals(state)
    given = given_totals(state)
    figures = get_args(ControlFigure)
    for total in sorted({*found, *given}, key=lambda total: (total.currency, figures.index(total.figure))):
        amount = found.get(total, 0)
        control = to_decimal(given[total], total.currency) if total in given else None
        status = "unchecked" if control is None else "ties" if given[total] == amount else "differs"
        yield OpeningTotal(total.currency, total.figure, to_decimal(amount, total.currency), control, status)
    if not state.opening.completed:
        yield Note(f"The position of {state.today} has not been declared whole; see complete-opening.")


def _as_opened(history: History) -> State | None:
    """The book just after the last row of its opening position."""
    entries = history.entries(holding=_OPENING_EVENTS)
    last = max((entry for entry in entries if COMMANDS[entry.verb].group == GROUP), key=place_of, default=None)
    if last is None:
        return None
    state = history.at(last.at - TICK).state
    for entry in history.at(last.at).entries(last.at):
        if entry.slot <= last.slot:
            fold(state, entry)
    return state
