"""Asking the authority that the house has named for a time stamp. There is no default address."""

import base64
import http.client
import urllib.error
import urllib.request
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from urllib.parse import unquote, urlsplit

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from interfaces.files.reading import limits
from interfaces.outbound import NoRedirects
from ledger import Refusal
from ledger.store.checkpoints import LARGEST_STAMP, Checkpoint
from ledger.store.stamps import Stamp, UnsoundStamp, certificates_in, is_root, request_for

PATIENCE_SECONDS = 30


class StampAuthority:
    """With `certificates`, a stamp is taken only if an auditor who has them will accept it. `name` has no password."""

    def __init__(self, url: str, certificates: Sequence[x509.Certificate] = ()) -> None:
        try:
            parts = urlsplit(url.strip())
            if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
                raise ValueError
        except ValueError:
            message = "--stamp takes the http:// or https:// address of a time-stamping authority"
            raise Refusal("option-is-invalid", message, field="stamp") from None
        address = parts._replace(netloc=parts.netloc.rpartition("@")[2], fragment="")
        self.name = address._replace(query="").geturl()
        self._url = address.geturl()
        self._certificates = certificates
        self._headers = {"Content-Type": "application/timestamp-query"}
        if parts.username:
            secret = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
            self._headers["Authorization"] = f"Basic {base64.b64encode(secret.encode()).decode()}"

    def stamp(self, checkpoint: Checkpoint, key: Ed25519PrivateKey | None) -> Checkpoint:
        """The `key` that signed the checkpoint signs the reply too, or the stamp would pass for somebody else's."""
        request = request_for(checkpoint.message())
        reply = self._ask(request.as_bytes())
        try:
            if len(reply) > LARGEST_STAMP:
                raise UnsoundStamp(f"is longer than {LARGEST_STAMP:,} bytes")
            stamp = Stamp(reply)
            stamp.check_message(checkpoint.message())
            if stamp.nonce != request.nonce:
                raise UnsoundStamp("answers another request")
            if self._certificates:
                stamp.check_signer(self._certificates)
        except UnsoundStamp as why:
            message = f"the stamp from {self.name} {why}; nothing was written"
            raise Refusal("stamp-is-unusable", message, field="stamp") from None
        stamped = checkpoint.with_stamp(reply)
        return stamped.with_stamp_signed(key) if key else stamped

    def _ask(self, query: bytes) -> bytes:
        try:
            request = urllib.request.Request(self._url, query, self._headers)
            with urllib.request.build_opener(NoRedirects).open(request, timeout=PATIENCE_SECONDS) as answer:
                return bytes(answer.read(LARGEST_STAMP + 1))
        except urllib.error.HTTPError as error:
            with closing(error):
                why = f"it answered with HTTP status {error.code}"
        except urllib.error.URLError as error:
            why = str(error.reason)
        except (OSError, http.client.HTTPException, ValueError) as error:
            why = f"the exchange failed ({type(error).__name__})"
        message = f"{self.name} gave no stamp: {why}; nothing was written, so try again or leave out --stamp"
        raise Refusal("authority-is-unreachable", message, field="stamp")


def read_certificates(paths: Sequence[Path]) -> list[x509.Certificate]:
    """Without a root among them every stamp would fail, and look as if it had been changed."""
    found = [each for path in paths for each in certificates_in(limits.read_bytes(path, limits.MIB), str(path))]
    if found and not any(map(is_root, found)):
        message = f"{paths[0]} holds no root certificate; give also that of {found[-1].issuer.rfc4514_string()}"
        raise Refusal("certificate-is-no-root", message, field="certificate")
    return found
