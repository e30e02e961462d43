"""Commands about the book itself."""

from pydantic import AwareDatetime, Field

from ledger.commands.base import Command, Reason
from ledger.revising import FIRST_REVISION
from ledger.rulebook.schema import Rulebook
from ledger.values import Day, Name, Text

GROUP = "Corrections and amendments"


class Init(Command):
    """Entry 1 of every book."""

    rulebook: Rulebook
    revision: int = FIRST_REVISION


class Upgrade(Command, group=GROUP, example="--dry-run"):
    """Move the book to the latest revision of the rules. With restate, its past is corrected too."""

    revision: int | None = Field(None, ge=FIRST_REVISION, le=1000, description="The revision. Default: the latest")


class Void(Command, group=GROUP, example="--target pay-0142 --reason 'belongs to another account' --restate"):
    """Withdraw a wrong entry, with effect from that entry's own time."""

    target: Name = Field(description="The entry's reference, or its number as #42")
    reason: Text = Field(description="Why it was wrong")


class Amend(Command, group=GROUP, example="--set 'interim.days=45; interim.max_days=120' --at 2027-01-01"):
    """Change rulebook parameters from a date, which may lie ahead. Earlier results and deadlines stay as they are."""

    set: Text = Field(description="KEY=VALUE, several parted by semicolons", json_schema_extra={"separator": "; "})
    reason: Reason = None
    effective: AwareDatetime | None = Field(
        None, description="When it comes into force, if later, such as 2027-01-01T00:00+01:00"
    )


class AddClosingDay(Command, group=GROUP, example="--day 2027-05-14", moves_money=False):
    """Close the house on a further day. Deadlines already recorded do not move."""

    day: Day = Field(description="The day")
    reason: Reason = None


class RemoveClosingDay(Command, group=GROUP, example="--day 2027-05-06", moves_money=False):
    """Open the house on a day that the calendar has closed. Deadlines already recorded do not move."""

    day: Day = Field(description="The day")
    reason: Reason = None
