"""One-time codes from an authenticator app (RFC 6238), as a second factor for those who sign in with a password."""

import hmac
import re
import secrets
from datetime import datetime

import pyotp
import segno
from eventsourcing.persistence import IntegrityError
from markupsafe import Markup

from interfaces.web.access.roles import User
from interfaces.web.access.users import require_local
from interfaces.web.tables import run
from interfaces.web.trail import Deed, Trail, TrailAction
from ledger import Book, Refusal
from ledger.instants import Clock

ISSUER = "Default Ledger"
STEP_SECONDS = 30
DRIFT = 1  # steps by which a phone's clock may be out
_SECRET = re.compile(r"[A-Z2-7]{32}")


class Authenticators:
    def __init__(self, book: Book, clock: Clock) -> None:
        self._database = book.log.database
        self._trail = Trail(book, clock)
        self._clock = clock

    def enrol(self, user: User, secret: str, code: str) -> None:
        """The code shows that the app has the secret, so nobody is locked out by a scan that failed."""
        require_local(user)
        step = step_of(secret, code, self._clock()) if is_secret(secret) else None
        if step is None:
            raise wrong_code()
        adding = ("INSERT INTO dfl_authenticators VALUES (?, ?, ?, '')", [(user.key, secret, step)])
        try:
            self._trail.record(user.name, [Deed(TrailAction.totp_set, user.name)], adding)
        except IntegrityError:
            message = "you have an authenticator already; an administrator can remove it"
            raise Refusal("totp-is-already-set", message) from None

    def remove(self, user: User, *, by: str) -> None:
        removing = ("DELETE FROM dfl_authenticators WHERE holder = ?", [(user.key,)])
        self._trail.record(by, [Deed(TrailAction.totp_removed, user.name)], removing)

    def spend(self, user: User, code: str) -> bool:
        """A code is good once. Of several servers that are given it at the same time, one gets True."""
        rows = self._database.query("SELECT secret FROM dfl_authenticators WHERE holder = ?", [user.key])
        step = step_of(rows[0][0], code, self._clock()) if rows else None
        if step is None:
            return False
        claim = secrets.token_hex(16)
        sql = "UPDATE dfl_authenticators SET step = ?, claim = ? WHERE holder = ? AND step < ?"
        run(self._database, sql, step, claim, user.key, step)
        return bool(self._database.query("SELECT 1 FROM dfl_authenticators WHERE claim = ?", [claim]))


def new_secret() -> str:
    return pyotp.random_base32()


def is_secret(text: str) -> bool:
    return bool(_SECRET.fullmatch(text))


def step_of(secret: str, code: str, now: datetime) -> int | None:
    """The step of time that a code belongs to, if that is now. Apps show a code with a space in it."""
    typed = "".join(code.split()).encode(errors="replace")
    codes = pyotp.HOTP(secret)
    present = int(now.timestamp()) // STEP_SECONDS
    steps = range(present - DRIFT, present + DRIFT + 1)
    return max((step for step in steps if hmac.compare_digest(typed, codes.at(step).encode())), default=None)


def qr_code(user: User, secret: str) -> Markup:
    """As SVG within the page, so that the secret is in no address."""
    address = pyotp.TOTP(secret).provisioning_uri(user.name, issuer_name=ISSUER)
    return Markup(segno.make(address, micro=False).svg_inline(scale=4, light="#fff"))


def wrong_code() -> Refusal:
    return Refusal("code-is-wrong", "that code is wrong or has been used; wait for the app's next one", field="code")
