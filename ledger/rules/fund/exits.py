"""An exit, from the notice until it takes effect."""

from collections.abc import Iterator

from ledger.commands.exits import ConfirmExit, NameSuccessor, NotifyExit, RejectExit
from ledger.derived.exits import exit_date, has_left, takes_effect
from ledger.events import Event
from ledger.events.exits import ExitConfirmed, ExitNotified, ExitRejected, SuccessorNamed
from ledger.instants import instant
from ledger.keys import ServiceName
from ledger.records.exits import Exit
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rulebook.treasury import Exits
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import member_named, needs_revision, not_in_default, not_past, one_of, participant, provided


def _rules(state: State, name: str) -> Exits:
    member_named(state, name)
    return provided(state, state.rulebook.exits, "exits")


def _service(state: State, command: NotifyExit | ConfirmExit | RejectExit) -> ServiceName:
    """The one service that the command is about, or an empty name for all."""
    if not command.service:
        return ""
    needs_revision(state, 2, "leaving one service")
    participant(state, command.member, command.service)
    return command.service


def _given(state: State, name: str, service: ServiceName) -> Exit | None:
    return state.service_exits.get(name, {}).get(service) if service else state.exits.get(name)


def _notice(state: State, name: str, clause: str, service: ServiceName = "") -> Exit:
    if notice := _given(state, name, service):
        return notice
    message = f"{name} has given no exit notice{service and ' for '}{service}; record it with notify-exit"
    if others := [each or "all services" for party, each, _ in state.exit_notices() if party == name]:
        message = f"the notice of {name} is for {one_of(others)}, and not for {service or 'all services'}"
    raise Refusal("exit-is-not-notified", message, clause=clause, field="member")


def _is_effective(state: State, name: str, service: ServiceName, clause: str) -> Refusal:
    message = f"the exit of {name} is effective, with the exit date {exit_date(state, name, service)}"
    return Refusal("exit-is-effective", message, clause=clause, field="member")


def _check_new_notice(state: State, name: str, service: ServiceName, clause: str) -> None:
    if notice := state.exit_notice(name, service):
        message = f"{name} gave notice on {notice.notified}"
        raise Refusal("exit-is-already-notified", message, clause=clause, field="member")
    if service and all(each == service or state.exit_notice(name, each) for each in state.members[name].admitted):
        message = f"{service} is the last service of {name}, so it leaves the fund; give no service"
        raise Refusal("service-is-the-last", message, clause=clause, field="service")


@decides(NotifyExit)
def _notify(state: State, command: NotifyExit, occasion: Occasion) -> Iterator[Event]:
    name = command.member
    rules = _rules(state, command.member)
    service = _service(state, command)
    _check_new_notice(state, name, service, rules.clause)
    answer_by = None if rules.answer_days is None else state.business_days_on(rules.answer_days)
    yield ExitNotified(party=name, ref=occasion.ref, answer_by=answer_by, service=service)


@decides(ConfirmExit)
def _confirm(state: State, command: ConfirmExit, occasion: Occasion) -> Iterator[Event]:
    """Where no notice needs an answer, the house may end a membership itself."""
    name = command.member
    rules = _rules(state, command.member)
    service = _service(state, command)
    clause = rules.cite("answer_days")
    if rules.answer_days is None and not _given(state, name, service):
        _check_new_notice(state, name, service, rules.clause)
        yield ExitNotified(party=name, ref=occasion.ref, service=service)
    elif _notice(state, name, clause, service).confirmed and has_left(state, name, service):
        raise _is_effective(state, name, service, clause)
    effective = state.now
    if command.effective:
        provided(state, rules.answer_days is None, "an exit date other than that of the confirmation")
        day = not_past(state, command.effective, "effective", clause)
        effective = max(effective, instant(day, state.rulebook.zone))
    # A confirmation that comes after the notice was deemed effective does not move the date.
    deemed = takes_effect(state, name, service) if has_left(state, name, service) else None
    yield ExitConfirmed(party=name, effective=deemed or effective, service=service)


@decides(RejectExit)
def _reject(state: State, command: RejectExit, occasion: Occasion) -> Iterator[Event]:
    name = command.member
    clause = _rules(state, command.member).cite("answer_days")
    service = _service(state, command)
    _notice(state, name, clause, service)
    if has_left(state, name, service):
        raise _is_effective(state, name, service, clause)
    yield ExitRejected(party=name, service=service)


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
