"""An entry is one line of JSON. Its hash is that of the stored bytes, never of an object written out again."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import reduce
from hashlib import sha256
from operator import or_
from typing import Annotated, Any, TypeVar

from msgspec import DecodeError, Meta, Raw, Struct, json
from msgspec.structs import replace
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from ledger.commands import COMMANDS, Command
from ledger.commands.book import Init
from ledger.commands.drills import DRILL_STEPS
from ledger.events import EVENTS, Event
from ledger.refusals import StoreFault
from ledger.release import FIRST_RELEASE, RELEASE, is_later
from ledger.restoring import restored
from ledger.revising import FIRST_REVISION, LATEST_REVISION
from ledger.store.drill_mark import DrillMark
from ledger.store.evidence import Evidence

T = TypeVar("T")
FORMAT = 2  # the latest; a book at the first revision of the rules stays at format 1
STREAM = "book"
TOPIC = "entry"
GENESIS = "0" * 64
LONGEST = 32 * 2**20  # bytes in one entry, so that a reader of exports can refuse more
Number = Annotated[int, Meta(gt=0, lt=2**53)]
_UNLISTED: dict[str, type[Command]] = {Init.verb: Init, **DRILL_STEPS}
_UNREADABLE = (DecodeError, KeyError, TypeError, ValueError, OverflowError, RecursionError)


class Damaged(StoreFault):
    """A stored entry fails its own check."""

    def __init__(self, entry: int, why: str) -> None:
        super().__init__("book-is-damaged", f"entry {entry} {why}")
        self.entry = entry


class Correction(Struct, frozen=True):
    """Marks the entries of an append that changes history from `reach` on. They become known together, at `last`."""

    reach: datetime
    last: Number


class Header(Struct, omit_defaults=True, gc=False):
    """The fields as they are stored, in their order. `replaces` is the entry that this one voids or restates.

    `slot` is that of a restatement: the place of the entry first recorded, among those of the same `at`.
    `release` wrote the entry, and decided it under `revision` of the rules.
    """

    format: int
    number: int
    prev: str
    at: datetime
    recorded: datetime
    actor: str
    ref: str
    approver: str = ""
    replaces: Number | None = None
    slot: Number | None = None
    correction: Correction | None = None
    release: str = FIRST_RELEASE
    revision: int = FIRST_REVISION
    evidence: Evidence | None = None
    drill: DrillMark | None = None


class _Verb(Struct, gc=False):
    command: str


class _Stored(Header, kw_only=True, gc=False):
    command: _Verb
    events: Raw


class _Body(Struct, gc=False):
    command: Raw
    events: Raw


def _plain(value: object) -> Any:
    """What msgspec does not know: a rulebook, and subclasses of date and datetime."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_defaults=True)
    if isinstance(value, date):
        return to_jsonable_python(value)
    raise TypeError(f"a book cannot hold {value!r}")


def decoder(kind: type[T]) -> Callable[[Any], T]:
    return json.Decoder(kind, dec_hook=restored).decode


encode = json.Encoder(enc_hook=_plain).encode
_decode = decoder(_Stored)
_decode_header = decoder(Header)
_decode_object: Callable[[bytes], dict[str, Any]] = json.Decoder().decode
_decode_body = decoder(_Body)
_decode_events: Callable[[bytes | Raw], list[Event]] = decoder(list[reduce(or_, EVENTS.values())])  # type: ignore[arg-type, misc]


class Entry:
    """A recorded command and the events decided from it. Both are read from the bytes when first asked for."""

    __slots__ = (
        *("_command", "_data", "_events", "actor", "approver", "at", "correction", "hash", "number", "prev", "raw"),
        *("drill", "evidence", "format", "recorded", "ref", "release", "replaces", "revision", "slot", "verb"),
    )

    def __init__(self, raw: bytes, header: Header, verb: str, events: Raw | None = None) -> None:
        self.raw = raw
        self.hash = sha256(raw).hexdigest()
        self.verb = verb
        self.number = header.number
        self.prev = header.prev
        self.ref = header.ref
        self.at = header.at
        self.recorded = header.recorded
        self.actor = header.actor
        self.approver = header.approver
        self.slot = header.slot or header.number
        self.replaces = header.replaces
        self.correction = header.correction
        self.format = header.format
        self.release = header.release
        self.revision = header.revision
        self.evidence = header.evidence
        self.drill = header.drill
        self._command: Command | None = None
        self._data: dict[str, Any] | None = None
        self._events: list[Event] | Raw | None = events

    def __repr__(self) -> str:
        return f"<Entry {self.number} {self.verb} {self.ref}>"

    @property
    def data(self) -> dict[str, Any]:
        """The stored JSON object."""
        if self._data is None:
            self._data = self._parsed()
        return self._data

    @property
    def stored_command(self) -> Any:
        """That part of `data` alone, which is much quicker where an entry has an event for every member."""
        return _decode_object(bytes(_decode_body(self.raw).command))

    def _parsed(self) -> dict[str, Any]:
        try:
            return _decode_object(self.raw)
        except _UNREADABLE:
            raise Damaged(self.number, "is not a well-formed entry") from None

    @property
    def command(self) -> Command:
        if self._command is None:
            fields = self._parsed()["command"]
            del fields["command"]
            try:
                self._command = restored(command_named(self.verb), fields)
            except (KeyError, ValueError):
                raise self.misfit(f"holds a command that this release cannot read: {self.verb}") from None
        return self._command

    @property
    def events(self) -> Sequence[Event]:
        if not isinstance(events := self._events, list):
            try:
                events = self._events = _decode_events(events or _decode(self.raw).events)
            except _UNREADABLE:
                raise self.misfit("holds an event that this release cannot read") from None
        return events

    def misfit(self, why: str) -> StoreFault:
        """What this release cannot make sense of is damage, unless a later release wrote it."""
        return _from_a_newer_release(self.number, self.release) if is_later(self.release) else Damaged(self.number, why)


def command_named(verb: str) -> type[Command]:
    return COMMANDS.get(verb) or _UNLISTED[verb]


def format_at(revision: int) -> int:
    """The format of the entries that are added to a book which has reached this revision of the rules."""
    return 1 if revision == FIRST_REVISION else FORMAT


def written(events: Sequence[Event]) -> tuple[bytes, list[Event]]:
    """Events as an entry holds them, and as they read back: that checks their types, and is what a replay will see."""
    stored = encode(events)
    return stored, _decode_events(stored)


def seal(header: Header, verb: str, command: bytes, events: bytes) -> Entry:
    """`command` is its JSON, and `events` are `written`."""
    return Entry(b'%b,"command":%b,"events":%b}' % (encode(header)[:-1], command, events), header, verb)


def resealed(entry: Entry, **changes: object) -> Entry:
    """A new entry with these changes to the header, and the very bytes of this one's command and events."""
    body = _decode_body(entry.raw)
    return seal(replace(_decode_header(entry.raw), **changes), entry.verb, bytes(body.command), bytes(body.events))


def entry_sealed_as(raw: bytes) -> Entry:
    """An entry that this process has sealed itself, and so needs no check."""
    stored = _decode(raw)
    return Entry(raw, stored, stored.command.command, stored.events)


def read_entry(raw: bytes | str, number: int) -> Entry:
    """The entry that should be numbered `number`."""
    try:
        stored = _decode(raw := raw.encode() if isinstance(raw, str) else raw)
    except _UNREADABLE:
        raise _unreadable(raw, number) from None
    if stored.correction:
        sound = stored.correction.reach.tzinfo is UTC
    else:
        sound = stored.slot is None and stored.replaces is None
    if stored.drill:
        sound &= stored.drill.began.tzinfo is (stored.drill.real or stored.drill.began).tzinfo is UTC
    known = 1 <= stored.format <= FORMAT and FIRST_REVISION <= stored.revision <= LATEST_REVISION
    if not (sound and known and stored.at.tzinfo is stored.recorded.tzinfo is UTC):
        raise _unreadable(raw, number)
    if stored.number != number:
        raise Damaged(number, f"is missing: entry {stored.number} stands in its place")
    return Entry(raw, stored, stored.command.command, stored.events)


def _unreadable(raw: bytes | str, number: int) -> StoreFault:
    with suppress(*_UNREADABLE, AttributeError):
        stored = json.decode(raw)
        release = stored.get("release", "")
        if stored["format"] > FORMAT or stored.get("revision", FIRST_REVISION) > LATEST_REVISION or is_later(release):
            return _from_a_newer_release(number, release)
    return Damaged(number, "is not a well-formed entry")


def _from_a_newer_release(number: int, release: str) -> StoreFault:
    writer = f"release {release}" if is_later(release) else "a later release"
    message = f"entry {number} was written by {writer}, and this is {RELEASE}; upgrade Default Ledger to read it"
    return StoreFault("book-is-from-a-newer-release", message)
