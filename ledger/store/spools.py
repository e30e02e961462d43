"""Sequences that are too long to hold in memory, as the rows and entries of a large import are."""

import tempfile
import threading
import weakref
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from heapq import merge
from itertools import chain, islice
from typing import IO, Any, Generic, NamedTuple, Self, TypeVar, overload

from msgspec import msgpack
from pydantic_core import to_jsonable_python
from zstandard import ZstdCompressor, ZstdError, decompress

from ledger.refusals import StoreFault

T = TypeVar("T")
PAGE_BYTES = 2**17
CACHED_PAGES = 4
_page_of = msgpack.Decoder(list[bytes]).decode


class ItemForm(NamedTuple, Generic[T]):
    """How an item is written to a spool, and read back."""

    pack: Callable[[T], bytes]
    unpack: Callable[[bytes], T]


def form_of(kind: type[T]) -> ItemForm[T]:
    """For any type that msgspec knows, and for subclasses of datetime."""
    return ItemForm(msgpack.Encoder(enc_hook=to_jsonable_python).encode, msgpack.Decoder(kind).decode)


class Extent(NamedTuple):
    """Where a page lies in a scratch file."""

    offset: int
    size: int


class Scratch:
    """A temporary file without a name, made when it is first written to. Even a crash leaves nothing of it."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._size = 0
        self._lock = threading.Lock()

    def write(self, page: list[bytes]) -> Extent:
        packed = ZstdCompressor(level=1, write_checksum=True).compress(msgpack.encode(page))
        try:
            with self._lock:
                file = self._file or self._open()
                file.seek(self._size)
                file.write(packed)
                file.flush()
                self._size += len(packed)
                return Extent(self._size - len(packed), len(packed))
        except OSError as error:
            raise _failed(error.strerror or error) from None

    def read(self, extent: Extent) -> list[bytes]:
        assert self._file
        try:
            with self._lock:
                self._file.seek(extent.offset)
                packed = self._file.read(extent.size)
            return _page_of(decompress(packed))
        except (OSError, ZstdError) as error:
            raise _failed(error) from None

    def _open(self) -> IO[bytes]:
        self._file = tempfile.TemporaryFile(prefix="dfl-")  # noqa: SIM115
        weakref.finalize(self, _close, self._file)
        return self._file


def _close(file: IO[bytes]) -> None:
    with suppress(OSError):  # a write that failed is tried again on closing
        file.close()


def _failed(cause: object) -> StoreFault:
    message = (
        f"a large import is staged in a temporary file, and that has failed: {cause}; "
        "make room in the folder for temporary files, or name another in TMPDIR"
    )
    return StoreFault("temporary-file-has-failed", message)


class Spool(Sequence[T]):
    """A list that only grows. Once it has more than `held` items they are all packed, and made anew when read."""

    def __init__(self, scratch: Scratch, form: ItemForm[T], held: int = 0) -> None:
        self._scratch = scratch
        self._form = form
        self._room = held
        self._held: list[T] = []
        self._extents: list[Extent] = []
        self._starts = [0]  # the index of each page's first item, and then that of the tail's
        self._tail: list[bytes] = []
        self._tail_bytes = 0
        self._length = 0
        self._cached: dict[int, list[bytes]] = {}

    def append(self, item: T) -> None:
        if self._length < self._room:
            self._held.append(item)
            self._length += 1
            return
        if self._held:
            self._spill()
        self._length += 1
        packed = self._form.pack(item)
        self._tail.append(packed)
        self._tail_bytes += len(packed)
        if self._tail_bytes >= PAGE_BYTES:
            self._extents.append(self._scratch.write(self._tail))
            self._starts.append(self._length)
            self._tail = []
            self._tail_bytes = 0

    def _spill(self) -> None:
        held = self._held
        self._held = []
        self._room = self._length = 0
        self.extend(held)

    def extend(self, items: Iterable[T]) -> None:
        for item in items:
            self.append(item)

    def first(self, count: int) -> Self:
        """As `[:count]`, without reading them. Neither spool may grow afterwards."""
        shorter = copy(self)
        shorter._length = min(count, self._length)
        return shorter

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[T]:
        return islice(self._held, self._length) if self._held else map(self._form.unpack, self.packed())

    def packed(self) -> Iterator[bytes]:
        """Every item in its packed form, which is much quicker than making each."""
        pages = chain([map(self._form.pack, self._held)], map(self._scratch.read, self._extents), [self._tail])
        return islice(chain.from_iterable(pages), self._length)

    @overload
    def __getitem__(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: slice) -> list[T]: ...

    def __getitem__(self, index: int | slice) -> Any:
        place = range(self._length)[index]
        if isinstance(place, range):
            return [self[each] for each in place]
        if self._held:
            return self._held[place]
        number = bisect_right(self._starts, place) - 1
        return self._form.unpack(self._page(number)[place - self._starts[number]])

    def _page(self, number: int) -> list[bytes]:
        if number == len(self._extents):
            return self._tail
        if (page := self._cached.get(number)) is None:
            if len(self._cached) >= CACHED_PAGES:
                self._cached = {}
            page = self._cached[number] = self._scratch.read(self._extents[number])
        return page


Pile = list[T] | Spool[T]


def pile(scratch: Scratch | None, form: ItemForm[T], items: Iterable[T] = ()) -> Pile[T]:
    """A spool, or without a scratch file a plain list."""
    if scratch is None:
        return list(items)
    spool = Spool(scratch, form)
    spool.extend(items)
    return spool


def first_of(items: Pile[T], count: int) -> Pile[T]:
    return items.first(count) if isinstance(items, Spool) else items[:count]


class SortedRuns(Generic[T]):
    """Sorts more items than fit in memory: each batch by itself, and then all of them by merging."""

    def __init__(self, scratch: Scratch | None, form: ItemForm[T], key: Callable[[T], Any]) -> None:
        self._scratch = scratch
        self._form = form
        self._key = key
        self._runs: list[Pile[T]] = []

    def add(self, batch: Iterable[T]) -> None:
        if run := sorted(batch, key=self._key):
            self._runs.append(pile(self._scratch, self._form, run))

    def merged(self) -> Sequence[T]:
        if len(self._runs) <= 1:
            return self._runs[0] if self._runs else ()
        return pile(self._scratch, self._form, merge(*self._runs, key=self._key))
