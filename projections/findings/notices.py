"""Notices that have been issued, and that their members may not have."""

from collections import Counter
from collections.abc import Iterator

from ledger.commands import RecordDelivery
from ledger.phrases import counted
from ledger.state import State
from projections.findings.finding import Finding, found
from projections.remedies import Remedy, remedy

_TROUBLES = {"sending": "may or may not have been sent", "failed": "could not be sent"}
_SEND = Remedy("send-notices", {})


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
