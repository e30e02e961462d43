"""Members' initial margin."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ledger.events.margins import MarginRecorded
from ledger.state.evolution import evolves

if TYPE_CHECKING:
    from ledger.state.fund import State


@dataclass(slots=True)
class Margins:
    last: dict[str, dict[str, dict[str, int]]] = field(default_factory=dict)  # by service, party and account

    def latest(self, party: str, service: str) -> int | None:
        """The party's latest margin over all its accounts, or None if none was ever recorded."""
        accounts = self.last.get(service, {}).get(party)
        return sum(accounts.values()) if accounts else None


@evolves(MarginRecorded)
def _recorded(state: State, event: MarginRecorded) -> None:
    state.margins.last.setdefault(event.service, {}).setdefault(event.party, {})[event.account] = event.amount
