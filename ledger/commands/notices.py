from typing import Annotated

from pydantic import AwareDatetime, Field

from ledger.commands.base import Command, Member, Reason
from ledger.events.notices import DeliveryOutcome
from ledger.values import Lower, Name, Text, Word

GROUP = "Notices"
_EXAMPLE = (
    f"--member A --kind guarantee --sha256 {'5e' * 32} --known-entry 18 "
    "--position-at 2025-03-04T09:30+01:00 --dated 2025-03-04T09:30+01:00"
)


class RecordNotice(Command, group=GROUP, example=_EXAMPLE, moves_money=False):
    """Record that a notice was issued, with its file's hash.

    `dfl issue-notices` does this for each that it writes.
    """

    member: Member
    kind: Word = Field(description="The kind of notice")
    sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$"), Lower] = Field(description="The hash of its file")
    known_entry: int = Field(ge=1, le=10**15, description="The last entry that was known when it was written")
    position_at: AwareDatetime = Field(description="The instant of its figures")
    dated: AwareDatetime = Field(description="The instant of its date, names and bank accounts")
    since: AwareDatetime | None = Field(None, description="The start of the period that it covers")
    about: int | None = Field(None, ge=1, le=10**15, description="The latest entry that it tells of")


class RecordDelivery(
    Command, group=GROUP, example="--target notice-guarantee-A-1 --outcome sent --to courier", moves_money=False
):
    """Record what became of an issued notice.

    `dfl send-notices` does this for each that it mails.
    """

    target: Name = Field(description="The notice's reference")
    outcome: Annotated[DeliveryOutcome, Lower] = Field(description="One that failed is tried again")
    to: Text | None = Field(None, description="Where or how it went")
    reason: Reason = None
