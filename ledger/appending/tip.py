"""The state at a book's last entry, kept from one append to the next."""

from ledger.state import State
from ledger.store import snapshots
from ledger.store.database import Mark
from ledger.store.log import NO_MARK, Log


class Tip:
    """Whoever changes the state that `at` gave must `forget` it first, and may `keep` it once that is recorded."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._mark = NO_MARK
        self._state: State | None = None

    def keep(self, mark: Mark, state: State) -> None:
        self._mark = mark
        self._state = state

    def forget(self) -> None:
        self._state = None

    def at(self, head: Mark) -> State:
        if self._state is None or self._mark != head:
            self.keep(head, self._caught_up(head) or snapshots.state_at(self._log, head, head.horizon))
        assert self._state
        return self._state

    def _caught_up(self, head: Mark) -> State | None:
        """What other writers have added is folded in, unless it changes the past."""
        state = self._state
        mark = self._mark
        self._state = None
        if state is None or not 0 < head.number - mark.number < snapshots.EVERY:
            return None
        news = list(self._log.entries(mark.number, head.number))
        if news[0].prev != mark.hash or any(entry.correction for entry in news):
            return None
        for entry in news:
            snapshots.fold(state, entry)
        return state
