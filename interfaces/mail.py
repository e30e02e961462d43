"""Handing mail to the house's own SMTP server, always under TLS."""

import os
import smtplib
import ssl
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from pathlib import Path
from typing import NamedTuple, Self
from urllib.parse import unquote, urlsplit

from ledger import Refusal

PASSWORD_VARIABLE = "DFL_SMTP_PASSWORD"
TIMEOUT = 60  # seconds, for each answer of the server
_PORTS = {"smtp": 587, "smtps": 465}
_LONGEST_ANSWER = 200


class MailAttachment(NamedTuple):
    name: str
    media_type: str
    content: bytes


@dataclass(frozen=True)
class Mail:
    """A plain-text message. One with the same `token` has the same Message-ID, by which a server's log finds it."""

    sender: str
    sender_name: str
    recipients: Sequence[str]
    subject: str
    text: str
    date: datetime
    token: str
    attachments: Sequence[MailAttachment] = ()

    @property
    def message_id(self) -> str:
        return f"<{self.token}@{self.sender.rpartition('@')[2]}>"

    def encoded(self) -> bytes:
        """In seven bits, which every server takes."""
        message = EmailMessage(SMTP.clone(cte_type="7bit"))
        message["From"] = Address(_header_text(self.sender_name), addr_spec=self.sender)
        message["To"] = [Address(addr_spec=each) for each in self.recipients]
        message["Subject"] = _header_text(self.subject)
        message["Date"] = self.date
        message["Message-ID"] = self.message_id
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(self.text)
        for name, media_type, content in self.attachments:
            kind, _, subtype = media_type.partition("/")
            message.add_attachment(content, maintype=kind, subtype=subtype, filename=name)
        return message.as_bytes()


def _header_text(text: str) -> str:
    """`=?` would begin an encoded word, which is decoded into anything, a line break included."""
    return " ".join(text.split()).replace("=?", "= ?")


class MailRefused(Exception):
    """The server has certainly not taken the message."""


class MailInDoubt(Exception):
    """The connection ended while the message was handed over, so the server may or may not have it."""


class Handover(NamedTuple):
    """The recipients for whom the server took a message, and its answer for each of the others."""

    accepted: list[str]
    refused: dict[str, str]


class MailSession:
    """An open connection. After a failure, `is_open` says whether it can take another message."""

    def __init__(self, connection: smtplib.SMTP) -> None:
        self._connection = connection

    @property
    def is_open(self) -> bool:
        return self._connection.sock is not None

    def send(self, mail: Mail) -> Handover:
        """Raises `MailRefused` or `MailInDoubt`."""
        content = mail.encoded()
        try:
            handover = self._address(mail)
        except OSError as error:
            raise self._refused(_cause(error)) from None
        try:
            code, answer = self._connection.data(content)
        except smtplib.SMTPDataError as error:  # it would not begin to read the message
            raise self._refused(_cause(error)) from None
        except OSError as error:
            self._connection.close()
            raise MailInDoubt(_cause(error)) from None
        if code in range(400, 600):
            raise self._refused(_answer(code, answer))
        if code not in range(200, 300):
            self._connection.close()
            raise MailInDoubt(_answer(code, answer))
        return handover

    def _address(self, mail: Mail) -> Handover:
        code, answer = self._connection.mail(mail.sender)
        if code != 250:
            raise self._refused(f"{mail.sender}: {_answer(code, answer)}")
        handover = Handover([], {})
        for recipient in mail.recipients:
            code, answer = self._connection.rcpt(recipient)
            if code in (250, 251):
                handover.accepted.append(recipient)
            else:
                handover.refused[recipient] = _answer(code, answer)
        if not handover.accepted:
            raise self._refused("; ".join(f"{recipient}: {why}" for recipient, why in handover.refused.items()))
        return handover

    def _refused(self, why: str) -> MailRefused:
        """Makes the connection ready for the next message, or closes it."""
        try:
            self._connection.rset()
        except OSError:
            self._connection.close()
        return MailRefused(why)


@dataclass(frozen=True)
class MailServer:
    """With `starts_plain`, TLS is begun by STARTTLS. `authority` holds the certificates to trust, if not the usual."""

    host: str
    port: int
    starts_plain: bool
    user: str = ""
    password: str = field(default="", repr=False)
    authority: Path | None = None

    @classmethod
    def at(cls, url: str, authority: Path | None = None) -> Self:
        """`url` is smtp://[USER@]HOST[:PORT] or the same with smtps. The password is taken from the environment."""
        try:
            parts = urlsplit(url)
            port = parts.port or _PORTS[parts.scheme]
            is_valid = parts.scheme in _PORTS and parts.hostname and parts.path in ("", "/") and not parts.query
        except (KeyError, ValueError):
            is_valid = False
        if not is_valid:
            raise _bad_server("write the mail server as smtp://[USER@]HOST[:PORT] for STARTTLS, or with smtps for TLS")
        if parts.password:
            raise _bad_server(f"other users can read a command line, so put the password in {PASSWORD_VARIABLE}")
        user = unquote(parts.username or "")
        password = os.environ.get(PASSWORD_VARIABLE, "")
        if user and not (password and f"{user}{password}".isascii()):
            raise _bad_server(f"signing in as {user} needs a password in {PASSWORD_VARIABLE}, and both in ASCII")
        return cls(parts.hostname or "", port, parts.scheme == "smtp", user, password, authority)

    @contextmanager
    def session(self) -> Iterator[MailSession]:
        """Nothing, and least of all the password, is sent before the server has proved its name."""
        context = self._context()
        try:
            connection = self._connect(context)
        except OSError as error:
            raise self._unusable(error) from None
        with closing(connection):
            try:
                if self.starts_plain:
                    connection.starttls(context=context)
                connection.ehlo_or_helo_if_needed()
                if self.user:
                    connection.login(self.user, self.password)
            except OSError as error:
                raise self._unusable(error) from None
            yield MailSession(connection)
            with suppress(OSError):
                connection.quit()

    def _context(self) -> ssl.SSLContext:
        try:
            return ssl.create_default_context(cafile=self.authority)
        except OSError:
            raise _bad_server(f"{self.authority} is no file of certificates in PEM") from None

    def _connect(self, context: ssl.SSLContext) -> smtplib.SMTP:
        if self.starts_plain:
            return smtplib.SMTP(self.host, self.port, timeout=TIMEOUT)
        return smtplib.SMTP_SSL(self.host, self.port, timeout=TIMEOUT, context=context)

    def _unusable(self, error: OSError) -> Refusal:
        where = f"{self.host}:{self.port}"
        if isinstance(error, ssl.SSLCertVerificationError):
            message = f"the certificate of {where} is not trusted ({error.verify_message}); --smtp-ca names its issuer"
            return Refusal("mail-server-is-not-trusted", message, field="smtp")
        return Refusal("mail-server-is-unusable", f"no mail went to {where}: {_cause(error)}", field="smtp")


def _bad_server(message: str) -> Refusal:
    return Refusal("option-is-invalid", message, field="smtp")


def _cause(error: OSError) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        return _answer(error.smtp_code, error.smtp_error)
    return error.strerror or str(error) or type(error).__name__


def _answer(code: int, answer: bytes | str) -> str:
    """A server's words as one short, printable line."""
    text = answer.decode(errors="replace") if isinstance(answer, bytes) else answer
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(f"{code} {printable}".split())[:_LONGEST_ANSWER]
