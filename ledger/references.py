"""Payment references."""

from hashlib import sha256


def creditor_reference(*parts: str) -> str:
    """An ISO 11649 creditor reference that follows from `parts` alone."""
    body = sha256("\t".join(parts).encode()).hexdigest()[:16].upper()
    check = 98 - int("".join(str(int(character, 36)) for character in f"{body}RF00")) % 97
    return f"RF{check:02}{body}"
