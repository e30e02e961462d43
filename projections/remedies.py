"""The command that deals with a finding or takes a step, with as many of its fields as the book can fill in."""

import shlex
from collections.abc import Mapping
from typing import NamedTuple

from ledger.commands import Command


class Remedy(NamedTuple):
    verb: str
    fields: Mapping[str, str]

    def command_line(self) -> str:
        """As it is typed after `dfl`."""
        options = (word for name, value in self.fields.items() for word in (f"--{name.replace('_', '-')}", value))
        return shlex.join([*self.verb.split(), *options])


def remedy(command: type[Command], **fields: object) -> Remedy:
    return Remedy(command.verb, {name: str(value) for name, value in fields.items() if value})
