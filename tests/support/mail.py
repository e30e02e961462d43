"""An SMTP server on loopback, with a certificate of its own, that keeps what it is sent and fails when told to."""

import asyncio
import ssl
import threading
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from ipaddress import ip_address

from aiosmtpd.smtp import SMTP, AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

LOOPBACK = "127.0.0.1"
USER = "ledger"
PASSWORD = "correct horse"


def write_certificate(folder, address=LOOPBACK):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Test mail")])
    now = datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(days=1), now + timedelta(days=1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address(address))]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    (folder / "mail.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "mail.key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return folder / "mail.pem"


class Postbox:
    """`tls` is starttls, implicit or none.

    `unknown` recipients are refused, a message to `full` ones is refused once it has been read, and one to `cut` ones
    is kept, but the connection ends without an answer.
    """

    def __init__(self, folder, tls="starttls", *, signs_in=False, certified=LOOPBACK):
        self.authority = write_certificate(folder, certified)
        self.messages = []
        self.recipients = []
        self.unknown = set()
        self.full = set()
        self.cut = set()
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        context.load_cert_chain(self.authority, folder / "mail.key")
        options = {"tls_context": context, "require_starttls": True} if tls == "starttls" else {}
        if signs_in:
            options |= {"auth_required": True, "authenticator": self._authenticate}
        self._loop = asyncio.new_event_loop()
        listening = self._loop.create_server(
            lambda: SMTP(self, hostname="postbox", loop=self._loop, **options),
            LOOPBACK,
            0,
            ssl=context if tls == "implicit" else None,
        )
        self._server = self._loop.run_until_complete(listening)
        scheme = "smtps" if tls == "implicit" else "smtp"
        user = f"{USER}@" if signs_in else ""
        self.url = f"{scheme}://{user}{LOOPBACK}:{self._server.sockets[0].getsockname()[1]}"
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *exception):
        asyncio.run_coroutine_threadsafe(self._close(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _close(self):
        self._server.close()
        sessions = asyncio.all_tasks() - {asyncio.current_task()}
        for session in sessions:
            session.cancel()
        await asyncio.gather(*sessions, return_exceptions=True)

    @staticmethod
    def _authenticate(server, session, envelope, mechanism, given):
        return AuthResult(success=(given.login.decode(), given.password.decode()) == (USER, PASSWORD), handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.full.intersection(envelope.rcpt_tos):
            return "452 Mailbox full"
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        self.recipients += envelope.rcpt_tos
        if self.cut.intersection(envelope.rcpt_tos):
            server.transport.abort()
        return "250 OK"
