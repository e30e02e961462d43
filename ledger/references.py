"""Payment references."""

from hashlib import sha256
from string import ascii_uppercase

_DIGITS = str.maketrans({letter: str(int(letter, 36)) for letter in ascii_uppercase})


def creditor_reference(*parts: str) -> str:
    """An ISO 11649 creditor reference that follows from `parts` alone."""
    body = sha256("\t".join(parts).encode()).hexdigest()[:16].upper()
    check = 98 - int(f"{body}RF00".translate(_DIGITS)) % 97
    return f"RF{check:02}{body}"
