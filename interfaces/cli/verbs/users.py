import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from interfaces.cli.registry import WEB, BookOption, verb_family
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import say
from interfaces.cli.verbs.serve import PORT
from interfaces.extras import require
from interfaces.web.access.roles import Role, User
from ledger import Book

if TYPE_CHECKING:
    from interfaces.web.access.credentials import Credentials
    from interfaces.web.access.users import Users

family = verb_family("user", group=WEB, help="Manage who may use the web console and the HTTP API.")
Name = Annotated[str, typer.Argument(help="The user")]
RoleOption = Annotated[Role, typer.Option("--role", help="What the user may do")]
MemberOption = Annotated[str | None, typer.Option(metavar="M", help="For the role member: whose figures it sees")]
Url = Annotated[str, typer.Option(envvar="DFL_URL", help="Where users reach the console")]
FromStdin = Annotated[bool, typer.Option("--password-stdin", help="Read a password from standard input")]
URL = f"http://127.0.0.1:{PORT}"


class Access(NamedTuple):
    book: Book
    users: "Users"
    credentials: "Credentials"


@contextmanager
def access_to(location: str) -> Iterator[Access]:
    require("web")
    from interfaces.web.access.credentials import Credentials
    from interfaces.web.access.users import Users
    from interfaces.web.tables import prepare

    with Book.open(location) as book:
        prepare(book.log.database)
        yield Access(book, Users(book), Credentials(book))


@family.command(epilog="Example: dfl user add operator-1 --book fund.db --role operator")
def add(
    name: Name,
    book: BookOption,
    role: RoleOption,
    member: MemberOption = None,
    url: Url = URL,
    password_stdin: FromStdin = False,
) -> None:
    """Add a user, and print a one-time link with which to choose a password."""
    with access_to(book) as access:
        user = access.users.add(name, role, member, _password() if password_stdin else None)
        say(f"Added {user.name} as {user.role}{f' for {user.member}' if user.member else ''}.")
        if not password_stdin:
            _invite(access, user, url)


@family.command()
def password(name: Name, book: BookOption, url: Url = URL, password_stdin: FromStdin = False) -> None:
    """Print a new one-time link for choosing a password, or set one. It also lifts a lock-out."""
    with access_to(book) as access:
        from interfaces.web.access.attempts import forgive
        from interfaces.web.access.credentials import Kind

        user = access.users.named(name)
        forgive(access.book, user)
        if password_stdin:
            access.users.set_password(user, _password())
            access.credentials.end_all(user, Kind.session, Kind.invitation)
            say(f"Set the password of {user.name}.")
        else:
            _invite(access, user, url)


@family.command(epilog="Example: TOKEN=$(dfl user token operator-1 --book fund.db)")
def token(
    name: Name,
    book: BookOption,
    days: Annotated[int, typer.Option(min=1, max=3660, help="It expires after so many")] = 365,
    label: Annotated[str, typer.Option(help="What it is for")] = "",
) -> None:
    """Print a new API token, and nothing else. Only its hash is kept."""
    with access_to(book) as access:
        from interfaces.web.access.credentials import Kind

        print(access.credentials.issue(access.users.named(name), Kind.token, timedelta(days=days), label))


@family.command()
def tokens(book: BookOption, name: Annotated[str | None, typer.Argument(help="Only this user's")] = None) -> None:
    """List the tokens in force."""
    with access_to(book) as access:
        found = access.credentials.tokens(access.users.named(name) if name else None)
    print_table(Layout(("id", "user", "label", "issued", "expires")), found)


@family.command()
def revoke(
    name: Name, book: BookOption, id: Annotated[str | None, typer.Option(help="Only this token")] = None
) -> None:
    """End all of a user's tokens, sessions and links, or one token."""
    with access_to(book) as access:
        user = access.users.named(name)
        if id is None:
            access.credentials.end_all(user)
        else:
            access.credentials.revoke(user, id)
    say(f"Revoked {f'token {id}' if id else 'every token, session and link'} of {user.name}.")


@family.command("list")
def list_users(book: BookOption) -> None:
    """List the users."""
    with access_to(book) as access:
        print_table(Layout(User._fields), access.users.all())


@family.command()
def change(name: Name, book: BookOption, role: RoleOption, member: MemberOption = None) -> None:
    """Give a user another role, with effect from the next request."""
    with access_to(book) as access:
        access.users.set_role(user := access.users.named(name), role, member)
    say(f"{user.name} is now {role}{f' for {member}' if member else ''}.")


@family.command()
def disable(name: Name, book: BookOption) -> None:
    """Shut a user out, and end its tokens and sessions. The name is never given to another."""
    with access_to(book) as access:
        access.users.set_disabled(user := access.users.named(name), True)
        access.credentials.end_all(user)
    say(f"Disabled {user.name}.")


@family.command()
def enable(name: Name, book: BookOption) -> None:
    """Let a disabled user in again."""
    with access_to(book) as access:
        access.users.set_disabled(user := access.users.named(name), False)
    say(f"Enabled {user.name}.")


def _password() -> str:
    return sys.stdin.readline().rstrip("\r\n")


def _invite(access: Access, user: User, url: str) -> None:
    from interfaces.web.access.credentials import LINK_LIFE, Kind

    access.credentials.end_all(user, Kind.invitation)
    code = access.credentials.issue(user, Kind.invitation, LINK_LIFE)
    say(f"This link sets the password, once, within {LINK_LIFE // timedelta(hours=1)} hours:")
    say(f"{url.rstrip('/')}/welcome?code={code}")
