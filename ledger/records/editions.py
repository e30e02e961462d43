"""The rulebook as it stood, or will stand, from each date."""

from dataclasses import dataclass, field
from datetime import datetime

from ledger.rulebook.schema import Rulebook


@dataclass(slots=True)
class Edition:
    """The whole rulebook from one instant on. `settings` are the amendments that made it."""

    effective: datetime
    rulebook: Rulebook
    settings: dict[str, str] = field(default_factory=dict)
