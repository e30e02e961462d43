"""A view is declared once. Its CLI verb, API route, page, downloads and reference all come from the declaration."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, Self, TypeVar, get_args, get_type_hints

from pydantic import Field, ValidationError

from ledger import History, Refusal
from ledger.refusals import together
from ledger.rulebook import provisions
from ledger.slips.likeness import NameIndex, unlikeness
from ledger.state import State
from ledger.store.drill_mark import warning_of
from ledger.values import HOUSE, INSURER, Frozen, Name, Word, faults
from projections.catalogue import LazyCatalogue
from projections.columns import meanings_of
from projections.revision_notes import revision_note

Money = Annotated[Decimal, "money"]  # in the currency of the row's `currency` column
FUND = "Views: the fund"
DEFAULTS = "Views: defaults"
AUDIT = "Views: audit"
LAST_RESORT = "Views: last resort"


class Note(str):
    """Something the reader must know about the rows, such as a stale rate. A view yields it among them."""


class Caveat(Note):
    """A note that members are shown too, as it tells nothing of any other member. `to_members` is their wording."""

    to_members: str

    def __new__(cls, text: str, to_members: str = "") -> Self:
        caveat = super().__new__(cls, text)
        caveat.to_members = to_members or text
        return caveat


class Filters(Frozen):
    """The options of every view. A view with more of them subclasses this."""

    member: Name | None = Field(None, description="Only this party's rows")
    service: Word | None = Field(None, description="Only this service's rows")


class DefaultFilters(Filters):
    defaulter: Name | None = Field(None, description="Only this member's default")

    def defaulters(self, state: State) -> list[str]:
        return [name for name in state.defaults if self.defaulter in (None, name)]


F = TypeVar("F", bound=Callable[..., Iterable[Any]])


@dataclass(frozen=True)
class View:
    """`row` is a `NamedTuple`. A table for a person is headed by `sections`, sums `totals` by currency, and shows
    `extras` only if there is room. The `member` filter looks in `parties`; if that is empty, the view applies it.
    `ignores` names the filters that mean nothing to it. Such a table leaves out a column of `sparse` that holds only
    zeros, and gives a text of `beneath` its own line if it has no room beside the figures. A view `needs` a provision
    if it has no rows under a rulebook without that.
    """

    name: str
    help: str
    group: str
    function: Callable[[History, Any], Iterable[Any]]
    row: Any
    options: type[Filters]
    sections: tuple[str, ...]
    totals: tuple[str, ...]
    extras: tuple[str, ...]
    parties: tuple[str, ...]
    ignores: tuple[str, ...] = ()
    sparse: tuple[str, ...] = ()
    beneath: tuple[str, ...] = ()
    needs: provisions.Provision = provisions.nothing

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.row._fields)

    @property
    def meanings(self) -> Mapping[str, str]:
        """What each column means, as the row's docstring says."""
        return meanings_of(self.row)

    @property
    def money(self) -> frozenset[str]:
        return _money_in(self.row)


@cache
def _money_in(row: Any) -> frozenset[str]:
    hints = get_type_hints(row, include_extras=True)
    return frozenset(name for name, hint in hints.items() if Money in (hint, *get_args(hint)))


_GROUPS = (FUND, DEFAULTS, LAST_RESORT, AUDIT)  # in the order of menus, help and the reference
VIEWS = LazyCatalogue[View]("projections.views", order=lambda each: (_GROUPS.index(each.group), each.name))


def declare(
    row: Any,
    *,
    group: str,
    sections: tuple[str, ...] = (),
    totals: tuple[str, ...] = (),
    extras: tuple[str, ...] = (),
    parties: tuple[str, ...] = ("party",),
    ignores: tuple[str, ...] = (),
    sparse: tuple[str, ...] = (),
    beneath: tuple[str, ...] = (),
    needs: provisions.Provision = provisions.nothing,
) -> Callable[[F], F]:
    """Declare `function(history, options)` a view, named after the function. Its docstring is the help."""

    def register(function: F) -> F:
        name = function.__name__.replace("_", "-")
        options = get_type_hints(function)["options"]
        help = function.__doc__ or ""
        declared = View(
            name,
            help,
            group,
            function,
            row,
            options,
            sections,
            totals,
            extras,
            parties,
            ignores,
            sparse,
            beneath,
            needs,
        )
        VIEWS.enrol(name, declared)
        return function

    return register


@dataclass(frozen=True, slots=True)
class Answer:
    """`as_of` is in the rulebook's zone; `entry` and `hash` are those of the last entry known.

    `behind` is a further note, set if the rows follow an earlier revision of the rules. It is apart from `notes`
    because it holds for every view of that moment, so a page of several tables says it once.
    """

    view: View
    as_of: datetime
    entry: int
    hash: str
    rows: list[Any]
    notes: list[str]
    behind: str = ""
    caveats: tuple[str, ...] = ()  # the notes as a member may read them
    drill: str = ""  # the warning that goes with all that a practice book gives

    @property
    def all_notes(self) -> list[str]:
        return list(filter(None, (self.drill, *self.notes, self.behind)))

    @property
    def shown_columns(self) -> tuple[str, ...]:
        """Those of a table for a person."""
        idle = [name for name in self.view.sparse if not any(getattr(row, name) for row in self.rows)]
        return tuple(name for name in self.view.columns if name not in idle)

    def totals(self, rows: Iterable[Any] | None = None) -> dict[str, dict[str, Decimal]]:
        """By currency and column, of all rows or of those given."""
        return totals_of(self.rows if rows is None else rows, self.view.totals)

    def content(self) -> dict[str, Any]:
        """The answer as JSON: amounts are decimal strings and dates are ISO."""
        rows = list(map(plain_row, self.rows))
        notes = {"notes": self.all_notes} if self.all_notes else {}
        drill = {"drill": self.drill} if self.drill else {}
        return {**drill, "as_of": self.as_of.isoformat(), "entry": self.entry, "hash": self.hash, "rows": rows, **notes}


def totals_of(rows: Iterable[Any], columns: tuple[str, ...]) -> dict[str, dict[str, Decimal]]:
    """By currency and column. A column with an unknown figure has no total, which would look complete."""
    parts: dict[str, list[Any]] = {}
    for row in rows if columns else ():
        parts.setdefault(row.currency, []).append(row)
    return {
        currency: {
            column: sum(values, Decimal(0))
            for column in columns
            if None not in (values := [getattr(row, column) for row in own])
        }
        for currency, own in parts.items()
    }


def plain_cell(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value.isoformat() if isinstance(value, date | time) else value


def plain_row(row: Any) -> dict[str, object]:
    """A named tuple as a JSON object."""
    return dict(zip(row._fields, map(plain_cell, row), strict=True))


def view(name: str, history: History, /, **options: object) -> Answer:
    """Compute a view. `options` are `member`, `service` and the view's own; one that is None or empty is not given."""
    if name not in VIEWS:
        raise Refusal("view-is-unknown", f"there is no view {name!r}; there are {', '.join(sorted(VIEWS))}")
    return answer_of(VIEWS[name], history, options)


def answer_of(declared: View, history: History, options: Mapping[str, object]) -> Answer:
    try:
        chosen = declared.options.model_validate({key: v for key, v in options.items() if v is not None and v != ""})
    except ValidationError as error:
        wrong = [(str(place[0]) if place else "", why) for place, why in faults(error)]
        raise together(
            [Refusal("option-is-invalid", f"{field} {why}".strip(), field=field) for field, why in wrong]
        ) from None
    notes = _check_filters(history, chosen)
    rows = []
    caveats = []
    notes += [f"This is the same for every {name}." for name in declared.ignores if getattr(chosen, name)]
    service = chosen.service if "service" in declared.columns else None
    names = _names_of(history.state, chosen.member) if chosen.member and declared.parties else None
    for row in declared.function(history, chosen):
        if isinstance(row, Note):
            notes += [] if row in notes else [str(row)]
            caveats += [row.to_members] if isinstance(row, Caveat) else []
        elif service in (None, getattr(row, "service", None)) and (
            names is None or any(getattr(row, column) in names for column in declared.parties)
        ):
            rows.append(row)
    as_of = history.as_of.astimezone(history.rulebook.zone)
    behind = revision_note(declared.name, history)
    told = tuple(dict.fromkeys(caveats))
    return Answer(declared, as_of, history.entry, history.hash, rows, notes, behind, told, warning_of(history.drill))


def _names_of(state: State, member: str) -> set[str]:
    """A member's later defaults go by names of their own."""
    return {member, *(name for name, default in state.defaults.items() if default.party == member)}


def _check_filters(history: History, chosen: Filters) -> list[str]:
    """A mistyped filter must not look like an empty answer."""
    services = history.rulebook.services
    if chosen.service and chosen.service not in services:
        message = f"there is no service {chosen.service!r}; the rulebook has {', '.join(services)}"
        raise Refusal("service-is-unknown", message, field="service")
    notes = []
    if chosen.member and chosen.member not in (HOUSE, INSURER, *history.state.members):
        notes.append(f"{chosen.member} had not been admitted by then.{_hint(chosen.member, history.state.members)}")
    if isinstance(chosen, DefaultFilters) and chosen.defaulter and chosen.defaulter not in history.state.defaults:
        hint = _hint(chosen.defaulter, history.state.defaults)
        notes.append(f"{chosen.defaulter} had not been declared in default by then.{hint}")
    return notes


def _hint(name: str, known: Iterable[str]) -> str:
    twin = NameIndex(known).twin_of(name)
    return f" Did you mean {twin}, which differs only in {unlikeness(name, twin)}?" if twin else ""
