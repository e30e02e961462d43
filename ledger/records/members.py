"""Who takes part in the fund."""

from dataclasses import dataclass, field
from datetime import date

from ledger.keys import ByService, Party


@dataclass(slots=True)
class Member:
    """A participant. `funder` is the party that contributes for it, and is empty if nobody does."""

    name: Party
    funder: Party
    category: str = ""
    sponsor: Party = ""
    separate: bool = False
    admitted: ByService[date] = field(default_factory=dict)
    parts: ByService[int] = field(default_factory=dict)  # what its funder contributes for it
    adjustments: ByService[int] = field(default_factory=dict)  # added to each calculation
    successor: Party = ""  # the member that it has merged into
