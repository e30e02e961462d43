"""A row that has been given its time and reference."""

from datetime import datetime

from msgspec import Struct

from ledger.commands import Command

DERIVED = "row-"  # begins the reference of a row that was given none


class ReadyRow(Struct, gc=False):
    """`content` is the command as stored, and `place` its place in the input. `named` says that it came with a ref."""

    command: Command
    content: bytes
    at: datetime
    ref: str
    source: str = ""
    place: int = 0
    timed: bool = True
    named: bool = False
