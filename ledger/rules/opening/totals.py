"""Tying the opening position to the house's own totals."""

from collections.abc import Iterator

from ledger.commands.opening import CheckTotal, CompleteOpening
from ledger.derived.control_totals import TotalOf, control_totals, given_totals
from ledger.events import Event
from ledger.events.opening import ControlTotalTied, OpeningCompleted
from ledger.money import show, to_minor
from ledger.records.fund import State
from ledger.refusals import Refusal, together
from ledger.rules.deciding import Occasion, decides
from ledger.rules.opening.guards import still_opening


@decides(CheckTotal)
def _check_total(state: State, command: CheckTotal, occasion: Occasion) -> Iterator[Event]:
    still_opening(state)
    total = TotalOf(command.figure, command.currency)
    given = to_minor(command.amount, command.currency)
    if (found := control_totals(state).get(total, 0)) != given:
        raise _differs(total, found, given)
    yield ControlTotalTied(figure=command.figure, currency=command.currency, amount=given)


@decides(CompleteOpening)
def _complete(state: State, command: CompleteOpening, occasion: Occasion) -> Iterator[Event]:
    """Rows may have come after a total, so each is compared again."""
    still_opening(state)
    found = control_totals(state)
    given = given_totals(state)
    wrong = [_missing(total) for total in sorted(found.keys() - given.keys())]
    wrong += [_differs(total, found.get(total, 0), n) for total, n in given.items() if found.get(total, 0) != n]
    if wrong:
        raise together(wrong)
    if not found:
        raise Refusal("opening-is-empty", "nothing has been brought forward by then")
    yield OpeningCompleted()


def _differs(total: TotalOf, found: int, given: int) -> Refusal:
    currency = total.currency
    message = (
        f"the position has {show(found, currency)} as {total.figure}, which is {show(abs(found - given), currency)} "
        f"{'more' if found > given else 'less'} than the control total of {show(given, currency)}"
    )
    return Refusal("control-total-differs", message, field="amount")


def _missing(total: TotalOf) -> Refusal:
    """It does not name the sum, since a total that is copied from the book checks nothing."""
    message = f"no control total agrees with the position's {total.figure} in {total.currency}; give the house's own"
    return Refusal("control-total-is-missing", message)
