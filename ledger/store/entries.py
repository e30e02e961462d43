"""An entry is one line of JSON. Its hash is that of the stored bytes, never of an object written out again."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any, NamedTuple

from pydantic import ValidationError
from pydantic_core import from_json, to_json

from ledger.commands import COMMANDS, Command
from ledger.commands.book import Init
from ledger.events import EVENTS, Event
from ledger.refusals import StoreFault

FORMAT = 1
STREAM = "book"
GENESIS = "0" * 64
LONGEST = 32 * 2**20  # bytes in one entry, so that a reader of exports can refuse more


class Damaged(StoreFault):
    """A stored entry fails its own check."""

    def __init__(self, entry: int, why: str) -> None:
        super().__init__("book-is-damaged", f"entry {entry} {why}")
        self.entry = entry


class Correction(NamedTuple):
    """Marks the entries of an append that changes history from `reach` on. They become known together, at `last`."""

    reach: datetime
    last: int


class Header(NamedTuple):
    """`slot` is the entry's place among those of the same `at`: its own number, or that of the entry it restates.

    `replaces` is the entry that this one voids or restates.
    """

    number: int
    prev: str
    at: datetime
    recorded: datetime
    actor: str
    ref: str
    verb: str
    slot: int
    approver: str = ""
    replaces: int | None = None
    correction: Correction | None = None


class Entry:
    """A recorded command and the events decided from it. Both are read from the bytes when first asked for."""

    __slots__ = ("_data", "_events", "hash", "raw", *Header._fields)
    number: int
    prev: str
    at: datetime
    recorded: datetime
    actor: str
    ref: str
    verb: str
    slot: int
    approver: str
    replaces: int | None
    correction: Correction | None

    def __init__(self, raw: bytes, header: Iterable[Any], data: dict[str, Any] | None = None) -> None:
        self.raw, self.hash, self._data = raw, sha256(raw).hexdigest(), data
        self._events: list[Event] | None = None
        (
            self.number,
            self.prev,
            self.at,
            self.recorded,
            self.actor,
            self.ref,
            self.verb,
            self.slot,
            self.approver,
            self.replaces,
            self.correction,
        ) = header

    def __repr__(self) -> str:
        return f"<Entry {self.number} {self.verb} {self.ref}>"

    @property
    def data(self) -> dict[str, Any]:
        """The stored JSON object."""
        if self._data is None:
            self._data = from_json(self.raw)
        return self._data

    @property
    def command(self) -> Command:
        fields = {name: value for name, value in self.data["command"].items() if name != "command"}
        try:
            return (Init if self.verb == Init.verb else COMMANDS[self.verb]).model_validate(fields)
        except (KeyError, ValidationError):
            raise Damaged(self.number, f"holds a command that this release cannot read: {self.verb}") from None

    @property
    def events(self) -> Sequence[Event]:
        if self._events is None:
            try:
                self._events = [_event(dict(content)) for content in self.data["events"]]
            except (KeyError, TypeError, ValueError):
                raise Damaged(self.number, "holds an event that this release cannot read") from None
        return self._events


def _event(content: dict[str, Any]) -> Event:
    event: Event = EVENTS[content.pop("event")].__pydantic_validator__.validate_python(content)
    return event


def body(command: dict[str, Any], events: list[dict[str, Any]]) -> bytes:
    return to_json({"command": command, "events": events})


def seal(header: Header, content: bytes) -> Entry:
    """An entry from its header and `body`."""
    fields: dict[str, Any] = {
        "format": FORMAT,
        "number": header.number,
        "prev": header.prev,
        "at": header.at,
        "recorded": header.recorded,
        "actor": header.actor,
        "ref": header.ref,
    }
    if header.approver:
        fields["approver"] = header.approver
    if header.replaces:
        fields["replaces"] = header.replaces
    if header.slot != header.number:
        fields["slot"] = header.slot
    if header.correction:
        fields["correction"] = header.correction._asdict()
    return Entry(to_json(fields)[:-1] + b"," + content[1:], header)


def read_entry(raw: bytes, number: int) -> Entry:
    """The entry that should be numbered `number`."""
    try:
        data = from_json(raw)
        if data["format"] != FORMAT:
            if data["format"] < FORMAT:
                raise ValueError(data["format"])
            message = f"entry {number} has format {data['format']}, and this release reads up to {FORMAT}; upgrade it"
            raise StoreFault("book-is-from-a-newer-release", message)
        if data["number"] != number:
            raise Damaged(number, f"is missing: entry {int(data['number'])} stands in its place")
        at, recorded = datetime.fromisoformat(data["at"]), datetime.fromisoformat(data["recorded"])
        prev, actor, ref, verb = data["prev"], data["actor"], data["ref"], data["command"]["command"]
        slot, replaces, approver = number, None, data.get("approver", "")
        texts = type(prev) is type(actor) is type(ref) is type(verb) is type(approver) is str
        if not (texts and at.tzinfo is recorded.tzinfo is UTC and type(data["events"]) is list):
            raise ValueError(number)
        if (correction := data.get("correction")) is not None:
            correction = Correction(datetime.fromisoformat(correction["reach"]), correction["last"])
            slot, replaces = data.get("slot", number), data.get("replaces")
            numbers = (slot, correction.last, number if replaces is None else replaces)
            if correction.reach.tzinfo is not UTC or not all(type(n) is int and 0 < n < 2**53 for n in numbers):
                raise ValueError(number)
        elif "slot" in data or "replaces" in data:
            raise ValueError(number)
        header = (number, prev, at, recorded, actor, ref, verb, slot, approver, replaces, correction)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise Damaged(number, "is not a well-formed entry") from None
    return Entry(raw, header, data)
