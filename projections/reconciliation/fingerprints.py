"""How a payment is known again. The `ref` of a journal row keeps what identified its line at the bank.

One payment may come in a notification, a report and a statement, each with other details, and two payments may look
the same. So a fingerprint has several parts, and each is compared on its own. Books store them: none may change.
"""

import re
from enum import StrEnum
from hashlib import sha256
from typing import NamedTuple

IMPORTED = "bank-"
_REF = re.compile(IMPORTED + r"([0-9a-f]{20})-(\d{1,9})(?:-b([0-9a-f]{10}))?(?:-([utnrs][0-9a-f]{10}))?(-d)?")


class TraceKind(StrEnum):
    """What tells two equal payments apart, where the bank gives them no reference of its own."""

    UETR = "u"
    TRANSACTION_ID = "t"
    NOTIFICATION = "n"
    REPORT = "r"
    STATEMENT = "s"


class Fingerprint(NamedTuple):
    content: str  # of the account, day, amount and what the bank and the payer wrote
    number: int = 1  # among lines of the same content
    booking: str = ""  # of the bank's reference for the whole entry
    trace: str = ""  # a TraceKind, then a digest
    undated: bool = False  # the bank gave no booking date

    @property
    def ref(self) -> str:
        parts = [f"{IMPORTED}{self.content}", str(self.number)]
        if self.booking:
            parts.append(f"b{self.booking}")
        if self.trace:
            parts.append(self.trace)
        if self.undated:
            parts.append("d")
        return "-".join(parts)

    @property
    def uetr_trace(self) -> str:
        return self.trace if self.trace.startswith(TraceKind.UETR) else ""

    def traced_to(self, other: "Fingerprint") -> bool:
        """Whether both bear one UETR, which the standard makes unique to a payment."""
        return self.trace == other.trace and self.trace.startswith(TraceKind.UETR)

    def excludes(self, other: "Fingerprint") -> bool:
        """Whether they are two payments for certain."""
        return self.traced_apart(other) and self.trace.startswith(TraceKind.UETR)

    def traced_apart(self, other: "Fingerprint") -> bool:
        """Traces of different kinds say nothing of each other."""
        return self.trace[:1] == other.trace[:1] and self.trace != other.trace

    def booked_apart(self, other: "Fingerprint") -> bool:
        return bool(self.booking and other.booking) and self.booking != other.booking

    def differs(self, other: "Fingerprint") -> bool:
        """Whether they may be two payments, however alike they look."""
        return self.booked_apart(other) or self.traced_apart(other)


class EntryReference(NamedTuple):
    """The bank's own reference for an entry on an account."""

    account: str
    reference: str

    def mark(self, amount: int, currency: str) -> str:
        """The `booking` of a fingerprint, for an entry of this amount."""
        return short_digest(self.account, amount, currency, self.reference)


def fingerprint_in(ref: str) -> Fingerprint | None:
    """None if the row was not written for a bank's line."""
    found = _REF.match(ref)
    if not found:
        return None
    return Fingerprint(found[1], int(found[2]), found[3] or "", found[4] or "", bool(found[5]))


def digest(*parts: object) -> str:
    return sha256("\t".join(map(str, parts)).encode()).hexdigest()[:20]


def short_digest(*parts: object) -> str:
    return digest(*parts)[:10]
