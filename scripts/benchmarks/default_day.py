"""A copy of the seeded book on the day of a further default, with a session for everyone who would be looking."""

from datetime import timedelta
from secrets import token_urlsafe
from typing import NamedTuple

from interfaces.web.access.credentials import Credentials, Kind
from interfaces.web.access.roles import Role
from interfaces.web.access.users import Users
from interfaces.web.approvals.desk import Desk
from interfaces.web.approvals.submission import Submission
from interfaces.web.rights import open_trail
from ledger import Book, parse_row
from ledger.events.obligations import ObligationKind
from ledger.instants import from_micros
from ledger.state import State
from scripts.benchmarks.builder import ACTOR
from scripts.benchmarks.seeded import JUNIOR, SIZES, Cells, written

STAFF = "staff"
RECENT = 1000  # entries in the period for which a view is asked, so that both books give as long an answer


class DefaultDay(NamedTuple):
    """`sessions` has a cookie's value for each member, the defaulter too, and for an approver under `STAFF`."""

    book: str
    defaulter: str
    first_defaulter: str
    members: list[str]
    sessions: dict[str, str]
    since: str
    reference: str  # of a sum that is owed


def default_day(location: str) -> DefaultDay:
    """The loss has reached the fund in every service, every survivor owes a replenishment, and a proposal waits."""
    with Book.open(location) as book:
        history = book.history()
        state = history.state
        members = sorted(name for name in state.members if not state.in_default(name))
        defaulter = members[-1]
        since = from_micros(book.log.mark(history.entry - RECENT).horizon).isoformat()
        book.record_all([parse_row(cells, book.zone) for cells in _default(state, defaulter)], actor=ACTOR)
        owed = book.history().state.owed(members[0], ObligationKind.REPLENISHMENT)[0]
        open_trail(book)
        users = Users(book)
        people = [users.add(STAFF, Role.approver), *(users.add(name, Role.member, name) for name in members)]
        for user in people[:2]:  # or they have no page for one-time codes
            users.set_password(user, token_urlsafe())
        sessions = {user.name: Credentials(book).issue(user, Kind.session, timedelta(days=1)) for user in people}
        capital = {"command": "fund-capital", "service": "commodity", "tranche": "junior", "amount": "1000000"}
        refill = Submission.of([parse_row(capital, book.zone)])
        Desk(book, book.clock, lambda proposal: None).submit(users.add("operator", Role.operator), refill)
    return DefaultDay(location, defaulter, next(iter(state.defaults)), members, sessions, since, owed.id)


def _default(state: State, name: str) -> list[Cells]:
    rows = [
        {"command": "set-rate", "currency": "SEK", "rate": "10.5"},
        {"command": "set-rate", "currency": "NOK", "rate": "11.25"},
        {"command": "declare-default", "member": name},
    ]
    for service, size in SIZES.items():
        fund = sum(account.required for account in state.contributions(service))
        loss = state.account(name, service).cash + 100 * JUNIOR * size + fund * 9 // 10
        rows.append({"command": "record-loss", "member": name, "service": service, "amount": written(loss)})
    return [*rows, {"command": "realise"}, *({"command": "request-replenishment", "service": each} for each in SIZES)]
