"""Processes that check stretches."""

from contextlib import closing
from typing import NamedTuple, Self

from ledger import Refusal, StoreFault
from ledger.store.log import Log
from ledger.store.opening import connect
from projections.processes import WorkerEnded, WorkerProcess, serve, this_program
from projections.verification.examination import Remit
from projections.verification.integrity.disposable import StoredBook
from projections.verification.integrity.own_log import Inconclusive
from projections.verification.stretches.stretch import BookStretch, CheckedStretch, check_stretch

PROGRAM = f"from {__name__} import work; work()"


class Assignment(NamedTuple):
    """A stretch, and the book that holds it. `location` may have a password, so it goes on no command line."""

    program: str
    location: str
    last: int
    indexed: int
    remit: Remit
    stretch: BookStretch

    @classmethod
    def of(cls, book: StoredBook, remit: Remit, stretch: BookStretch) -> Self:
        return cls(this_program(), book.log.source.location, book.last, book.indexed, remit, stretch)


class StretchWorker(WorkerProcess[Assignment, CheckedStretch]):
    """Raises `Inconclusive` where one pass in the caller's process must serve instead."""

    def __init__(self, folder: str) -> None:
        try:
            super().__init__(PROGRAM, folder)
        except OSError as error:
            raise Inconclusive(f"no further process could be started: {error}") from None

    def ask(self, question: Assignment) -> CheckedStretch:
        try:
            answer: CheckedStretch | Inconclusive = super().ask(question)
        except WorkerEnded as ended:
            message = (
                f"a worker ended with status {ended.status} before it had checked the entries up to "
                f"{question.stretch.last:,}, so there is no verdict; it may have run out of memory, "
                "so try again, or with --workers 1"
            )
            raise StoreFault("worker-has-failed", message) from None
        if isinstance(answer, Inconclusive):
            raise answer
        return answer


def work() -> None:
    serve(answer_to)


def answer_to(assignment: Assignment) -> CheckedStretch | Inconclusive:
    if assignment.program != this_program():
        return Inconclusive("another release has been installed since this program started")
    try:
        with closing(Log(connect(assignment.location))) as log:
            log.database.spare_memory()
            book = StoredBook(log, assignment.last, assignment.indexed)
            return check_stretch(book, assignment.stretch, assignment.remit)
    except Inconclusive as why:
        return why
    except Refusal as refusal:
        return Inconclusive(f"a worker could not open the book: {refusal.message}")
