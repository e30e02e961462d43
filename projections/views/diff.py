from collections.abc import Iterator
from typing import NamedTuple

from pydantic import Field

from ledger import History, Refusal
from ledger.instants import TICK, instant
from ledger.money import to_decimal
from ledger.values import Name
from projections.dates import dates, moved_dates
from projections.declaration import AUDIT, Filters, Money, Note, declare
from projections.figures import Figures, PartyFigure, changes, figures, steps
from projections.revision_notes import change_of_revision

LISTED = 50  # entries for one figure


class DiffOptions(Filters):
    from_as_of: Name | None = Field(None, description="Compare with this instant; a date alone is its last instant")
    from_known_at: Name | None = Field(None, description="Compare with what had been recorded by this time")
    from_known_entry: int | None = Field(None, description="Compare with what was known at this entry")


class FigureChange(NamedTuple):
    """One figure of one party that differs between the two positions.

    Columns:
        figure: Which figure it is, such as what the party holds, owes or has borne.
        before: Its value in the position that the "from" options choose.
        after: Its value in the position asked about.
        change: The value after, less the value before.
        entries: The entries that account for the change, and "time" for what changed without an entry.
    """

    party: str
    service: str
    currency: str
    figure: str
    before: Money
    after: Money
    change: Money
    entries: str


@declare(FigureChange, group=AUDIT, sections=("service", "currency", "figure"))
def diff(history: History, options: DiffOptions) -> Iterator[FigureChange | Note]:
    """What changed between two instants or two states of knowledge, and the entries that account for it."""
    other = _other(history, options)
    before = figures(other.state)
    after = figures(history.state)
    changed = {key: n for key, n in changes(before, after).items() if options.member in (None, key.party)}
    causes = _causes(other, history, changed) if changed else {}
    for key in sorted(changed, key=lambda key: key.order):
        amounts = (to_decimal(n, key.currency) for n in (before.get(key, 0), after.get(key, 0), changed[key]))
        was, now, change = amounts
        yield FigureChange(key.party, key.service, key.currency, key.name, was, now, change, causes[key])
    yield from _moved(other, history, options)
    then = other.as_of.astimezone(history.rulebook.zone)
    yield Note(f"Before is as of {then:%Y-%m-%d %H:%M:%S %Z}, as known at entry {other.entry}, {other.hash}.")
    if revised := change_of_revision(other, history):
        yield Note(revised)


def _moved(earlier: History, later: History, options: DiffOptions) -> Iterator[Note]:
    """The rows are sums of money, so a day that has moved is told in a note."""
    before = dates(earlier.state)
    after = dates(later.state)
    for key in moved_dates(before, after):
        if options.member in (None, key.party) and options.service in (None, key.service or options.service):
            about = ", ".join(filter(None, (key.party, key.service, key.reference)))
            yield Note(f"{about}: {key.what}: {before.get(key, 'none')} before, {after.get(key, 'none')} after.")


def _other(history: History, options: DiffOptions) -> History:
    if (options.from_as_of, options.from_known_at, options.from_known_entry) == (None, None, None):
        message = "give from-as-of, from-known-at or from-known-entry, to say what to compare with"
        raise Refusal("option-is-invalid", message, field="from_as_of")
    as_of, known_at = (
        instant(when, history.rulebook.zone, field=field, end_of_day=True) if when else None
        for field, when in (("from_as_of", options.from_as_of), ("from_known_at", options.from_known_at))
    )
    return history.as_known(known_at, options.from_known_entry, field="from_known").at(as_of or history.as_of)


def _causes(earlier: History, later: History, changed: Figures) -> dict[PartyFigure, str]:
    """Both sides are folded from where they part. An entry accounts for a figure if it moves it differently in them."""
    parting = min(earlier.as_of + TICK, later.as_of + TICK, later.diverges(earlier) or later.as_of + TICK)
    moved: dict[PartyFigure, dict[int, int]] = {key: {} for key in changed}
    versions: dict[int, int] = {}
    for sign, side in ((-1, earlier), (1, later)):
        for entry, step in steps(side.at(parting - TICK).state, side.entries(parting), side.as_of):
            if entry.number != entry.slot:
                versions[entry.slot] = entry.number
            for key in step.keys() & moved.keys():
                if total := moved[key].pop(entry.slot, 0) + sign * step[key]:
                    moved[key][entry.slot] = total
    replacements = later.replacements()

    def named(slot: int) -> str:
        version = versions.get(slot, slot)
        if (
            earlier.entry < replacements.get(version, 0)
            and next(later.recorded(replacements[version] - 1)).verb == "void"
        ):
            return f"{slot} (voided by {replacements[version]})"
        return f"{slot} (restated by {version})" if slot != version > earlier.entry else str(version)

    def listed(key: PartyFigure) -> str:
        slots = sorted(moved[key])
        more = [f"and {len(slots) - LISTED:,} more"] if len(slots) > LISTED else []
        time = ["time"] if sum(moved[key].values()) != changed[key] else []
        return ", ".join([*map(named, slots[:LISTED]), *more, *time])

    return {key: listed(key) for key in changed}
