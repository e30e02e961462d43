"""Notices that have been issued, and that their members may not have, or that no longer hold."""

from collections import Counter
from collections.abc import Iterator

from ledger import History, Refusal
from ledger.commands import RecordDelivery
from ledger.phrases import counted
from ledger.state import State
from projections.findings.finding import Finding, found
from projections.notices.matter import RETRACTION
from projections.notices.retracting import members_due_a_retraction
from projections.remedies import Remedy, remedy

_TROUBLES = {"sending": "may or may not have been sent", "failed": "could not be sent"}
_SEND = Remedy("send-notices", {})
RETRACT = Remedy(f"issue-notices {RETRACTION}", {})


def unsent(state: State) -> Iterator[Finding]:
    untried = Counter[str]()
    for reference, notice in state.waiting_notices.items():
        if notice.outcome:
            ways = (_SEND, remedy(RecordDelivery, target=reference))
            yield found("alert", "notices", f"{reference} {_TROUBLES[notice.outcome]}", "", ways, party=notice.party)
        else:
            untried[notice.kind] += 1
    for kind, count in untried.items():
        yield found("today", "notices", f"{counted(count, f'{kind} notice')} issued and not yet sent", "", (_SEND,))


def retractions(history: History) -> Iterator[Finding]:
    """A member may act on what it was told, so this is an alert."""
    try:
        members = members_due_a_retraction(history)
    except Refusal as refusal:  # the other findings must still be shown
        doubt = f"whether a retraction is due cannot be told: {refusal.message}"
        yield found("alert", "notices", doubt, "", (RETRACT,))
        return
    for member in members:
        yield found("alert", "notices", "a notice no longer holds; issue a retraction", "", (RETRACT,), party=member)
