"""Payment references."""

from hashlib import sha256
from string import ascii_uppercase

_DIGITS = str.maketrans({letter: str(int(letter, 36)) for letter in ascii_uppercase})


def remainder_by_97(code: str) -> int:
    """Of capitals and digits, read as ISO 7064 reads them."""
    return int(code.translate(_DIGITS)) % 97


def creditor_reference(*parts: str) -> str:
    """An ISO 11649 creditor reference that follows from `parts` alone."""
    body = sha256("\t".join(parts).encode()).hexdigest()[:16].upper()
    check = 98 - remainder_by_97(f"{body}RF00")
    return f"RF{check:02}{body}"
