"""The totals of the postings, carried forward at intervals so that a trial balance need not start from entry 1.

They are added up from the entries' postings and never from a state, so they stay a check on it. They are rows among
the snapshots, and as disposable: totals that are missing, stale or damaged change no answer.
"""

import logging
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from msgspec import json
from zstandard import compress, decompress

from ledger.instants import micros
from ledger.keys import CurrencyCode
from ledger.postings.chart import Name, TrialBalance
from ledger.refusals import StoreFault
from ledger.store import snapshots
from ledger.store.database import Database, Mark
from ledger.store.entries import Entry
from ledger.store.log import Log
from ledger.store.ordering import START, Place, effective
from ledger.store.packing import UNREADABLE
from ledger.store.snapshots import Snapshot

EVERY = 4000  # entries
LedgerSums = Mapping[tuple[Name, CurrencyCode], int]
_POSTING = ("postings/*.py", "events/*.py", "store/totals.py")
_decode = json.Decoder(list[tuple[tuple[Name, CurrencyCode], int]]).decode
_log = logging.getLogger("ledger")


class PostedSoFar(NamedTuple):
    """`unbalanced` are the entries whose postings do not balance."""

    balances: LedgerSums
    unbalanced: tuple[int, ...] = ()

    def with_those_of(self, entries: Iterable[Entry]) -> "PostedSoFar":
        trial = TrialBalance()
        trial.balances.update(self.balances)
        further = [entry.number for entry in entries if not trial.post(entry.events)]
        return PostedSoFar(trial.balances, (*self.unbalanced, *further))


@cache
def layout() -> str:
    """Names the code that posts events, so that a release never reads another's totals."""
    return f"totals {snapshots.hash_of_code(_POSTING)}"


def is_due(entry: Entry) -> bool:
    """After an ordinary entry, all that has been recorded also stands before it. Within a correction, it need not."""
    return entry.number % EVERY == 0 and not entry.correction


def posted_at(log: Log, known: Mark, until: int, *, use_kept: bool = True) -> PostedSoFar:
    """The postings of every entry up to the time `until`, as known at an entry."""
    for place, number in snapshots.standing(log, layout(), known, until) if use_kept else ():
        entry = log.entry(number)
        try:
            kept = kept_after(log.database, entry)
        except UNREADABLE:
            _log.warning("the totals at entry %d are damaged and were not used; run dfl rebuild", number)
            continue
        if kept is not None and place == _place_of(entry):
            return PostedSoFar(kept).with_those_of(effective(log, known, place, until))
    return PostedSoFar({}).with_those_of(effective(log, known, START, until))


def kept_after(database: Database, entry: Entry) -> LedgerSums | None:
    """The totals that are stored for an entry, if any. Raises one of `UNREADABLE` if they are damaged."""
    found = snapshots.stored(database, _place_of(entry), entry.number, layout()) if is_due(entry) else None
    if found is None:
        return None
    row, digest = found
    if digest != snapshots.digest(row, entry.hash):
        raise ValueError
    return dict(_decode(decompress(row.packed)))


def extend(log: Log, after: int, last: int) -> None:
    """Keep the totals that these entries make due. None are kept past an entry that does not balance."""
    for number in range(after - after % EVERY + EVERY, last + 1, EVERY):
        entry = log.entry(number)
        if not is_due(entry):
            continue
        posted = posted_at(log, log.mark(number), micros(entry.at))
        if posted.unbalanced:
            return
        packed = compress(json.encode(list(posted.balances.items())), 1)
        snapshots.save(log, [Snapshot(_place_of(entry), number, packed)], layout())


def extend_or_warn(log: Log, after: int, last: int) -> None:
    """For after a commit: the entries are safe, and that is what the caller must hear."""
    try:
        extend(log, after, last)
    except StoreFault as fault:
        _log.warning("the totals of the postings were not kept: %s", fault)


def _place_of(entry: Entry) -> Place:
    return Place(micros(entry.at), entry.slot)
