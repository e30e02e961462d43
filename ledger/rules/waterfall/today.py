"""What a round that is run again takes from the present, and not from the day on which it was opened."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from ledger.derived.calls import allocated, recovered_uncalled, requested
from ledger.derived.interim import Periods
from ledger.derived.positions import capture
from ledger.keys import ByParty, LayerOfDefault, Party, ServiceName
from ledger.records.fund import State
from ledger.records.positions import Position


@dataclass(frozen=True)
class Today:
    """The fund as it stands when the waterfall is run."""

    position: Position
    periods: Periods
    requested: Mapping[LayerOfDefault, ByParty[int]]
    recovered: Mapping[LayerOfDefault, ByParty[int]]  # of each share, before it was requested
    calling: ServiceName = ""  # the service in which all that is allocated is about to be requested
    calls_stand: bool = False  # a tool of last resort takes all that is allocated as requested, and adds nothing
    at_most: Mapping[LayerOfDefault, ByParty[int]] = field(default_factory=dict)  # shares that may not grow

    @classmethod
    def of(cls, state: State, calling: ServiceName = "") -> Self:
        return cls(capture(state), state.periods, requested(state), recovered_uncalled(state), calling)

    @classmethod
    def in_last_resort(cls, state: State) -> Self:
        return cls(capture(state), state.periods, allocated(state), recovered_uncalled(state), calls_stand=True)

    @classmethod
    def writing_off(cls, state: State, party: Party) -> Self:
        """What the party's cap would now allow needs a call of its own, and is not netted against the write-off."""
        at_most = {key: {party: amounts.get(party, 0)} for key, amounts in allocated(state).items()}
        return cls(capture(state), state.periods, requested(state), recovered_uncalled(state), at_most=at_most)
