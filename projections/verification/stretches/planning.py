"""Cutting a book into stretches, and finding a foothold for each.

The guide is an index and snapshots that nobody has checked yet. If it lies, a stretch is inconclusive, and no more.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from ledger.commands import ReturnPayment
from ledger.store import searching, selecting, snapshots
from ledger.store.database import INDEX
from ledger.store.log import Log
from ledger.store.ordering import Place
from ledger.store.recalling import Recollection
from ledger.store.snapshots import Snapshot
from projections.verification.integrity.footholds import CLEARANCE, Outset, earliest_reach, is_foothold, is_stale
from projections.verification.stretches.stretch import BookStretch

_LAST_ORDINARY = f"SELECT number FROM {INDEX} WHERE number <= ? AND last IS NULL ORDER BY number DESC LIMIT 1"


class StretchPlanner:
    """It plans the entries after the entry `after`. Up to that one, the guide's snapshots will not serve.

    Only a check that `folds` needs footholds. Those that were `kept`, in a point or an export, come in their order.
    """

    def __init__(self, guide: Log, after: int = 0, kept: Sequence[Snapshot] = (), *, folds: bool = True) -> None:
        self._guide = guide
        self._folds = folds
        self._after = after
        self._kept = kept

    def stretches(self, progress: Iterable[int], cuts: Iterable[int]) -> Iterator[BookStretch]:
        """`progress` says how far the guide has come, and ends with the last entry. A cut may have to come earlier."""
        start = reached = self._after
        coming = deque(cuts)
        for reached in progress:
            while coming and coming[0] < reached:
                if (end := self._guide.whole(coming.popleft()).number) > start:
                    yield self.stretch(start, end)
                    start = end
        yield self.stretch(start, reached)

    def stretch(self, after: int, last: int) -> BookStretch:
        return BookStretch(self._outset(after, last) if after else Outset(0), last)

    def _outset(self, after: int, last: int) -> Outset:
        limit = min(self._looks_back(after, last), default=self._guide.mark(after).horizon + 1)
        if not self._folds:
            ordinary = self._guide.database.query(_LAST_ORDINARY, (searching.before(self._guide, limit, after),))
            return Outset(after, ordinary[0][0] if ordinary else 1)
        foothold = self._foothold(after, limit)
        return Outset(after, foothold.place.slot, foothold) if foothold else Outset(after)

    def _foothold(self, after: int, limit: int) -> Snapshot | None:
        """The latest that is still true at the outset, and lies before the time `limit`."""
        guide = self._guide

        def serves(place: Place, known: int) -> bool:
            return known <= after and place.effective < limit and not is_stale(guide, place, known, after)

        kept = next((each for each in reversed(self._kept) if serves(each.place, each.known)), None)
        for place, known in sorted(snapshots.keys(guide), reverse=True):
            if kept and kept.place >= place:
                break
            if self._after < known and serves(place, known) and is_foothold(guide, place):
                return found[0] if (found := snapshots.load(guide, place, known)) else None
        return kept

    def _looks_back(self, after: int, last: int) -> Iterator[int]:
        """The times from which these entries need the history: for their corrections, and for payments returned."""
        guide = self._guide
        if (reach := earliest_reach(guide, after, last)) is not None:
            yield reach - CLEARANCE
            after = searching.before(guide, reach, after)  # earlier returns are decided again
        returns = guide.some(selecting.first_recorded(guide, [ReturnPayment.verb], known=last, after=after))
        for payment in Recollection([entry.command for entry in returns]).marks(guide, guide.mark(last)):
            yield payment.effective
