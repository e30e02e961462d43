"""What every request needs: the book, the settings, and the tables beside the book."""

from collections.abc import Callable, Set
from dataclasses import dataclass, field
from datetime import timedelta

from starlette.requests import Request

from interfaces.web.access.attempts import SignInAttempts
from interfaces.web.access.credentials import Credentials
from interfaces.web.access.roles import OVERSEERS, Role, User, require_role
from interfaces.web.access.totp import Authenticators
from interfaces.web.access.totp_keys import TotpKeys
from interfaces.web.access.users import Users
from interfaces.web.approvals.alerts import AlertSettings, ApproverAlerts
from interfaces.web.approvals.desk import Desk
from interfaces.web.approvals.proposals import Proposal
from interfaces.web.metrics import ServerMetrics
from interfaces.web.oidc.settings import ProviderSettings
from interfaces.web.present import SharedPresent
from interfaces.web.rights import open_trail
from interfaces.web.verifications import VerificationQueue
from ledger import Book
from ledger.instants import Clock, system_clock


@dataclass(frozen=True, slots=True)
class Settings:
    """`on_visit` is told when a one-time sign-in has been used, so that the demo can print the next.

    Without `passwords`, the `provider` is the only way in. `require_totp` concerns those who have a password.
    """

    session_life: timedelta = timedelta(hours=10)
    session_idle: timedelta = timedelta(minutes=30)
    body_bytes: int = 64 * 1024
    upload_bytes: int = 20 * 1024 * 1024
    provider: ProviderSettings | None = None
    passwords: bool = True
    require_totp: bool = False
    totp_keys: TotpKeys = field(default_factory=TotpKeys)
    alerts: AlertSettings | None = None
    clock: Clock = system_clock
    on_visit: Callable[[User], None] | None = None


class Site:
    def __init__(self, book: Book, settings: Settings) -> None:
        self.trail = open_trail(book, settings.clock)
        self.book = book
        book.keep_waypoints()
        self.present = SharedPresent(book)
        self.settings = settings
        self.users = Users(book, settings.clock)
        self.credentials = Credentials(book, settings.clock)
        self.authenticators = Authenticators(book, settings.clock, settings.totp_keys)
        if settings.passwords:
            self.authenticators.check_keys()
        self.attempts = SignInAttempts(book, settings.clock, self.authenticators)
        self.desk = Desk(book, settings.clock, self._tell_approvers)
        self.verifications = VerificationQueue(book)
        self.metrics = ServerMetrics(self.trail, self.desk.proposals)
        alerts = None if book.drill else settings.alerts  # a practice book sends no mail
        self.mail_server = alerts.server if alerts else None
        self._alerts = alerts and ApproverAlerts(alerts, self.users, self.metrics.failed_mails.inc)

    def finish(self) -> None:
        """Wait for what still goes on beside the requests."""
        if self._alerts:
            self._alerts.finish()

    def _tell_approvers(self, proposal: Proposal) -> None:
        if self._alerts:
            self._alerts.tell(proposal)


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


def admit(request: Request, user: User, roles: Set[Role]) -> User:
    request.state.user = user.name
    request.state.insider = user.role in OVERSEERS
    return require_role(user, roles)
