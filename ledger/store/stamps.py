"""An RFC 3161 time stamp: an outside authority's signed word that it saw a message at a time."""

from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC
from hashlib import sha256

from cryptography import x509
from rfc3161_client import (
    HashAlgorithm,
    TimeStampRequest,
    TimestampRequestBuilder,
    VerificationError,
    VerifierBuilder,
    decode_timestamp_response,
)

from ledger.refusals import Refusal

_SHA256 = x509.ObjectIdentifier("2.16.840.1.101.3.4.2.1")
_GRANTED = 0


class UnsoundStamp(Exception):
    """Its text ends a sentence that begins with "the stamp"."""


class Stamp:
    """An authority's whole reply, in DER. What it says is worth nothing until `check_signer` has passed."""

    def __init__(self, reply: bytes) -> None:
        try:
            self._reply = decode_timestamp_response(reply)
            if self._reply.status != _GRANTED:
                said = " ".join(self._reply.status_string)[:200] or f"status {self._reply.status}"
                raise UnsoundStamp(f"was not granted: {said}")
            content = self._reply.tst_info
            self.time = content.gen_time.astimezone(UTC)
            self.nonce = content.nonce
            self._algorithm = content.message_imprint.hash_algorithm
            self._digest = content.message_imprint.message
        except (ValueError, OverflowError):
            raise UnsoundStamp("cannot be read as a reply under RFC 3161") from None

    def check_message(self, message: bytes) -> None:
        if self._algorithm != _SHA256 or self._digest != sha256(message).digest():
            raise UnsoundStamp("was given for something else")

    def check_signer(self, certificates: Sequence[x509.Certificate]) -> None:
        """The signer must lead to one of these, be meant for time stamps, and have been valid at the stamp's time."""
        links = [each for each in certificates if not is_root(each)]
        # One root at a time: of two with the same name, as after a change of key, OpenSSL may try only the wrong one.
        for root in filter(is_root, certificates):
            with suppress(VerificationError, ValueError, x509.InvalidVersion, x509.DuplicateExtension):
                VerifierBuilder(roots=[root], intermediates=links).build().verify(self._reply, self._digest)
                return
        raise UnsoundStamp("has been changed, or is not from an authority for which the certificates vouch at its time")


def is_root(certificate: x509.Certificate) -> bool:
    return certificate.issuer == certificate.subject


def request_for(message: bytes) -> TimeStampRequest:
    """It holds only a hash and a random number, and asks for the authority's certificate to be put in the reply."""
    return TimestampRequestBuilder().data(message).hash_algorithm(HashAlgorithm.SHA256).build()


def certificates_in(raw: bytes, source: str) -> list[x509.Certificate]:
    """One certificate in DER, or any number in PEM."""
    try:
        if raw.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):  # as PowerShell saves text
            raw = raw.decode("utf-16").encode()
        if b"-----BEGIN" in raw:
            return x509.load_pem_x509_certificates(raw)
        return [x509.load_der_x509_certificate(raw)]
    except (ValueError, x509.InvalidVersion):
        message = f"{source} holds no X.509 certificate, as PEM or DER; get the authority's root certificate"
        raise Refusal("certificate-is-unreadable", message, field="certificate") from None
