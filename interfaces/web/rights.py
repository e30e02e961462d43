"""What the trail says of people's rights: who could approve when, and whether the tables still agree with it."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from typing import NamedTuple

from interfaces.web.access.roles import Role, role_words
from interfaces.web.approvals.policy import UNSET, chosen_settings
from interfaces.web.tables import prepare
from interfaces.web.trail import SYSTEM, Deed, Trail, TrailAction, TrailLine
from ledger import Book, Refusal, StoreFault
from ledger.instants import TICK, Clock, instant, system_clock

_ROLES = (TrailAction.user_found, TrailAction.user_added, TrailAction.role_changed)
_OF_USERS = (*_ROLES, TrailAction.user_disabled, TrailAction.user_enabled)
_OF_POLICY = (TrailAction.policy_found, TrailAction.policy_changed)
_FOUND = "set outside the trail, at an unknown time"


class HeldRole(NamedTuple):
    role: str = ""
    disabled: bool = False

    def after(self, line: TrailLine) -> "HeldRole":
        if line.action in _ROLES:
            return self._replace(role=line.value)
        return self._replace(disabled=line.action == TrailAction.user_disabled)

    @property
    def approves(self) -> bool:
        return self.role == Role.approver and not self.disabled


class ApproverSpell(NamedTuple):
    """A time for which someone could approve. `until` is None while it lasts."""

    user: str
    since: datetime
    granted_by: str
    until: datetime | None = None
    ended_by: str = ""


class Approvers(NamedTuple):
    """`notes` say where the trail cannot vouch for the answer."""

    day: date
    rows: list[ApproverSpell]
    notes: list[str]


def day_named(trail: Trail, given: str) -> date:
    """Today, if none is given."""
    try:
        return date.fromisoformat(given.strip()) if given.strip() else trail.clock().astimezone(trail.book.zone).date()
    except ValueError:
        message = f"{given[:40]!r} is no day; write one such as 2025-03-04"
        raise Refusal("time-is-unreadable", message, field="on") from None


def approvers_on(trail: Trail, day: date) -> Approvers:
    """All who could approve at any moment of a day, in the rulebook's zone."""
    start = instant(day, trail.book.zone, field="on")
    end = instant(day, trail.book.zone, field="on", end_of_day=True) + TICK
    lines = trail.lines(_OF_USERS)
    spells = [each for each in _spells(lines) if each.since < end and (each.until is None or each.until > start)]
    notes = list(_doubts(trail, lines, start))
    return Approvers(day, sorted(spells, key=lambda spell: (spell.user.casefold(), spell.since)), notes)


def _spells(lines: list[TrailLine]) -> Iterator[ApproverSpell]:
    held: dict[str, HeldRole] = {}
    lasting: dict[str, ApproverSpell] = {}
    for line in lines:
        user = line.subject
        held[user] = held.get(user, HeldRole()).after(line)
        if held[user].approves:
            lasting.setdefault(user, ApproverSpell(user, line.time, line.actor))
        elif user in lasting:
            yield lasting.pop(user)._replace(until=line.time, ended_by=line.actor)
    yield from lasting.values()


def _doubts(trail: Trail, lines: list[TrailLine], start: datetime) -> Iterator[str]:
    opening = next(iter(trail.lines(limit=1)), None)
    opened = opening.time if opening else trail.clock()
    if start < opened:
        yield f"The trail begins on {opened:%Y-%m-%d at %H:%M}. Who could approve before then is not known."
    for line in lines:
        if line.detail == _FOUND and line.time > max(start, opened):
            yield f"{line.subject} was changed outside the trail, at some time before {line.time:%Y-%m-%d %H:%M}."
    if broken := trail.first_break():
        yield broken_chain(broken)


def broken_chain(line: int) -> str:
    return f"Line {line} of the trail does not follow from the lines before it, so the trail has been altered."


def open_trail(book: Book, clock: Clock = system_clock) -> Trail:
    """Bring the console's tables up to date, and note each user and setting that is not as the trail left it.

    An account that may only read leaves that to one that may write.
    """
    prepare(book.log.database)
    trail = Trail(book, clock)
    head = trail.head()
    opening = [] if head.line else [Deed(TrailAction.opened)]
    with suppress(StoreFault):
        if deeds := [*opening, *_unseen_users(trail), *_unseen_policy(trail)]:
            trail.record_after(head, SYSTEM, deeds)
    return trail


def _unseen_users(trail: Trail) -> Iterator[Deed]:
    held: dict[str, HeldRole] = {}
    for line in trail.lines(_OF_USERS):
        held[line.subject] = held.get(line.subject, HeldRole()).after(line)
    sql = "SELECT name, role, member, disabled FROM dfl_users ORDER BY folded"
    found = {
        name: HeldRole(role_words(role, member), bool(disabled))
        for name, role, member, disabled in trail.book.log.database.query(sql)
    }
    removed = {name: last._replace(disabled=True) for name, last in held.items() if name not in found}
    for name, now in (found | removed).items():
        last = held.get(name, HeldRole())
        # In this order, nobody seems to hold the new role for an instant in which they were shut out.
        if now.disabled and not last.disabled:
            yield Deed(TrailAction.user_disabled, name, detail=_FOUND)
        if now.role != last.role:
            yield Deed(TrailAction.user_found, name, now.role, _FOUND)
        if last.disabled and not now.disabled:
            yield Deed(TrailAction.user_enabled, name, detail=_FOUND)


def _unseen_policy(trail: Trail) -> Iterator[Deed]:
    last = {line.subject: line.value for line in trail.lines(_OF_POLICY)}
    now = chosen_settings(trail.book)
    for name in sorted({*last, *now}):
        if now.get(name, UNSET) != last.get(name, UNSET):
            yield Deed(TrailAction.policy_found, name, now.get(name, UNSET), _FOUND)
