"""The write side of Default Ledger.

The names below, the classes in `ledger.commands`, and `projections.view` are the public API.
"""

from ledger.book import Book
from ledger.commands.rows import Row, parse_row
from ledger.history import History
from ledger.papers import Attachment, Papers
from ledger.receipts import Receipt
from ledger.refusals import Refusal, StoreFault
from ledger.store.entries import Entry
from ledger.topics import LAYERS, import_topics

__all__ = ["Attachment", "Book", "Entry", "History", "Papers", "Receipt", "Refusal", "Row", "StoreFault", "parse_row"]

import_topics(LAYERS)  # no rulebook can be read without them
