"""Opening a book, moving it to a later revision of the rules, and changing its rulebook and calendar."""

from calendar import SATURDAY
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

from ledger.commands.book import AddClosingDay, Amend, Init, RemoveClosingDay, Upgrade
from ledger.events import Event
from ledger.events.book import BookOpened, BookUpgraded, ClosingDayAdded, ClosingDayRemoved, RulebookAmended
from ledger.instants import instant
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.revising import LATEST_REVISION, revised
from ledger.rulebook.schema import Rulebook
from ledger.rulebook.settings import parse_settings, with_settings
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import needs_revision, not_past


@decides(Init)
def _init(state: State, command: Init, occasion: Occasion) -> Iterator[Event]:
    if state.editions:
        raise Refusal("book-already-exists", "a book is opened only once")
    yield BookOpened(rulebook=command.rulebook, revision=command.revision)


@decides(Upgrade)
def _upgrade(state: State, command: Upgrade, occasion: Occasion) -> Iterator[Event]:
    """Where an earlier upgrade is decided again after one that restates, it finds nothing left to do."""
    revision = command.revision or LATEST_REVISION
    if revision > LATEST_REVISION:
        message = f"this release knows the revisions up to {LATEST_REVISION}, and not {revision}"
        raise Refusal("revision-is-unknown", message, field="revision")
    if revision <= state.revision and not occasion.again:
        if state.revision == LATEST_REVISION:
            raise Refusal("book-is-up-to-date", f"the book is already at revision {state.revision} of the rules")
        message = (
            f"an upgrade from revision {state.revision} must name a later one; "
            f"leave revision out to move to the latest, which is {LATEST_REVISION}"
        )
        raise Refusal("revision-is-not-later", message, field="revision")
    yield BookUpgraded(revision=revision)


@decides(Amend)
def _amend(state: State, command: Amend, occasion: Occasion) -> Iterator[Event]:
    effective = command.effective or state.now
    if effective < state.now:
        message = "an amendment cannot come into force before its own time; backdate it with at"
        raise Refusal("amendment-is-retroactive", message, field="effective")
    if command.effective:
        instant(command.effective, state.rulebook.zone, field="effective")  # refuses a year out of range
    settings = parse_settings([pair for pair in command.set.split(";") if pair.strip()] or [command.set])
    rulebook = state.rulebook_at(effective)
    later = [(e.effective, e.settings) for e in state.editions if e.effective > effective]
    for start, changes in [(effective, settings), *later]:
        before = rulebook
        rulebook = with_settings(rulebook, changes, bounded=not occasion.is_recorded)
        _keeps_its_frame(before, rulebook)
        if rulebook.sizing and rulebook.sizing.stress_days:
            needs_revision(state, 2, "sizing.stress_days")
        if changes is settings and not occasion.is_recorded:
            keeps_closing_days(state, before, rulebook)
        if changes is settings and state.members and not command.reason and not occasion.again:
            _gives_notice(state, before, rulebook, effective.astimezone(rulebook.zone).date())
        yield RulebookAmended(effective=start, settings=changes, rulebook=rulebook)


def _gives_notice(state: State, before: Rulebook, after: Rulebook, day: date) -> None:
    """Setting a parameter that had no value is no change."""
    if not (rules := before.amendments) or day >= (earliest := state.today + timedelta(days=rules.notice_days)):
        return
    for key in rules.parameters:
        with suppress(KeyError):  # the amendment has dropped the parameter's table, and its notice with it
            if before.parameter(key) not in (None, after.parameter(key)):
                message = (
                    f"members are owed {rules.notice_days} days' notice of a change to {key}; "
                    f"date it {earliest} or later, or give the reason for a shorter notice"
                )
                raise Refusal("notice-is-too-short", message, clause=rules.clause, field="reason")


@revised
def keeps_closing_days(state: State, before: Rulebook, after: Rulebook) -> None:
    """Setting `calendar.closed` replaces the whole list, which one who names a single day does not mean."""
    if dropped := sorted({*before.calendar.closed} - {*after.calendar.closed}):
        which = f"{len(dropped):,} closing days, from {dropped[0]} to {dropped[-1]}" if dropped[1:] else dropped[0]
        message = f"this would reopen {which}; change one day with add-closing-day or remove-closing-day"
        raise Refusal("amendment-drops-closing-days", message, clause=before.calendar.clause, field="set")


def _keeps_its_frame(before: Rulebook, after: Rulebook) -> None:
    """Stored amounts and dates are read through these, so they never change."""
    if lost := [name for name, value in _frame(before).items() if _frame(after).get(name, ()) != value]:
        message = f"{lost[0]} cannot be amended, because recorded entries depend on it"
        raise Refusal("parameter-is-fixed", message, field="set")


def _frame(rulebook: Rulebook) -> dict[str, object]:
    losses = rulebook.last_resort.non_default_losses
    return {
        "calendar.zone": rulebook.calendar.zone,
        # Holidays were copied into the book when it was opened; add-closing-day adds to them.
        "the calendar's source or years": rulebook.calendar.model_dump(
            include={"country", "subdivision", "categories", "every_year", "first_year", "last_year"}
        ),
        **({"interim.per_service": rulebook.interim.per_service} if rulebook.interim else {}),
        **{f"services.{name}.currency": service.currency for name, service in rulebook.services.items()},
        **{f"whether members clear in {name}": name in rulebook.markets for name in rulebook.services},
        **{f"tranches.{name}.currency": tranche.currency for name, tranche in rulebook.tranches.items()},
        **{f"categories.{name}.funded_by": category.funded_by for name, category in rulebook.categories.items()},
        **{f"the kind of loss {kind}": True for kind in (losses.tranches if losses else ())},
        **{f"the name or kind of the layer {layer.name}": layer.kind for layer in rulebook.waterfall},
    }


@decides(AddClosingDay)
def _add_closing_day(state: State, command: AddClosingDay, occasion: Occasion) -> Iterator[Event]:
    clause = state.rulebook.calendar.clause
    not_past(state, command.day, "day", clause)
    if not state.rulebook.business_days.is_open(command.day) and not occasion.again:
        raise Refusal("day-is-already-closed", f"{command.day} is no business day", clause=clause, field="day")
    yield ClosingDayAdded(day=command.day)


@decides(RemoveClosingDay)
def _remove_closing_day(state: State, command: RemoveClosingDay, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, command.verb)
    clause = state.rulebook.calendar.clause
    day = not_past(state, command.day, "day", clause)
    if day.weekday() >= SATURDAY:
        raise Refusal(
            "day-is-a-weekend", f"{day} is a Saturday or a Sunday, which is never open", clause=clause, field="day"
        )
    if state.rulebook.business_days.is_open(day) and not occasion.is_recorded:
        raise Refusal("day-is-already-open", f"{day} is a business day", clause=clause, field="day")
    yield ClosingDayRemoved(day=day)
