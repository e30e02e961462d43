"""Gathering every entry that does not hold what the rules give."""

from collections.abc import Iterable

from ledger.state import State
from projections.verification.conformance.comparison import Disagreement, decide_again
from projections.verification.conformance.differences import DifferingEntries, DifferingEntry
from projections.verification.integrity import WalkStep


class Conformance:
    """It only looks on as the walk folds the recorded events, so a difference stops nothing.

    `terser` counts the entries that agree, but hold less of the working than the rules give.
    """

    def __init__(self, *, is_asked_for: bool = True) -> None:
        self.is_asked_for = is_asked_for
        self.differences = DifferingEntries()
        self.terser = 0

    def check(self, state: State, step: WalkStep) -> None:
        if step.left_standing_by and step.entry.number in self.differences:
            return  # it differed before the correction, which is not to blame
        disagreement = decide_again(state, step)
        if disagreement is None:
            return
        if disagreement.detail:
            self.differences.add(_described(step, disagreement))
        elif not step.left_standing_by:
            self.terser += 1

    def add(self, differences: Iterable[DifferingEntry], terser: int) -> None:
        """What was found in the next stretch of the book, by a check that knew nothing of the earlier ones."""
        self.terser += terser
        for each in differences:
            if not (each.correction and each.entry in self.differences):
                self.differences.add(each)

    def notes(self) -> list[str]:
        if not self.terser:
            return []
        return [
            f"This release shows more of the working than {self.terser:,} of the entries hold; their figures agree."
        ]


def _described(step: WalkStep, disagreement: Disagreement) -> DifferingEntry:
    entry = step.entry
    correction = step.left_standing_by
    if correction and disagreement.refused:
        what = f"entry {correction} would be refused: entry {entry.number}"
    elif correction:
        what = f"entry {correction} changes entry {entry.number} without restating it"
    elif disagreement.refused:
        what = f"entry {entry.number} would be refused"
    else:
        what = f"entry {entry.number} ({entry.verb}) does not hold what its command gives"
    return DifferingEntry(entry.number, entry.verb, correction, disagreement.refused, f"{what}: {disagreement.detail}")
