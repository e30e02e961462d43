"""What every request needs: the book, the settings, and the tables beside the book."""

from collections.abc import Callable, Set
from dataclasses import dataclass
from datetime import timedelta

from starlette.requests import Request

from interfaces.web.access.credentials import Credentials
from interfaces.web.access.roles import OVERSEERS, Role, User, require_role
from interfaces.web.access.users import Users
from interfaces.web.approvals.desk import Desk
from interfaces.web.tables import prepare
from ledger import Book
from ledger.instants import Clock, system_clock


@dataclass(frozen=True, slots=True)
class Settings:
    """`on_visit` is told when a one-time sign-in has been used, so that the demo can print the next."""

    session_life: timedelta = timedelta(hours=10)
    session_idle: timedelta = timedelta(minutes=30)
    body_bytes: int = 64 * 1024
    upload_bytes: int = 20 * 1024 * 1024
    clock: Clock = system_clock
    on_visit: Callable[[User], None] | None = None


class Site:
    def __init__(self, book: Book, settings: Settings) -> None:
        prepare(book.log.database)
        self.book = book
        self.settings = settings
        self.users = Users(book)
        self.credentials = Credentials(book, settings.clock)
        self.desk = Desk(book, settings.clock)


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


def admit(request: Request, user: User, roles: Set[Role]) -> User:
    request.state.user = user.name
    request.state.insider = user.role in OVERSEERS
    return require_role(user, roles)
