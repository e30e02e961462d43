"""The details of members and of the house."""

from dataclasses import replace
from typing import Any

from ledger.derived.parties import details_of
from ledger.events.parties import PartyDescribed
from ledger.records.fund import State
from ledger.state.evolution import evolves


@evolves(PartyDescribed)
def _described(state: State, event: PartyDescribed) -> None:
    before = details_of(state, event.party)
    changes: dict[str, Any] = event.changes()
    if event.name is not None:
        names = dict.fromkeys((*before.former_names, before.name))
        changes["former_names"] = tuple(name for name in names if name and name != event.name)
    state.details[event.party] = replace(before, **changes)
