"""Verifying the book for the console and the API. One verification uses every core, so they take turns."""

from threading import BoundedSemaphore, Lock

from ledger import Book, Refusal
from ledger.store.checkpoints import Checkpoint
from projections.verification import Report, verify

MOST_WAITING = 3  # each holds one of the server's threads


class VerificationQueue:
    """One server's. A verification that has waited checks the book as it is when its turn comes."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._places = BoundedSemaphore(1 + MOST_WAITING)
        self._turn = Lock()

    def verify(self, kept: Checkpoint | None = None) -> Report:
        if not self._places.acquire(blocking=False):
            message = (
                f"this server is verifying the book, and {MOST_WAITING} more verifications are waiting for their turn; "
                "try again in a few minutes, or download the export and replay it"
            )
            raise Refusal("verifications-are-waiting", message)
        try:
            with self._turn:
                return verify(self._book, kept)
        finally:
            self._places.release()
