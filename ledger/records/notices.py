"""Notices that have been issued, until they are sent or withdrawn."""

from dataclasses import dataclass

from ledger.keys import Party


@dataclass(slots=True)
class WaitingNotice:
    """`outcome` is that of the last attempt to send it, and is empty before the first."""

    party: Party
    kind: str
    outcome: str = ""
