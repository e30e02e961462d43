"""What the checks of integrity found."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from ledger.store.database import Mark
from ledger.store.drill_mark import DrillMark
from projections.verification.integrity.damage import Flaw
from projections.verification.outcomes import LISTED, FailedCheck


class OutsideTimes(NamedTuple):
    """These entries were recorded after one stamp and by another. Either is None where there is no such stamp."""

    first_entry: int
    last_entry: int
    after: datetime | None
    by: datetime | None


@dataclass(slots=True)
class Integrity:
    """`sound` is the last entry before any damage to the entries. They could be followed up to the entry `followed`,
    and `complete` says that this was the last. Those up to `after` were taken from a verified point, and not checked.

    `passed` says what each check covered, and `skipped` why one could not be made. `kept_matches` is for the
    checkpoints that were given and `own_matches` for an export's own; each is None where there is no such checkpoint.
    """

    sound: Mark
    followed: int
    complete: bool
    kept_matches: bool | None = None
    own_matches: bool | None = None
    findings: list[FailedCheck] = field(default_factory=list)
    passed: dict[str, str] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    outside_times: list[OutsideTimes] = field(default_factory=list)
    drill: DrillMark | None = None
    after: int = 0

    @property
    def ok(self) -> bool:
        return not self.findings

    def fail(self, check: str, flaws: Iterable[Flaw]) -> bool:
        """Returns whether there was any flaw."""
        found = [FailedCheck(check, flaw.entry, flaw.message) for flaw in islice(flaws, LISTED)]
        self.findings += found
        return bool(found)

    def conclude(self, check: str, flaws: Iterable[Flaw], covered: str) -> None:
        if not self.fail(check, flaws):
            self.passed[check] = covered
