"""The house's keys, under which the secrets of authenticator apps are encrypted in the database."""

import os
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from cryptography.fernet import Fernet, InvalidToken, MultiFernet

from ledger import Refusal

KEY_VARIABLE = "DFL_TOTP_KEY"
_ENCRYPTED = "fernet:"  # a secret in the clear is base 32, and so has no colon


class TotpKeys:
    """The first key encrypts, and any of them decrypts. Without a key, secrets are stored in the clear."""

    def __init__(self, keys: Sequence[str] = ()) -> None:
        self._ciphers = [_cipher(key, number) for number, key in enumerate(keys, 1)]

    @classmethod
    def given(cls, file: Path | None) -> Self:
        """From the file or the environment, parted by spaces or line ends."""
        variable = os.environ.get(KEY_VARIABLE)
        if file is None and variable is None:
            return cls()
        if file is not None and variable is not None:
            raise Refusal("option-is-invalid", f"give either --totp-key-file or {KEY_VARIABLE}, not both")
        keys = (_text_of(file) if file else variable or "").split()
        if not keys:  # as when a vault has failed to fill it in, which must not pass for a choice to encrypt nothing
            raise Refusal("totp-key-is-unfit", f"{file or KEY_VARIABLE} holds no key")
        return cls(keys)

    def __bool__(self) -> bool:
        return bool(self._ciphers)

    def stored(self, secret: str) -> str:
        return _ENCRYPTED + self._ciphers[0].encrypt(secret.encode()).decode() if self else secret

    def opened(self, stored: str) -> str | None:
        """None if it is encrypted, and not under one of these keys."""
        return _decrypted(stored, self._ciphers) if stored.startswith(_ENCRYPTED) else stored

    def is_under_first_key(self, stored: str) -> bool:
        return stored.startswith(_ENCRYPTED) and _decrypted(stored, self._ciphers[:1]) is not None


def _decrypted(stored: str, ciphers: Sequence[Fernet]) -> str | None:
    try:
        return MultiFernet(ciphers).decrypt(stored.removeprefix(_ENCRYPTED).encode()).decode() if ciphers else None
    except InvalidToken:
        return None


def _cipher(key: str, number: int) -> Fernet:
    try:
        return Fernet(key.replace("+", "-").replace("/", "_"))  # it takes only the alphabet for addresses
    except ValueError:
        message = f"key {number} is not 32 bytes in base 64; `openssl rand -base64 32` makes one"
        raise Refusal("totp-key-is-unfit", message) from None


def _text_of(file: Path) -> str:
    try:
        content = file.read_bytes()
        is_wide = content.startswith((BOM_UTF16_LE, BOM_UTF16_BE))  # as Windows PowerShell writes it
        return content.decode("utf-16" if is_wide else "utf-8-sig")
    except OSError as error:
        raise Refusal("totp-key-is-unfit", f"{file} cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise Refusal("totp-key-is-unfit", f"{file} is not text; it takes keys in base 64") from None
