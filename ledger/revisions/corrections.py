"""The list of corrections to the rules, by revision."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Concatenate, ParamSpec, TypeVar

from ledger.revising import Revised, UnderRevision
from ledger.topics import REVISIONS, import_topics

U = TypeVar("U", bound=UnderRevision)
P = ParamSpec("P")
R = TypeVar("R")


@dataclass(frozen=True)
class RuleCorrection:
    """One thing that the rules got wrong until `revision`. `summary` says what they do since."""

    revision: int
    name: str
    clause: str
    summary: str

    def __post_init__(self) -> None:
        _CORRECTIONS.append(self)

    def replaced(
        self, function: Revised[U, P, R]
    ) -> Callable[[Callable[Concatenate[U, P], R]], Callable[Concatenate[U, P], R]]:
        """Declare what a function did before this correction."""
        return function.before(self.revision)


_CORRECTIONS: list[RuleCorrection] = []


def corrections_since(revision: int) -> list[RuleCorrection]:
    """Those that a book at this revision has not had."""
    import_topics(REVISIONS)
    later = (each for each in _CORRECTIONS if each.revision > revision)
    return sorted(later, key=lambda each: (each.revision, each.clause, each.name))
