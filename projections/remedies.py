"""The command that deals with a finding or takes a step, with as many of its fields as the book can fill in."""

import shlex
from collections.abc import Mapping
from typing import NamedTuple

from ledger.commands import Command
from ledger.commands.paying import cells_paying
from ledger.money import to_decimal
from ledger.records.obligations import Obligation
from ledger.revising import FIRST_REVISION
from ledger.state import State


class Remedy(NamedTuple):
    """`verb` is one of `dfl`: mostly a command, and otherwise one that reads a file, sends notices or shows a view."""

    verb: str
    fields: Mapping[str, str]

    def command_line(self) -> str:
        """As it is typed after `dfl`."""
        options = (word for name, value in self.fields.items() for word in (f"--{name.replace('_', '-')}", value))
        return shlex.join([*self.verb.split(), *options])


COLLECTIONS = Remedy("collections", {})
IMPORT = Remedy("import", {})


def remedy(command: type[Command], **fields: object) -> Remedy:
    return Remedy(command.verb, {name: str(value) for name, value in fields.items() if value})


def payment_of(state: State, owed: Obligation) -> Remedy:
    """The command that pays all that is left of an obligation."""
    release = next((each.ref for each in state.releases.values() if each.obligation == owed.id), "")
    quoted = owed.id if state.revision > FIRST_REVISION else ""
    cells = cells_paying(owed, to_decimal(owed.outstanding, owed.currency), release or quoted)
    verb = str(cells.pop("command"))
    return Remedy(verb, {name: str(value) for name, value in cells.items() if value})
