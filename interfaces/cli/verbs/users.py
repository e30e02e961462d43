"""Managing who may use the web console and the HTTP API."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from interfaces.cli.administrator import administrator
from interfaces.cli.registry import WEB, Actor, BookOption, verb_family
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import say
from interfaces.cli.verbs.serve import PORT, TotpKeyFile
from interfaces.extras import require
from interfaces.web.access.roles import Role, User, role_words
from interfaces.web.access.scopes import TokenScope
from interfaces.web.access.totp_keys import TotpKeys
from interfaces.web.rights import open_trail
from ledger import Book
from ledger.instants import system_clock
from ledger.phrases import counted

if TYPE_CHECKING:
    from interfaces.web.access.attempts import SignInAttempts
    from interfaces.web.access.credentials import Credentials
    from interfaces.web.access.totp import Authenticators
    from interfaces.web.access.users import Users
    from interfaces.web.oidc.identities import Identities

family = verb_family("user", group=WEB, help="Manage who may use the web console and the HTTP API.")
Name = Annotated[str, typer.Argument(help="The user")]
RoleOption = Annotated[Role, typer.Option("--role", metavar="ROLE", help=f"What the user may do: {', '.join(Role)}")]
MemberOption = Annotated[str | None, typer.Option(metavar="M", help="For the role member: whose figures it sees")]
Url = Annotated[str, typer.Option(envvar="DFL_URL", metavar="ADDRESS", help="Where users reach the console")]
FromStdin = Annotated[bool, typer.Option("--password-stdin", help="Read a password from standard input")]
URL = f"http://127.0.0.1:{PORT}"


class Access(NamedTuple):
    users: "Users"
    credentials: "Credentials"
    authenticators: "Authenticators"
    attempts: "SignInAttempts"
    identities: "Identities"


@contextmanager
def access_to(location: str, keys: TotpKeys | None = None) -> Iterator[Access]:
    require("web")
    from interfaces.web.access.attempts import SignInAttempts
    from interfaces.web.access.credentials import Credentials
    from interfaces.web.access.totp import Authenticators
    from interfaces.web.access.users import Users
    from interfaces.web.oidc.identities import Identities

    with Book.open(location) as book:
        open_trail(book)
        authenticators = Authenticators(book, system_clock, keys or TotpKeys())
        attempts = SignInAttempts(book, system_clock, authenticators)
        yield Access(Users(book), Credentials(book), authenticators, attempts, Identities(book, system_clock))


@family.command(epilog="Example: dfl user add operator-1 --book fund.db --role operator")
def add(
    name: Name,
    book: BookOption,
    role: RoleOption,
    member: MemberOption = None,
    url: Url = URL,
    password_stdin: FromStdin = False,
    actor: Actor = None,
) -> None:
    """Add a user, and print a one-time link with which to choose a password."""
    by = administrator(actor)
    with access_to(book) as access:
        user = access.users.add(name, role, member, _password() if password_stdin else None, by=by)
        say(f"Added {user.name} as {role_words(user.role, user.member)}.")
        if not password_stdin:
            _invite(access, user, url, by)


@family.command()
def password(
    name: Name, book: BookOption, url: Url = URL, password_stdin: FromStdin = False, actor: Actor = None
) -> None:
    """Print a new one-time link for choosing a password, or set one. It also lifts a lock-out."""
    with access_to(book) as access:
        from interfaces.web.access.credentials import Kind
        from interfaces.web.access.users import require_local

        user = access.users.named(name)
        require_local(user)
        access.attempts.forgive(user)
        if password_stdin:
            access.users.set_password(user, _password(), by=administrator(actor))
            access.credentials.end_all(user, Kind.session, Kind.invitation)
            say(f"Set the password of {user.name}.")
        else:
            _invite(access, user, url, administrator(actor))


@family.command("reset-totp", epilog="Example: dfl user reset-totp anna --book fund.db --reason 'phone lost'")
def reset_totp(
    name: Name,
    book: BookOption,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="For the trail, such as how you knew who asked")] = "",
    actor: Actor = None,
) -> None:
    """Forget a user's authenticator app, as after a lost phone. It ends the user's sessions, and lifts a lock-out."""
    with access_to(book) as access:
        from interfaces.web.access.credentials import Kind

        user = access.users.named(name)
        if not user.has_totp:
            say(f"{user.name} has no authenticator app.")
            return
        access.authenticators.remove(user, by=administrator(actor), reason=reason)
        access.attempts.forgive(user)
        access.credentials.end_all(user, Kind.session)
    say(f"{user.name} now signs in with the password alone, and can set up an app again.")


@family.command("encrypt-totp", epilog="Example: dfl user encrypt-totp --book fund.db --totp-key-file totp.key")
def encrypt_totp(book: BookOption, totp_key_file: TotpKeyFile = None, actor: Actor = None) -> None:
    """Encrypt all authenticator apps' secrets under the first key. The other keys only decrypt."""
    with access_to(book, TotpKeys.given(totp_key_file)) as access:
        changed = access.authenticators.encrypt(by=administrator(actor))
    say(f"Encrypted {counted(changed, 'secret')}. All are under the first key, so the book needs no other.")


@family.command(epilog="Example: dfl user link operator-1 --book fund.db --issuer https://id.example --subject 2482")
def link(
    name: Name,
    book: BookOption,
    issuer: Annotated[str, typer.Option(metavar="ADDRESS", help="The provider, as dfl serve is given it")],
    subject: Annotated[str, typer.Option(metavar="ID", help="The person's claim sub there")],
    actor: Actor = None,
) -> None:
    """Have a user sign in through the identity provider. It keeps its name, and loses its password."""
    with access_to(book) as access:
        user = access.users.named(name)
        access.identities.link(user, issuer, subject, by=administrator(actor))
    say(f"{user.name} now signs in through {issuer}, which also decides its role.")


@family.command()
def unlink(name: Name, book: BookOption, actor: Actor = None) -> None:
    """Part a user from the identity provider, so that it can be given a password."""
    with access_to(book) as access:
        user = access.users.named(name)
        if not user.single_sign_on:
            say(f"{user.name} is not linked to a provider.")
            return
        access.identities.unlink(user, by=administrator(actor))
    say(f"{user.name} is parted from the provider; dfl user password lets it in again.")


@family.command(epilog="Example: dfl user email approver-1 approver-1@house.example --book fund.db")
def email(
    name: Name,
    address: Annotated[str, typer.Argument(help="The mail address; an empty one takes it away")],
    book: BookOption,
    actor: Actor = None,
) -> None:
    """Say where an approver is told that a proposal waits."""
    with access_to(book) as access:
        user = access.users.named(name)
        access.users.set_email(user, address, by=administrator(actor))
    say(f"{user.name} has {f'the address {address}' if address else 'no address'}.")


@family.command(epilog="Example: TOKEN=$(dfl user token operator-1 --book fund.db --scope read)")
def token(
    name: Name,
    book: BookOption,
    days: Annotated[int, typer.Option(min=1, max=3660, metavar="N", help="It expires after so many")] = 365,
    label: Annotated[str, typer.Option(metavar="TEXT", help="What it is for")] = "",
    scope: Annotated[
        list[TokenScope] | None,
        typer.Option(
            "--scope",
            metavar="SCOPE",
            help=f"{', '.join(TokenScope)}; may be repeated. Default: all that the role may, except feed",
        ),
    ] = None,
    actor: Actor = None,
) -> None:
    """Print a new API token, and nothing else. Only its hash is kept."""
    with access_to(book) as access:
        from interfaces.web.access.credentials import Kind

        user = access.users.named(name)
        print(access.credentials.issue(user, Kind.token, timedelta(days), label, scope or (), by=administrator(actor)))


@family.command()
def tokens(book: BookOption, name: Annotated[str | None, typer.Argument(help="Only this user's")] = None) -> None:
    """List the tokens in force."""
    with access_to(book) as access:
        found = access.credentials.tokens(access.users.named(name) if name else None)
    print_table(Layout(("id", "user", "label", "issued", "expires", "scopes")), found)


@family.command()
def revoke(
    name: Name,
    book: BookOption,
    id: Annotated[str | None, typer.Option("--id", metavar="ID", help="Only this token")] = None,
    actor: Actor = None,
) -> None:
    """End all of a user's tokens, sessions and links, or one token."""
    with access_to(book) as access:
        user = access.users.named(name)
        if id is None:
            access.credentials.end_all(user, by=administrator(actor))
        else:
            access.credentials.revoke(user, id, by=administrator(actor))
    say(f"Revoked {f'token {id}' if id else 'every token, session and link'} of {user.name}.")


@family.command("list")
def list_users(book: BookOption) -> None:
    """List the users."""
    with access_to(book) as access:
        print_table(Layout(User._fields), access.users.all())


@family.command()
def change(name: Name, book: BookOption, role: RoleOption, member: MemberOption = None, actor: Actor = None) -> None:
    """Give a user another role, with effect from the next request. Its tokens gain nothing by it."""
    with access_to(book) as access:
        user = access.users.named(name)
        access.users.set_role(user, role, member, by=administrator(actor))
    say(f"{user.name} is now {role_words(role, member or '')}.")
    if user.single_sign_on:
        say("That lasts until its next sign-in, when the identity provider decides the role again.")


@family.command()
def disable(name: Name, book: BookOption, actor: Actor = None) -> None:
    """Shut a user out, and end its tokens and sessions. The name is never given to another."""
    by = administrator(actor)
    with access_to(book) as access:
        user = access.users.named(name)
        access.users.set_disabled(user, True, by=by)
        access.credentials.end_all(user, by=by)
    say(f"Disabled {user.name}.")


@family.command()
def enable(name: Name, book: BookOption, actor: Actor = None) -> None:
    """Let a disabled user in again."""
    with access_to(book) as access:
        user = access.users.named(name)
        access.users.set_disabled(user, False, by=administrator(actor))
    say(f"Enabled {user.name}.")


@family.command()
def migrate(book: BookOption) -> None:
    """Bring the console's tables up to this release. A server does so itself, if its account may."""
    with Book.open(book) as opened:
        open_trail(opened)
        say(f"The console's tables in {opened.name} are up to date.")


def _password() -> str:
    return sys.stdin.readline().rstrip("\r\n")


def _invite(access: Access, user: User, url: str, by: str) -> None:
    from interfaces.web.access.credentials import LINK_LIFE, Kind

    access.credentials.end_all(user, Kind.invitation)
    code = access.credentials.issue(user, Kind.invitation, LINK_LIFE, by=by)
    say(f"This link sets the password, once, within {LINK_LIFE // timedelta(hours=1)} hours:")
    say(f"{url.rstrip('/')}/welcome?code={code}")
