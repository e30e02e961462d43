"""What an auditor brings from outside the house, to hold a book against."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TYPE_CHECKING

from ledger.store.checkpoints import Checkpoint

if TYPE_CHECKING:
    from cryptography.x509 import Certificate

LEEWAY_MINUTES = 10  # for two clocks that differ, and for a long import that was under way when a stamp was taken


@dataclass(frozen=True, slots=True)
class OutsideProof:
    """`checkpoints` are by the names of their files. `certificates` vouch for the authorities that stamped them.

    `point` names the last entry that this auditor has verified before.
    """

    checkpoints: Mapping[str, Checkpoint] = field(default_factory=dict)
    certificates: Sequence["Certificate"] = ()
    leeway: timedelta = timedelta(minutes=LEEWAY_MINUTES)
    point: Checkpoint | None = None

    @classmethod
    def of(cls, kept: "Checkpoint | OutsideProof | None") -> "OutsideProof":
        if isinstance(kept, OutsideProof):
            return kept
        return cls({"the checkpoint": kept} if kept else {})

    def wanted(self, *further: Checkpoint) -> set[int]:
        """The entries that must be sighted, to hold them against this and against any further checkpoints."""
        ends = {each.entry for each in (*self.checkpoints.values(), self.point, *further) if each}
        return {1, *ends, *(end + 1 for end in ends)}
