"""Which user a provider's subject is. The provider decides the role, anew at each sign-in."""

from typing import NamedTuple

from eventsourcing.persistence import IntegrityError

from interfaces.web.access.credentials import Credentials, Kind
from interfaces.web.access.roles import TREASURY, Role, User
from interfaces.web.access.users import Users
from interfaces.web.oidc.provider import Claims
from interfaces.web.oidc.settings import ProviderSettings
from interfaces.web.trail import Deed, Trail, TrailAction
from ledger import Book, Refusal, StoreFault
from ledger.commands.parties import is_mailbox
from ledger.commands.rows import checked_name
from ledger.instants import Clock
from ledger.store.database import Statement

PROVIDER = "identity provider"  # the actor of what follows from its claims


class ClaimedRole(NamedTuple):
    role: Role
    member: str = ""


class Identities:
    def __init__(self, book: Book, clock: Clock) -> None:
        self._database = book.log.database
        self._users = Users(book, clock)
        self._credentials = Credentials(book, clock)
        self._trail = Trail(book, clock)

    def known_user(self, settings: ProviderSettings, claims: Claims) -> User | None:
        """A person is known by issuer and subject. The name is taken once, so that the log keeps to one."""
        sql = "SELECT holder FROM dfl_identities WHERE issuer = ? AND subject = ?"
        rows = self._database.query(sql, (settings.issuer, _subject(claims["sub"])))
        return self._users.named(rows[0][0]) if rows else None

    def user_for(self, settings: ProviderSettings, claims: Claims) -> User:
        """The user who signs in with these claims, added or brought up to date."""
        known = self.known_user(settings, claims)
        user = self._renewed(known, settings, claims) if known else self._added(settings, claims)
        self._take_email(user, claims)
        return user

    def link(self, user: User, issuer: str, subject: str, *, by: str) -> None:
        """Let a local user come in through the provider instead. It keeps its name, and loses its password."""
        linked = Deed(TrailAction.user_linked, user.name, detail=f"{_subject(subject)} at {issuer}")
        try:
            self._trail.record(
                by,
                [linked],
                _forgetting(user),
                _linking(user.key, issuer, subject),
                ("UPDATE dfl_users SET password = '' WHERE folded = ?", [(user.key,)]),
                ("DELETE FROM dfl_authenticators WHERE holder = ?", [(user.key,)]),
            )
        except IntegrityError:
            raise Refusal("user-already-exists", f"{subject} is another user already", field="subject") from None
        self._credentials.end_all(user, Kind.session, Kind.invitation)

    def unlink(self, user: User, *, by: str) -> None:
        self._trail.record(by, [Deed(TrailAction.user_unlinked, user.name)], _forgetting(user))
        self._credentials.end_all(user, Kind.session)

    def _added(self, settings: ProviderSettings, claims: Claims) -> User:
        given = claim(claims, settings.name_claim)
        if not isinstance(given, str):
            raise Refusal("claims-do-not-fit", f"the provider gives you no name in the claim {settings.name_claim}")
        name = checked_name("actor", given)
        claimed = self._claimed(name, settings, claims)
        if self._users.find(name):
            message = (
                f"there is already a user {name}. If that is you, an administrator can link it to your "
                f"subject at the provider, which is {claims['sub']}"
            )
            raise Refusal("user-is-not-linked", message)
        linking = _linking(name.casefold(), settings.issuer, claims["sub"])
        self._users.add(name, claimed.role, claimed.member, by=PROVIDER, also=[linking])
        return self._users.named(name)

    def _renewed(self, user: User, settings: ProviderSettings, claims: Claims) -> User:
        if user.disabled and not self._has_lapsed(user):
            raise Refusal("user-is-disabled", f"{user.name} is disabled here; an administrator can undo that")
        try:
            claimed = self._claimed(user.name, settings, claims)
        except StoreFault:
            raise
        except Refusal:
            if not user.disabled:
                self._users.set_disabled(user, True, by=PROVIDER, lapsed=True)
                self._credentials.end_all(user, by=PROVIDER)
            raise
        if claimed != ClaimedRole(user.role, user.member):
            self._users.set_role(user, claimed.role, claimed.member, by=PROVIDER)
        if user.disabled:
            self._users.set_disabled(user, False, by=PROVIDER)
        return self._users.named(user.name)

    def _has_lapsed(self, user: User) -> bool:
        """Whether it is the provider that has shut the user out, and no administrator."""
        return bool(self._database.query("SELECT 1 FROM dfl_identities WHERE holder = ? AND lapsed = 1", [user.key]))

    def _claimed(self, name: str, settings: ProviderSettings, claims: Claims) -> ClaimedRole:
        given = claim(claims, settings.roles_claim)
        if given is None:
            message = f"{name} has no role here: the provider's ID token has no claim {settings.roles_claim}"
            raise Refusal("claims-do-not-fit", message)
        values = given if isinstance(given, list) else [given]
        roles = {settings.roles[value] for value in values if isinstance(value, str) and value in settings.roles}
        if roles == TREASURY:  # an approver may do all that an operator may
            roles = {Role.approver}
        if not roles:
            message = f"{name} has no role here: nothing in the provider's claim {settings.roles_claim} stands for one"
            raise Refusal("claims-do-not-fit", message)
        if len(roles) > 1:
            message = f"the provider makes {name} {' and '.join(sorted(roles))}, and a user has one role"
            raise Refusal("claims-do-not-fit", message)
        [role] = roles
        if role is not Role.member:
            return ClaimedRole(role)
        member = claim(claims, settings.member_claim)
        if not (member and isinstance(member, str)):
            message = f"the provider does not say which member {name} acts for, in the claim {settings.member_claim}"
            raise Refusal("claims-do-not-fit", message)
        return ClaimedRole(role, self._users.member_for(role, member))

    def _take_email(self, user: User, claims: Claims) -> None:
        """Only an approver is ever written to. An address that cannot be used does not keep anyone out."""
        email = claims.get("email", "")
        is_usable = isinstance(email, str) and is_mailbox(email) and claims.get("email_verified") is not False
        if user.role is Role.approver and is_usable and email != user.email:
            self._users.set_email(user, email, by=PROVIDER)


def claim(claims: Claims, name: str) -> object:
    """`realm_access.roles` is a claim within a claim, unless there is one of that very name."""
    if name in claims:
        return claims[name]
    outer, _, inner = name.partition(".")
    within = claims.get(outer)
    return claim(within, inner) if inner and isinstance(within, dict) else None


def _subject(given: str) -> str:
    if not (0 < len(given) <= 255 and given.isascii() and given.isprintable()):  # OpenID Connect Core, section 2
        raise Refusal("claims-do-not-fit", "a subject has 1 to 255 ASCII characters", field="subject")
    return given


def _linking(holder: str, issuer: str, subject: str) -> Statement:
    return "INSERT INTO dfl_identities VALUES (?, ?, ?, 0)", [(holder, issuer, subject)]


def _forgetting(user: User) -> Statement:
    return "DELETE FROM dfl_identities WHERE holder = ?", [(user.key,)]
