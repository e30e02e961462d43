import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from ledger.commands.banking import BankCode
from ledger.commands.base import Command
from ledger.commands.membership import GROUP
from ledger.events.parties import DETAILS
from ledger.values import Name, Text

# The plain form of an address, without quoting or comments, so that it is safe in a header and an envelope.
_ATOM = r"[A-Za-z0-9!#$%&'*+/?^_`{|}~-]+"
_LABEL = r"[A-Za-z0-9]([A-Za-z0-9-]*[A-Za-z0-9])?"
_MAILBOX = re.compile(rf"{_ATOM}(\.{_ATOM})*@{_LABEL}(\.{_LABEL})+")
_LONGEST_MAILBOX = 254


def _items(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, re.split(r"[,;\s]+", text))))


def is_mailbox(text: str) -> bool:
    return len(text) <= _LONGEST_MAILBOX and bool(_MAILBOX.fullmatch(text))


def _mailboxes(text: str) -> str:
    found = _items(text)
    if not found or not all(map(is_mailbox, found)):
        raise ValueError("write an address such as treasury@example.com, or several with commas between them")
    return ", ".join(found)


def _details(text: str) -> str:
    found = _items(text.lower())
    if not found or not set(found) <= set(DETAILS):
        raise ValueError(f"write one or more of {', '.join(DETAILS)}")
    return ", ".join(found)


class Describe(Command, group=GROUP, example="--member A --name 'Aurora Kraft AB' --email treasury@aurora.example"):
    """Record who a party is, from this time on. A detail that is left out stays as it is."""

    member: Name = Field(description="The member, or HOUSE for the house itself")
    name: Name | None = Field(None, description="Its legal name")
    lei: BankCode | None = Field(None, description="Its legal entity identifier")
    # On the class, `group` is the heading in the help, as for every command.
    group: Name | None = Field(None, description="Its group of companies")  # type: ignore[assignment, misc]
    email: Annotated[Text, AfterValidator(_mailboxes)] | None = Field(
        None, description="Where its notices go, with commas between addresses. The house's is their sender"
    )
    address: Text | None = Field(None, description="Its postal address, with commas between the lines")
    contact: Name | None = Field(None, description="The person or desk to deal with")
    phone: Name | None = Field(None, description="The contact's telephone number")
    signatory: Name | None = Field(None, description="For HOUSE: who signs its notices, with a title after a comma")
    clear: Annotated[Name, AfterValidator(_details)] | None = Field(
        None, description="Details to remove, with commas between them, such as group"
    )

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.changes():
            raise ValueError(f"give at least one of {', '.join(DETAILS)} or clear")
        if both := [detail for detail in self._cleared() if getattr(self, detail)]:
            raise ValueError(f"{both[0]} is both given and cleared")
        return self

    def changes(self) -> dict[str, str]:
        """The new value of each detail that it speaks of. One that is removed is empty."""
        given = {detail: value for detail in DETAILS if (value := getattr(self, detail))}
        return given | dict.fromkeys(self._cleared(), "")

    def _cleared(self) -> list[str]:
        return _items(self.clear or "")
