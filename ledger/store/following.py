"""For a reader who cannot use the book's own index, because it is incomplete or not granted."""

import threading

from ledger.store.database import Database, Mark
from ledger.store.log import Log


class FollowingLog(Log):
    """A private index that takes in what others have recorded, each time that it is asked where the book ends."""

    def __init__(self, database: Database, source: Database) -> None:
        super().__init__(database, source)
        self._catching_up = threading.Lock()

    def head(self) -> Mark:
        with self._catching_up:
            known = super().head()
            last, _ = Log(self.source).lengths()
            return self.take(self.chain(known.number, last), known)

    def head_and(self, ref: str) -> tuple[Mark, Mark | None]:
        self.head()
        return super().head_and(ref)
