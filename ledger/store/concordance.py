"""Which entries hold each word, so that a search need not read a long book.

A word is a name, key or other short text that stands between quotes in an entry's bytes. The book is listed in volumes
of equal length, and each volume in parts, of which a search reads one. The parts are rows among the snapshots, and as
disposable: where one is missing or damaged, the entries themselves are searched, and no answer changes.
"""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import accumulate, chain, islice
from operator import sub
from zlib import crc32

from msgspec import Raw, msgpack

from ledger.refusals import StoreFault
from ledger.store.database import INDEX, SNAPSHOTS
from ledger.store.log import Log, WordInVolume
from ledger.store.packing import UNREADABLE

VOLUME = 4000  # entries
PARTS = 32
COMMON = 500  # a word that stands in a volume more often is as soon found by looking through the entries
LAYOUT = "words-2"  # a change to the numbers above, to what a word is or to a part's bytes needs another name
REMEMBERED = 2000  # words, for a program that asks again
# Hashes, times and decimal amounts are left out: nobody searches for them.
_WORD = re.compile(rb'[A-Za-z\x80-\xff][^"]{0,62}|[0-9][^".:]{0,62}')
_FIRST_TEXT = b'"actor"'  # before it, a header has only numbers, a hash and times
_STORED = f"""SELECT known, hash, digest, state FROM {SNAPSHOTS} AS part JOIN {INDEX} ON number = known
    WHERE layout = ? AND part.effective = 0 AND part.slot = known AND part.slot > ? AND part.slot <= ?"""
_decode_part = msgpack.Decoder(dict[bytes, Raw]).decode
_decode_steps = msgpack.Decoder(list[int] | None).decode
_log = logging.getLogger("ledger")


def word_in(text: bytes) -> bytes | None:
    """The last listed word in the text, if it has any. A value is rarer than the key before it."""
    return next(filter(_WORD.fullmatch, reversed(text.split(b'"')[1:-1])), None)


def ends_between(after: int, last: int) -> range:
    """The last entry of each volume that ends above `after`, and no later than `last`."""
    return range(after - after % VOLUME + VOLUME, last + 1, VOLUME)


def holders(log: Log, word: bytes, after: int, last: int) -> dict[int, list[int]]:
    """The entries that hold a word, by the end of their volume, for those of `ends_between` that can say."""
    if not (ends := ends_between(after, last)):
        return {}
    volumes = _remembered(log, word)
    if unread := [end for end in ends if end not in volumes]:
        volumes = volumes | _read(log, _part_of(word), [word], unread[0] - 1, unread[-1])[word]
        _remember(log, word, volumes)
    return {end: numbers for end in ends if end in volumes and (numbers := volumes[end].numbers) is not None}


def look_up_ahead(log: Log, words: Iterable[bytes]) -> None:
    """Read each part once for all these words, so that a search for one reads only the volumes that come later."""
    last = log.head().number
    by_part = defaultdict[int, list[bytes]](list)
    for word in words if last >= VOLUME else ():
        by_part[_part_of(word)].append(word)
    for part, own in by_part.items():
        for word, volumes in _read(log, part, own, 0, last).items():
            _remember(log, word, volumes)


def _remembered(log: Log, word: bytes) -> dict[int, WordInVolume]:
    """It holds for as long as the chain leads through the latest of its volumes."""
    volumes = log.looked_up.get(word, {})
    end = max(volumes, default=0)
    return volumes if end and [mark.hash for mark in log.marks(end - 1, end)] == [volumes[end].anchor] else {}


def _remember(log: Log, word: bytes, volumes: dict[int, WordInVolume]) -> None:
    if len(log.looked_up) >= REMEMBERED:
        log.looked_up.clear()
    log.looked_up[word] = volumes


def _read(log: Log, part: int, words: list[bytes], after: int, last: int) -> dict[bytes, dict[int, WordInVolume]]:
    """By word, and by the end of each volume that is there and sound. The words are all listed in this part."""
    found: dict[bytes, dict[int, WordInVolume]] = {word: {} for word in words}
    layout = _layout(part)
    for end, anchor, digest, packed in log.database.query(_STORED, (layout, after, last)):
        if end % VOLUME:  # no volume ends there, so no check has looked at it
            continue
        try:
            if not isinstance(packed, bytes) or digest != _digest(layout, anchor, packed):
                raise ValueError
            listed = _decode_part(packed) if any(word in packed for word in words) else {}
            absent = WordInVolume(anchor, [])
            for word in words:
                found[word][end] = WordInVolume(anchor, _numbers(listed[word])) if word in listed else absent
        except UNREADABLE:
            _log.warning("the concordance at entry %s is damaged and was not used; run dfl rebuild", end)
    return found


def _numbers(listed: Raw) -> list[int] | None:
    steps = _decode_steps(listed)
    return None if steps is None else list(dict.fromkeys(accumulate(steps)))


def extend(log: Log, after: int, last: int, at_hand: Iterator[bytes] | None = None) -> None:
    """List the volumes that these entries complete. If their bytes are `at_hand`, they are not read again."""
    sql = f"INSERT INTO {SNAPSHOTS} VALUES (0, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING"
    if not (ends := ends_between(after, last)):
        return
    read = log.entries(ends[0] - VOLUME, after if at_hand else ends[-1])
    entries = chain((entry.raw for entry in read), at_hand or ())
    for end in ends:
        anchor = log.mark(end).hash
        parts = _parts(end, islice(entries, VOLUME))
        rows = [(end, end, layout, _digest(layout, anchor, part), part) for layout, part in parts.items()]
        log.database.execute([(sql, rows)])


def extend_or_warn(log: Log, after: int, last: int, at_hand: Iterator[bytes] | None = None) -> None:
    """For after a commit: the entries are safe, and that is what the caller must hear."""
    try:
        extend(log, after, last, at_hand)
    except StoreFault as fault:
        _log.warning("the concordance was not extended: %s", fault)


def is_sound(log: Log, end: int, entries: Iterable[bytes]) -> bool:
    """Whether what is stored of a volume follows from the bytes of its entries. If nothing is, they are not read."""
    stored = {layout: row for layout in _layouts() for row in log.database.query(_STORED, (layout, end - 1, end))}
    parts = _parts(end, entries) if stored else {}
    return all(
        packed == parts[layout] and digest == _digest(layout, anchor, packed)
        for layout, (_, anchor, digest, packed) in stored.items()
    )


def _parts(end: int, entries: Iterable[bytes]) -> dict[str, bytes]:
    """By layout."""
    numbers = defaultdict[bytes, list[int]](list)
    for number, raw in enumerate(entries, end - VOLUME + 1):
        for text in _strings(raw):
            numbers[text].append(number)
    parts: list[dict[bytes, list[int] | None]] = [{} for _ in range(PARTS)]
    for word in filter(_WORD.fullmatch, numbers):
        parts[_part_of(word)][word] = _steps(numbers[word])
    return dict(zip(_layouts(), map(msgpack.encode, parts), strict=True))


def _steps(numbers: list[int]) -> list[int] | None:
    """From each to the next, which takes less room. None for a common word."""
    if len(numbers) == 1:
        return numbers
    return [numbers[0], *map(sub, numbers[1:], numbers)] if len(numbers) <= COMMON else None


def _strings(raw: bytes) -> list[bytes]:
    """Every other piece between quotes is punctuation, unless a quote has been escaped."""
    pieces = raw[max(0, raw.find(_FIRST_TEXT)) :].split(b'"')
    return pieces if b"\\" in raw else pieces[1::2]


def _part_of(word: bytes) -> int:
    return crc32(word) % PARTS


def _layouts() -> Iterator[str]:
    return map(_layout, range(PARTS))


def _layout(part: int) -> str:
    return f"{LAYOUT} {part}"


def _digest(layout: str, anchor: str, packed: bytes) -> str:
    """Ties the bytes to their part and to the hash of the volume's last entry."""
    return sha256(f"{layout} {anchor} ".encode() + packed).hexdigest()
