"""An export: a zip of the entries' stored bytes, their files and a checkpoint. Nothing in one is trusted."""

import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import BufferedReader, RawIOBase
from pathlib import Path
from typing import IO, TYPE_CHECKING, cast

from ledger.refusals import Refusal, StoreFault
from ledger.store import checkpoints
from ledger.store.checkpoints import Checkpoint
from ledger.store.entries import GENESIS, LONGEST, Damaged, Entry, read_entry
from ledger.store.evidence import LARGEST_FILE
from ledger.store.files import FoundFile
from ledger.store.log import broken_link

if TYPE_CHECKING:
    from zipfile import ZipFile

LINES = "entries.jsonl"
CHECKPOINT = "checkpoint.json"
STAMP = "checkpoint.tsr"  # apart from the checkpoint, so that release 1 reads an export that is stamped
STAMP_SIGNATURE = "checkpoint.tsr.sig"
README = "README.txt"
FOLDER = "files/"
WITHOUT_FILES = "without-files"
SNAPSHOTS_FOLDER = "snapshots/"
LARGEST = 64 * 2**30  # bytes unpacked
DENSEST = 250  # times its packed size, once it is larger than one entry may be; a real export is near ten


class Archive:
    """Reading fails with a named refusal. `checkpoint` is the export's own."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = str(path)
        with suppress(RuntimeError):  # a name such as ~fund.zip, where there is no such user
            self.path = path.expanduser()
        with self._opened() as archive:
            self._members = Counter(archive.namelist())
            raw = self._start_of(archive, CHECKPOINT, checkpoints.LARGEST) or b""
            self.checkpoint = Checkpoint.read(raw, f"the checkpoint in {self.name}")
            if stamp := self._start_of(archive, STAMP, checkpoints.LARGEST_STAMP):
                signature = self._start_of(archive, STAMP_SIGNATURE, checkpoints.LARGEST_STAMP)
                self.checkpoint = self.checkpoint.with_stamp(stamp, signature.hex() if signature else None)

    def out_of_sight(self) -> str:
        """An export that holds any file is held to all of them."""
        if WITHOUT_FILES in self._members and not any(name.startswith(FOLDER) for name in self._members):
            return "the export was made without them, by a role that may not read them"
        return ""

    def found(self, hashes: Iterable[str]) -> Iterator[FoundFile]:
        with self._opened() as archive:
            for hash in hashes:
                yield FoundFile(hash, self._start_of(archive, FOLDER + hash, LARGEST_FILE + 1))

    def member(self, name: str, size: int) -> bytes | None:
        """Up to `size` bytes of it, if it is there."""
        with self._opened() as archive:
            return self._start_of(archive, name, size)

    def _start_of(self, archive: "ZipFile", name: str, size: int) -> bytes | None:
        if name not in self._members:
            return None
        _check_member(archive, name, self._members[name])
        with archive.open(name) as file:
            return file.read(size)

    def lines(self) -> Iterator[bytes]:
        """The bytes of each entry, unchecked."""
        # A member's own way of finding lines is written in Python, and takes longer than unpacking them.
        with self._opened() as archive, BufferedReader(cast(RawIOBase, archive.open(LINES))) as file:
            for number, line in enumerate(iter(lambda: file.readline(LONGEST + 2), b""), 1):
                if len(raw := line.removesuffix(b"\n")) > LONGEST:
                    message = f"line {number} of {LINES} is longer than {LONGEST:,} bytes"
                    raise StoreFault("export-is-too-large", message)
                yield raw

    def entries(self) -> Iterator[Entry]:
        """Each entry, checked against the one before it, and the last against the checkpoint."""
        previous = GENESIS
        last = 0
        entries = (read_entry(raw, number) for number, raw in enumerate(self.lines(), 1))
        for entry in entries:
            if entry.prev != previous:
                raise broken_link(entry, self._witness(entry, entries))
            previous = entry.hash
            last = entry.number
            if last > self.checkpoint.entry:
                break
            yield entry
        if damage := self.wrong_ending(last, previous):
            raise damage

    def wrong_ending(self, last: int, hash: str) -> Damaged | None:
        """What is wrong, if anything, with entries that end at this number and hash."""
        promised = self.checkpoint
        if last > promised.entry:
            return Damaged(promised.entry + 1, f"lies beyond the export's checkpoint, which ends at {promised.entry}")
        if last < promised.entry:
            return Damaged(last + 1, f"is missing: the export's checkpoint goes on to entry {promised.entry}")
        if hash != promised.hash:
            return Damaged(last, "or one before it has been changed: its hash is not the export's checkpoint's")
        return None

    def _witness(self, entry: Entry, following: Iterator[Entry]) -> str | None:
        try:
            return self.checkpoint.hash if entry.number == self.checkpoint.entry else next(following).prev
        except (StopIteration, Refusal):
            return None

    @contextmanager
    def _opened(self) -> Iterator["ZipFile"]:
        import zipfile

        if not self.path.is_file():
            raise StoreFault("book-does-not-exist", f"there is no export at {self.name}", field="book")
        try:
            with zipfile.ZipFile(self.path) as archive:
                for name in (LINES, CHECKPOINT):
                    _check_member(archive, name, archive.namelist().count(name))
                size = archive.getinfo(LINES).file_size  # zipfile gives out no more than this
                if size > (limit := min(LARGEST, max(LONGEST, DENSEST * self.path.stat().st_size))):
                    message = f"{self.name} would unpack to {size:,} bytes; the limit for its size is {limit:,}"
                    raise StoreFault("export-is-too-large", message)
                yield archive
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError) as error:
            raise StoreFault("export-is-unreadable", f"{self.name} cannot be read as an export: {error}") from None


def _check_member(archive: "ZipFile", name: str, count: int) -> None:
    import zipfile

    if count != 1:  # with two of one name, two programs could each read another
        raise ValueError(f"it must hold one {name}, and holds {count}")
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.flag_bits & 1:
        raise ValueError(f"{name} is encrypted, or packed by another method than deflate")


def write_archive(
    out: IO[bytes], pages: Iterable[list[Entry]], checkpoint: Checkpoint, members: Iterable[tuple[str, bytes]]
) -> None:
    """The same content always gives the same bytes. `out` need not be seekable.

    The further `members`, each with its name, are asked for only once the entries have been written.
    """
    import zipfile

    def member(name: str) -> zipfile.ZipInfo:
        info = zipfile.ZipInfo(name)
        info.compress_type = zipfile.ZIP_DEFLATED
        info.external_attr = 0o100644 << 16
        return info

    with zipfile.ZipFile(out, "w") as archive:
        with archive.open(member(LINES), "w", force_zip64=True) as file:
            for page in pages:
                file.write(b"".join(entry.raw + b"\n" for entry in page))
        for name, content in members:
            archive.writestr(member(name), content)
        if checkpoint.stamp:
            archive.writestr(member(STAMP), checkpoint.stamp_reply())
        if checkpoint.stamp_signature:
            archive.writestr(member(STAMP_SIGNATURE), bytes.fromhex(checkpoint.stamp_signature))
        # Last, so that what a failure leaves behind is no export.
        archive.writestr(member(CHECKPOINT), checkpoint.with_stamp(None).dump())
