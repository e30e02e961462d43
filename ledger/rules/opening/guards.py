"""What every row of an opening position must meet."""

from datetime import date

from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.lookups import needs_revision, one_of


def still_opening(state: State) -> None:
    """A default of the book's own has been weighed by the position, which therefore cannot grow after it."""
    needs_revision(state, 2, "an opening position")
    if completed := state.opening.completed:
        message = (
            f"the opening position was completed on {completed}; to change it, void its complete-opening "
            "and any control total that changes, and give them again after this row"
        )
        raise Refusal("opening-is-over", message, field="at")
    if first := next((default for default in state.defaults.values() if not default.brought_forward), None):
        message = f"the book has recorded the default of {first.defaulter} on {first.day}; date this row before that"
        raise Refusal("opening-is-over", message, field="at")


def not_after_opening(state: State, day: date, field: str) -> date:
    if day > state.today:
        message = f"{field} is {day}, which is after this position of {state.today}"
        raise Refusal("day-is-after-opening", message, field=field)
    return in_calendar(state, day, field)


def in_calendar(state: State, day: date, field: str) -> date:
    try:
        state.rulebook.business_days.is_open(day)
    except Refusal as refusal:
        refusal.field = field
        raise
    return day


def old_default(state: State, name: str) -> Default:
    if name not in state.defaults:
        message = (
            f"no default of {name} has been brought forward, only those of {one_of(state.defaults)}; "
            "its shares come first"
        )
        raise Refusal("default-is-not-brought-forward", message, field="defaulter")
    return state.defaults[name]


def given_twice(what: str, field: str = "member") -> Refusal:
    return Refusal("position-is-given-twice", f"{what}; give it in one row, or void the earlier one", field=field)
