"""Adding evidence to an entry that is already recorded, and erasing a file."""

from typing import Annotated

from pydantic import AfterValidator, Field

from ledger.commands.base import Command
from ledger.values import Lower, Name, Text

GROUP = "Evidence"


def _digits(text: str) -> str:
    if not 12 <= len(text) <= 64 or text.strip("0123456789abcdef"):
        raise ValueError("write the file's id or its SHA-256, as the view evidence shows them")
    return text


class Attach(Command, group=GROUP, example="--target pay-0142", moves_money=False):
    """Add a note or files to an entry that is already recorded. It changes no figure."""

    target: Name = Field(description="The entry's reference, or its number as #42")


class EraseFile(Command, group=GROUP, example="--file-id 9f86d081884c --reason 'it holds a copy of a passport'"):
    """Erase a file's content for good, wherever it is attached. Its name and hash stay in the chain."""

    file_id: Annotated[str, Lower, AfterValidator(_digits)] = Field(description="The file's id, or its SHA-256")
    reason: Text = Field(description="Why it is erased")
