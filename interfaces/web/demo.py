"""The demo in a browser: one user of each role, none with a password."""

import logging

from interfaces.web.access.credentials import LINK_LIFE, Credentials, Kind
from interfaces.web.access.roles import Role, User
from interfaces.web.access.users import Users
from interfaces.web.serving import serve
from interfaces.web.site import Settings
from ledger import Book
from ledger.state import State


def serve_demo(location: str, port: int) -> None:
    """Serve a book on loopback. A sign-in works once, and the next one for that role is then printed."""
    with Book.open(location) as book:
        credentials = Credentials(book)
        address = ""

        def print_sign_in(user: User) -> None:
            code = credentials.issue(user, Kind.visit, LINK_LIFE)
            print(f"  {user.role:<10}{address}/welcome?code={code}", flush=True)

        def announce(url: str) -> None:
            nonlocal address
            address = url
            users = Users(book)
            print(f"Serving {book.name} at {url} until you press Ctrl-C.")
            print("Each link signs in once, and a new one is then printed:\n")
            for role in Role:
                member = _largest_survivor(book.history().state) if role is Role.member else None
                if member or role is not Role.member:
                    user = users.find(f"demo-{role}") or users.add(f"demo-{role}", role, member)
                    credentials.end_all(user, Kind.visit)
                    print_sign_in(user)

        serve(book, Settings(on_visit=print_sign_in), announce, port=port, level=logging.WARNING)


def _largest_survivor(state: State) -> str | None:
    accounts = (a for a in state.accounts.values() if a.party in state.members and not state.in_default(a.party))
    largest = max(accounts, key=lambda account: account.required, default=None)
    return largest.party if largest else next(iter(state.members), None)
