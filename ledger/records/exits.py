"""Members' notices to leave."""

from dataclasses import dataclass, field
from datetime import date, datetime

from ledger.keys import ByService, Party


@dataclass(slots=True)
class Exit:
    """One member's notice, and how far it has been repaid."""

    ref: str
    notified: date
    edition: int  # an amendment moves no deadline of a notice already given
    answer_by: date | None = None
    confirmed: datetime | None = None  # when the confirmation has it take effect
    successor: Party = ""
    due: ByService[date] = field(default_factory=dict)  # the release day, fixed by the first repayment
    paid: ByService[int] = field(default_factory=dict)
