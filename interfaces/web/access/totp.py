"""One-time codes from an authenticator app (RFC 6238), as a second factor for those who sign in with a password."""

import hmac
import re
import secrets
from collections.abc import Mapping
from datetime import datetime

import pyotp
import segno
from eventsourcing.persistence import IntegrityError
from markupsafe import Markup

from interfaces.web.access.roles import User
from interfaces.web.access.totp_keys import KEY_VARIABLE, TotpKeys
from interfaces.web.access.users import require_local
from interfaces.web.tables import run
from interfaces.web.trail import Deed, Trail, TrailAction, one_line
from ledger import Book, Refusal, StoreFault
from ledger.instants import Clock
from ledger.phrases import counted

ISSUER = "Default Ledger"
STEP_SECONDS = 30
DRIFT = 1  # steps by which a phone's clock may be out
_SECRET = re.compile(r"[A-Z2-7]{32}")


class Authenticators:
    def __init__(self, book: Book, clock: Clock, keys: TotpKeys) -> None:
        self._database = book.log.database
        self._trail = Trail(book, clock)
        self._clock = clock
        self._keys = keys

    def enrol(self, user: User, secret: str, code: str) -> None:
        """The code shows that the app has the secret, so nobody is locked out by a scan that failed."""
        require_local(user)
        step = step_of(secret, code, self._clock()) if is_secret(secret) else None
        if step is None:
            raise _wrong_code()
        adding = ("INSERT INTO dfl_authenticators VALUES (?, ?, ?, '')", [(user.key, self._keys.stored(secret), step)])
        try:
            self._trail.record(user.name, [Deed(TrailAction.totp_set, user.name)], adding)
        except IntegrityError:
            message = "you have an authenticator already; an administrator can remove it"
            raise Refusal("totp-is-already-set", message) from None

    def remove(self, user: User, *, by: str, reason: str = "") -> None:
        removing = ("DELETE FROM dfl_authenticators WHERE holder = ?", [(user.key,)])
        self._trail.record(by, [Deed(TrailAction.totp_removed, user.name, detail=one_line(reason))], removing)

    def spend(self, user: User, code: str) -> None:
        """A code is good once. Of several servers that are given it at the same time, all but one refuse it."""
        if not code.strip():
            raise Refusal("code-is-needed", "give the code from your authenticator app as well", field="code")
        own = self._database.query("SELECT holder, secret FROM dfl_authenticators WHERE holder = ?", [user.key])
        secret = self._opened(dict(own)).get(user.key)
        step = step_of(secret, code, self._clock()) if secret else None
        if step is None:
            raise _wrong_code()
        claim = secrets.token_hex(16)
        sql = "UPDATE dfl_authenticators SET step = ?, claim = ? WHERE holder = ? AND step < ?"
        run(self._database, sql, step, claim, user.key, step)
        if not self._database.query("SELECT 1 FROM dfl_authenticators WHERE claim = ?", [claim]):
            raise _wrong_code()

    def check_keys(self) -> None:
        """Refuse unless every secret can be read. An account that cannot spend a code needs no key."""
        if self._database.allows("dfl_authenticators", "UPDATE"):
            self._opened(self._stored())

    def to_encrypt(self) -> dict[str, str]:
        """By holder, the secrets that are stored in the clear or under another key than the first."""
        return {holder: text for holder, text in self._stored().items() if not self._keys.is_under_first_key(text)}

    def encrypt(self, *, by: str) -> int:
        """Put all secrets under the first key, or none. Returns how many were not."""
        if not self._keys:
            raise Refusal("totp-key-is-needed", f"give the key with --totp-key-file or {KEY_VARIABLE}")
        stored = self.to_encrypt()
        rows = [(self._keys.stored(secret), holder, stored[holder]) for holder, secret in self._opened(stored).items()]
        if rows:
            deed = Deed(TrailAction.totp_encrypted, detail=counted(len(rows), "secret"))
            sql = "UPDATE dfl_authenticators SET secret = ? WHERE holder = ? AND secret = ?"
            self._trail.record(by, [deed], (sql, rows))
        return len(rows)

    def _stored(self) -> dict[str, str]:
        return dict(self._database.query("SELECT holder, secret FROM dfl_authenticators ORDER BY holder"))

    def _opened(self, stored: Mapping[str, str]) -> dict[str, str]:
        """The fault is the server's and not the user's, so whoever signs in is not told of it."""
        opened = {holder: secret for holder, text in stored.items() if (secret := self._keys.opened(text))}
        if not (shut := [holder for holder in stored if holder not in opened]):
            return opened
        whose = shut[0] + (f" and {counted(len(shut) - 1, 'other user')}" if shut[1:] else "")
        way_on = f"give it with --totp-key-file or {KEY_VARIABLE}. If it is lost, run dfl user reset-totp for each user"
        if self._keys:
            raise StoreFault("totp-key-is-wrong", f"the one-time codes of {whose} need another key; {way_on}")
        raise StoreFault("totp-key-is-needed", f"the one-time codes of {whose} need the house's key; {way_on}")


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


def _wrong_code() -> Refusal:
    return Refusal("code-is-wrong", "that code is wrong or has been used; wait for the app's next one", field="code")
