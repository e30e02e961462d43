"""The two verdicts together, as the command line, the console and the API give them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import merge
from itertools import islice
from typing import Any

from ledger.store.drill_mark import DRILL
from ledger.store.log import Log
from projections.declaration import plain_row
from projections.verification.conformance import Conformance
from projections.verification.integrity import Integrity, last_whole
from projections.verification.outcomes import CONFORMANCE, ENTRIES, LISTED, FailedCheck


@dataclass(slots=True)
class Report:
    """`entries` is the last entry up to which the chain and the results are sound, and `hash` is its hash.

    `findings` holds the first few failures of each check, and `passed` says what each other check covered.
    """

    integrity: Integrity
    conformance: Conformance
    entries: int
    hash: str
    findings: list[FailedCheck]
    passed: dict[str, str]
    notes: list[str]

    @property
    def conforms(self) -> bool:
        """Whether every entry was decided again, and none differs."""
        return self.integrity.complete and not self.conformance.differences

    @property
    def ok(self) -> bool:
        return self.integrity.ok and self.conforms

    @property
    def unlisted(self) -> int:
        """How many differences are not among the findings."""
        return max(0, len(self.conformance.differences) - LISTED)

    @property
    def integrity_verdict(self) -> str:
        if self.integrity.ok and self.integrity.skipped:
            return f"passed, but these were not checked: {', '.join(self.integrity.skipped)}."
        if self.integrity.ok:
            record = f"{DRILL}'s record" if self.integrity.drill else "record"
            return f"passed. The {record} is whole and agrees with itself."
        checks = dict.fromkeys(finding.check for finding in self.integrity.findings)
        return f"failed, in: {', '.join(checks)}."

    @property
    def conformance_verdict(self) -> str:
        if self.conforms:
            return "passed. The rules give every recorded result."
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
                "complete": self.integrity.complete,
                "differing": len(self.conformance.differences),
            },
            "passed": self.passed,
            "skipped": self.integrity.skipped,
            "findings": [finding._asdict() for finding in self.findings],
            "notes": self.notes,
            "outside_times": list(map(plain_row, self.integrity.outside_times)),
        }


def report_of(integrity: Integrity, conformance: Conformance, trusted: Log) -> Report:
    """The check `entries` is of both verdicts: it passes if the chain is sound and no entry differs."""
    differing = [
        FailedCheck(ENTRIES, each.correction or each.entry, each.message, CONFORMANCE)
        for each in islice(conformance.differences, LISTED)
    ]
    damaged = [finding for finding in integrity.findings if finding.check == ENTRIES]
    in_entries = list(merge(damaged, differing, key=lambda finding: finding.entry))
    findings = in_entries + [finding for finding in integrity.findings if finding.check != ENTRIES]

    sound = integrity.sound
    if differing and differing[0].entry <= sound.number:
        sound = last_whole(trusted, differing[0].entry - 1)
    passed = {}
    if not in_entries:
        passed[ENTRIES] = f"{sound.number:,} form one chain, and each command gives its recorded result"
    passed |= integrity.passed
    hash = sound.hash if sound.number else ""
    notes = [integrity.drill.warning] if integrity.drill else []
    notes += conformance.notes() + integrity.notes
    return Report(integrity, conformance, sound.number, hash, findings, passed, notes)
