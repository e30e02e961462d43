"""Folding events into the records. `evolve` changes a privately owned state in place, and decides nothing."""

from ledger.records.fund import State
from ledger.state.evolution import evolve
from ledger.topics import import_topics

__all__ = ["State", "evolve"]

import_topics(__name__)
