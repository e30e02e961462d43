"""All that an auditor needs of one period, from one state of knowledge."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    from interfaces.files.stamping import StampAuthority
    from projections.verification import OutsideProof


class PackFormat(StrEnum):
    csv = "csv"
    excel_csv = "excel-csv"
    xlsx = "xlsx"


@dataclass(frozen=True, kw_only=True)
class PackTerms:
    """`seed` and `size` are those of the samples, and `proof` is what the book is verified against.

    `key` signs the checkpoint and the list of files, and `authority` stamps the checkpoint.
    """

    since: str
    seed: str | None
    size: int
    format: PackFormat
    letters: bool
    evidence: bool
    proof: "OutsideProof"
    key: "Ed25519PrivateKey | None"
    authority: "StampAuthority | None"
