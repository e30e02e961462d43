"""What the events add up to. `evolve` changes a privately owned state in place."""

from ledger.state.evolution import evolve
from ledger.state.fund import State
from ledger.topics import import_topics

__all__ = ["State", "evolve"]

import_topics(__name__)
