"""The numbered revisions of the rules, and how a function comes to behave as it did under an earlier one.

The rules and the derived figures are written as today's. A function that was corrected is marked `@revised`, and
`ledger.revisions` holds what it did before.
"""

from collections.abc import Callable
from functools import update_wrapper
from typing import Concatenate, Generic, ParamSpec, Protocol, TypeVar

from ledger.topics import REVISIONS, import_topics

FIRST_REVISION = 1
LATEST_REVISION = 2


class UnderRevision(Protocol):
    """Anything that says which revision of the rules applies, such as a state or a run."""

    @property
    def revision(self) -> int: ...


U = TypeVar("U", bound=UnderRevision)
P = ParamSpec("P")
R = TypeVar("R")


class Revised(Generic[U, P, R]):
    """A function whose first argument, a state or a run, says under which revision it is called."""

    def __init__(self, today: Callable[Concatenate[U, P], R]) -> None:
        self.today = today
        self._former: dict[int, Callable[Concatenate[U, P], R]] = {}  # by the revision that ended each, in order
        update_wrapper(self, today)

    def __call__(self, subject: U, /, *arguments: P.args, **options: P.kwargs) -> R:
        if subject.revision < LATEST_REVISION:
            import_topics(REVISIONS)
            for ended_by, former in self._former.items():
                if ended_by > subject.revision:
                    return former(subject, *arguments, **options)
        return self.today(subject, *arguments, **options)

    def before(self, revision: int) -> Callable[[Callable[Concatenate[U, P], R]], Callable[Concatenate[U, P], R]]:
        """Declare what the function did until `revision`."""

        def keep(former: Callable[Concatenate[U, P], R]) -> Callable[Concatenate[U, P], R]:
            assert FIRST_REVISION < revision <= LATEST_REVISION and revision not in self._former
            self._former = dict(sorted({**self._former, revision: former}.items()))
            return former

        return keep


def revised(today: Callable[Concatenate[U, P], R]) -> Revised[U, P, R]:
    return Revised(today)
