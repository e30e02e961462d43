"""A sample of entries that anyone with the seed can draw again."""

from collections.abc import Iterator
from hashlib import sha256
from heapq import nsmallest

from pydantic import Field

from ledger import History
from ledger.postings import postings_of
from ledger.values import Name
from projections.declaration import AUDIT, Note, declare
from projections.views.log import LOG_EXTRAS, EntryFilters, Logged, matching, row_of

USUAL_SIZE = 25


class SampleOptions(EntryFilters):
    seed: Name | None = Field(None, description="Any text of the auditor's choice. Default: the last entry's hash")
    size: int = Field(USUAL_SIZE, ge=1, le=10**6, description="How many entries to draw")
    with_postings: bool = Field(False, description="Draw only from entries that move value")


@declare(Logged, group=AUDIT, extras=LOG_EXTRAS, beneath=("details",), parties=())
def sample(history: History, options: SampleOptions) -> Iterator[Logged | Note]:
    """A random sample of the entries in force. The same seed always draws the same entries."""
    seed = options.seed or history.hash
    replacements = history.replacements()
    population = {
        entry.number: lot(seed, entry.slot)
        for entry in matching(history, options)
        if entry.number not in replacements and (not options.with_postings or postings_of(entry.events))
    }
    drawn = nsmallest(options.size, population, key=population.__getitem__)
    for number in sorted(drawn):
        yield row_of(history, history.numbered(number), replacements, options)
    yield Note(f"{len(drawn):,} of {len(population):,} entries were drawn, with the seed {seed}.")
    if not options.seed:
        yield Note("The house could foresee that seed. For a sample that it cannot, give a seed of your own.")


def lot(seed: str, number: int) -> str:
    """The lowest lots are drawn. `number` is that under which the entry was first recorded."""
    return sha256(f"{seed} {number}".encode()).hexdigest()
