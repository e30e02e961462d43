"""The two verdicts together, as the command line, the console and the API give them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import merge
from itertools import islice
from typing import Any

from ledger.store.database import Mark
from ledger.store.drill_mark import DRILL
from projections.declaration import plain_row
from projections.verification.conformance import Conformance
from projections.verification.integrity import Integrity
from projections.verification.outcomes import CONFORMANCE, ENTRIES, LISTED, FailedCheck
from projections.verification.point import VerifiedPoint


@dataclass(slots=True)
class Report:
    """`entries` is the last entry up to which the chain and the results are sound, and `hash` is its hash.

    `findings` holds the first few failures of each check, and `passed` says what each other check covered.
    `point` is there if one was asked for, and both verdicts pass.
    """

    integrity: Integrity
    conformance: Conformance
    entries: int
    hash: str
    findings: list[FailedCheck]
    passed: dict[str, str]
    notes: list[str]
    point: VerifiedPoint | None = None

    @property
    def conforms(self) -> bool:
        """Whether every entry was decided again, and none differs."""
        return self.conformance.is_asked_for and self.integrity.complete and not self.conformance.differences

    @property
    def ok(self) -> bool:
        """Whether every verdict that was asked for passes."""
        return self.integrity.ok and (self.conforms or not self.conformance.is_asked_for)

    @property
    def _passed(self) -> str:
        return f"passed after entry {self.integrity.after:,}" if self.integrity.after else "passed"

    @property
    def unlisted(self) -> int:
        """How many differences are not among the findings."""
        return max(0, len(self.conformance.differences) - LISTED)

    @property
    def integrity_verdict(self) -> str:
        if self.integrity.ok and self.integrity.skipped:
            return f"{self._passed}, but these were not checked: {', '.join(self.integrity.skipped)}."
        if self.integrity.ok and self.integrity.after:
            return f"{self._passed}. What follows is whole, and continues the history that you verified."
        if self.integrity.ok:
            record = f"{DRILL}'s record" if self.integrity.drill else "record"
            return f"passed. The {record} is whole and agrees with itself."
        checks = dict.fromkeys(finding.check for finding in self.integrity.findings)
        return f"failed, in: {', '.join(checks)}."

    @property
    def conformance_verdict(self) -> str:
        if not self.conformance.is_asked_for:
            return "not checked. No rule was run, so a forged result would go unseen."
        if self.conforms:
            return f"{self._passed}. The rules give every {'later' if self.integrity.after else 'recorded'} result."
        count = len(self.conformance.differences)
        stopped = f"Nothing after entry {self.integrity.followed:,} could be decided again."
        if not count:
            return f"not established. {stopped}"
        differ = "1 entry differs" if count == 1 else f"{count:,} entries differ"
        verdict = f"failed. {differ} from what the rules give."
        return verdict if self.integrity.complete else f"{verdict} {stopped}"

    def content(self) -> dict[str, Any]:
        """The report as a JSON object. Where there may be very many differences, `json_lines` takes less memory."""
        return {**self._summary(), "differences": [each._asdict() for each in self.conformance.differences]}

    def json_lines(self, **further: object) -> Iterator[str]:
        """The text of `content` and any further keys, with one difference in memory at a time."""
        summary = json.dumps({**self._summary(), **further}, indent=2)
        yield summary.removesuffix("\n}") + ',\n  "differences": ['
        last = len(self.conformance.differences)
        for number, difference in enumerate(self.conformance.differences, 1):
            yield f"    {json.dumps(difference._asdict())}{'' if number == last else ','}"
        yield "  ]\n}"

    def _summary(self) -> dict[str, Any]:
        drill = self.integrity.drill
        return {
            **({"drill": drill.warning} if drill else {}),
            "ok": self.ok,
            **({"after_entry": self.integrity.after} if self.integrity.after else {}),
            **({} if self.conformance.is_asked_for else {"integrity_only": True}),
            "entry": self.entries,
            "hash": self.hash,
            "integrity": {
                "ok": self.integrity.ok,
                "entry": self.integrity.sound.number,
                "checkpoint_matches": self.integrity.kept_matches,
                "export_checkpoint_matches": self.integrity.own_matches,
            },
            "conformance": {
                "ok": self.conforms,
                "complete": self.conformance.is_asked_for and self.integrity.complete,
                "differing": len(self.conformance.differences),
            },
            "passed": self.passed,
            "skipped": self.integrity.skipped,
            "findings": [finding._asdict() for finding in self.findings],
            "notes": self.notes,
            "outside_times": list(map(plain_row, self.integrity.outside_times)),
        }


def report_of(integrity: Integrity, conformance: Conformance, sound: Mark) -> Report:
    """The check `entries` is of both verdicts: it passes if the chain is sound and no entry differs.

    `sound` is the last entry before any that is damaged or differs.
    """
    differing = [
        FailedCheck(ENTRIES, each.correction or each.entry, each.message, CONFORMANCE)
        for each in islice(conformance.differences, LISTED)
    ]
    damaged = [finding for finding in integrity.findings if finding.check == ENTRIES]
    in_entries = list(merge(damaged, differing, key=lambda finding: finding.entry))
    findings = in_entries + [finding for finding in integrity.findings if finding.check != ENTRIES]

    passed = {}
    if not in_entries:
        passed[ENTRIES] = _covered(integrity.after, sound.number, conformance)
    passed |= integrity.passed
    hash = sound.hash if sound.number else ""
    notes = [integrity.drill.warning] if integrity.drill else []
    notes += conformance.notes() + integrity.notes
    if integrity.after:
        notes.append(
            f"Nothing up to entry {integrity.after:,} was checked again. If the stored bytes, index rows, snapshots or "
            "files of those entries have been changed since you kept the point, this check does not show it; "
            "add --whole for one that does."
        )
    return Report(integrity, conformance, sound.number, hash, findings, passed, notes)


def _covered(after: int, last: int, conformance: Conformance) -> str:
    if after == last:
        return "none has been recorded since the point"
    chain = f"one chain leads from the point to entry {last:,}" if after else f"{last:,} form one chain"
    return f"{chain}, and each command gives its recorded result" if conformance.is_asked_for else chain
