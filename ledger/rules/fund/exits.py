"""An exit, from the notice until it takes effect."""

from collections.abc import Iterator

from ledger.commands.exits import ConfirmExit, NameSuccessor, NotifyExit, RejectExit
from ledger.derived.exits import exit_date, has_left, takes_effect
from ledger.events import Event
from ledger.events.exits import ExitConfirmed, ExitNotified, ExitRejected, SuccessorNamed
from ledger.instants import instant
from ledger.records.exits import Exit
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rulebook.treasury import Exits
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import member_named, not_in_default, not_past, provided


def _rules(state: State, name: str) -> Exits:
    member_named(state, name)
    return provided(state, state.rulebook.exits, "exits")


def _notice(state: State, name: str, clause: str) -> Exit:
    if name not in state.exits:
        message = f"{name} has given no exit notice; record it with notify-exit"
        raise Refusal("exit-is-not-notified", message, clause=clause, field="member")
    return state.exits[name]


def _is_effective(state: State, name: str, clause: str, field: str = "member") -> Refusal:
    message = f"the exit of {name} is effective, with the exit date {exit_date(state, name)}"
    return Refusal("exit-is-effective", message, clause=clause, field=field)


@decides(NotifyExit)
def _notify(state: State, command: NotifyExit, occasion: Occasion) -> Iterator[Event]:
    name = command.member
    rules = _rules(state, command.member)
    if notice := state.exits.get(name):
        message = f"{name} gave notice on {notice.notified}"
        raise Refusal("exit-is-already-notified", message, clause=rules.clause, field="member")
    answer_by = None if rules.answer_days is None else state.business_days_on(rules.answer_days)
    yield ExitNotified(party=name, ref=occasion.ref, answer_by=answer_by)


@decides(ConfirmExit)
def _confirm(state: State, command: ConfirmExit, occasion: Occasion) -> Iterator[Event]:
    """Where no notice needs an answer, the house may end a membership itself."""
    name = command.member
    rules = _rules(state, command.member)
    clause = rules.cite("answer_days")
    if rules.answer_days is None and name not in state.exits:
        yield ExitNotified(party=name, ref=occasion.ref)
    elif _notice(state, name, clause).confirmed and has_left(state, name):
        raise _is_effective(state, name, clause)
    effective = state.now
    if command.effective:
        provided(state, rules.answer_days is None, "an exit date other than that of the confirmation")
        day = not_past(state, command.effective, "effective", clause)
        effective = max(effective, instant(day, state.rulebook.zone))
    # A confirmation that comes after the notice was deemed effective does not move the date.
    deemed = takes_effect(state, name) if has_left(state, name) else None
    yield ExitConfirmed(party=name, effective=deemed or effective)


@decides(RejectExit)
def _reject(state: State, command: RejectExit, occasion: Occasion) -> Iterator[Event]:
    name = command.member
    clause = _rules(state, command.member).cite("answer_days")
    _notice(state, name, clause)
    if has_left(state, name):
        raise _is_effective(state, name, clause)
    yield ExitRejected(party=name)


@decides(NameSuccessor)
def _name_successor(state: State, command: NameSuccessor, occasion: Occasion) -> Iterator[Event]:
    sizing = state.rulebook.sizing
    clause = provided(state, sizing if sizing and sizing.retiring_apart else None, "successors").cite("retiring_apart")
    member_named(state, command.member)
    member_named(state, command.successor, "successor")
    _notice(state, command.member, clause)
    not_in_default(state, command.successor, clause, "successor")
    if command.successor in state.exits:
        message = f"{command.successor} has itself given notice"
        raise Refusal("successor-is-retiring", message, clause=clause, field="successor")
    yield SuccessorNamed(party=command.member, successor=command.successor)
