"""Everything that can be asked of a book. Each class is a CLI verb, a journal row, an API body and a web form."""

from ledger.commands.base import COMMANDS, Command
from ledger.topics import import_topics

__all__ = ["COMMANDS", "Command"]

import_topics(__name__)
