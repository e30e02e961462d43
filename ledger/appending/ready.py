"""A row on its way into the book: first as it was given, and then with its time and reference."""

from datetime import datetime
from typing import Any, Self, TypeVar

from msgspec import Struct, json

from ledger.commands import Command
from ledger.commands.rows import Row
from ledger.restoring import restored
from ledger.store.entries import command_named
from ledger.store.spools import ItemForm, form_of

DERIVED = "row-"  # begins the reference of a row that was given none


class StoredRow(Struct, gc=False, array_like=True):
    """`content` is the command as stored. A row that has been in a spool reads its command from that, if asked."""

    verb: str
    content: bytes
    parsed: Any  # the command, or None

    @property
    def command(self) -> Command:
        command: Command | None = self.parsed
        if command is None:
            fields = json.decode(self.content)
            command = self.parsed = restored(command_named(fields.pop("command")), fields)
        return command


class GivenRow(StoredRow, gc=False):
    """A `Row` in the form in which it can be spooled."""

    at: Any  # as a `Row` has it
    ref: str | None
    source: str

    @classmethod
    def of(cls, row: Row) -> Self:
        command = row.command
        return cls(command.verb, command.stored(), command, row.at, row.ref, row.source)


class ReadyRow(StoredRow, gc=False):
    """`place` is its place in the input. `timed` and `named` say that it came with a time, and with a ref."""

    at: datetime
    ref: str
    source: str = ""
    place: int = 0
    timed: bool = True
    named: bool = False


R = TypeVar("R", bound=StoredRow)


def form_of_rows(kind: type[R]) -> ItemForm[R]:
    plain = form_of(kind)

    def pack(row: R) -> bytes:
        row.parsed = None
        return plain.pack(row)

    return ItemForm(pack, plain.unpack)


READY_ROWS = form_of_rows(ReadyRow)
