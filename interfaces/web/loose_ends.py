"""What an administrator has still to set up, as a server says when it starts."""

from collections.abc import Iterator

from interfaces.web.access.totp import Authenticators
from interfaces.web.access.users import Users
from interfaces.web.approvals.alerts import reachable_approvers
from interfaces.web.site import Settings
from ledger import Book


def loose_ends(book: Book, settings: Settings) -> Iterator[str]:
    users = Users(book)
    if not (settings.provider or users.all()):
        yield "Nobody can sign in yet; see dfl user add."
    if settings.alerts and book.drill:
        yield "A practice book sends no mail, so approvers are not told of proposals."
    elif settings.alerts and not reachable_approvers(users):
        yield "No approver has a mail address yet; see dfl user email."
    if settings.passwords:
        yield from _of_one_time_codes(book, settings)


def _of_one_time_codes(book: Book, settings: Settings) -> Iterator[str]:
    keys = settings.totp_keys
    left = Authenticators(book, settings.clock, keys).to_encrypt()
    if keys and left:
        yield "Some authenticator apps' secrets are not yet under the first key; run dfl user encrypt-totp."
    elif not keys and (settings.require_totp or any(map(keys.opened, left.values()))):
        yield "Authenticator apps' secrets are stored in the clear; see --totp-key-file."
