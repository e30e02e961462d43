"""Finding a few entries in a long book without reading the others. Each one found is checked as any other."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from ledger.refusals import Refusal
from ledger.store import concordance
from ledger.store.database import ENTRIES, Mark
from ledger.store.entries import STREAM, Entry
from ledger.store.log import SCATTERED, Log

LONGEST_STRETCH = 32  # volumes of the concordance that a search backwards reads at a time


def before(log: Log, time: int, last: int) -> int:
    """How many entries had been recorded before any took effect at `time` or later."""
    return log.count_below("horizon", time, last)


def named(log: Log, name: str, known: int) -> Mark | None:
    """The latest version of the entry that has this reference, or else this number, written as #42 or 42."""
    mark = log.by_ref([name], known).get(name)
    if not mark and re.fullmatch(r"#?[0-9]{1,15}", name) and 0 < int(name.lstrip("#")) <= known:
        ref = log.mark(int(name.lstrip("#"))).ref
        return log.by_ref([ref], known)[ref]
    return mark


def unknown_target(name: str) -> Refusal:
    """For a `target` that `named` does not find."""
    return Refusal("entry-is-unknown", f"no entry has the reference or number {name}", field="target")


def holding(log: Log, texts: Sequence[bytes], after: int, last: int) -> Iterator[Entry]:
    """By number, the entries whose bytes hold any of the texts. One that has a word in quotes is found at once."""
    candidates = _candidates(log, texts, after, last)
    while numbers := list(islice(candidates, SCATTERED)):
        yield from (entry for entry in log.some(numbers) if any(text in entry.raw for text in texts))


def holding_backwards(log: Log, texts: Sequence[bytes], last: int) -> Iterator[Entry]:
    """As `holding`, by falling number. Whoever asks so wants only a few, so it takes ever longer stretches."""
    volumes = 1
    while last > 0:
        after = max(0, last - last % concordance.VOLUME - volumes * concordance.VOLUME)
        yield from reversed(list(holding(log, texts, after, last)))
        last = after
        volumes = min(LONGEST_STRETCH, 2 * volumes)


def _candidates(log: Log, texts: Sequence[bytes], after: int, last: int) -> Iterator[int]:
    """In order, those that may hold a text. Where the concordance cannot say, the database looks through the bytes."""
    words = {text: concordance.word_in(text) for text in texts}
    listed = {text: concordance.holders(log, word, after, last) if word else {} for text, word in words.items()}
    for start, end in pairwise([after, *concordance.ends_between(after, last), last]):
        numbers = {number for own in listed.values() for number in own.get(end, ()) if number > start}
        unlisted = [text for text, own in listed.items() if end not in own]
        yield from sorted(numbers.union(_looked_through(log, unlisted, start, end)))


def _looked_through(log: Log, texts: Sequence[bytes], after: int, last: int) -> list[int]:
    # A recorder cannot select by content.
    if not texts or after >= last:
        return []
    sql = f"""SELECT originator_version FROM {ENTRIES} WHERE originator_id = '{STREAM}'
        AND originator_version > ? AND originator_version <= ? AND ({" OR ".join([log.source.holds] * len(texts))})"""
    return [row[0] for row in log.source.query(sql, (after, last, *texts))]
