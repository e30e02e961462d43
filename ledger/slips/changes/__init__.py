"""What new rows change: each figure that they set, with its value before the first of them and after the last."""

from ledger.slips.changes.noting import Changes
from ledger.topics import import_topics

__all__ = ["Changes"]

import_topics(__name__)
