"""Notices that have been issued, and that their members may not have."""

from collections import Counter
from collections.abc import Iterator

from ledger.state import State
from projections.findings.finding import Finding, found

_TROUBLES = {"sending": "may or may not have been sent", "failed": "could not be sent"}


def unsent(state: State) -> Iterator[Finding]:
    untried = Counter[str]()
    for reference, notice in state.waiting_notices.items():
        if notice.outcome:
            yield found("alert", "notices", f"{reference} {_TROUBLES[notice.outcome]}", "", party=notice.party)
        else:
            untried[notice.kind] += 1
    for kind, count in untried.items():
        yield found("today", "notices", f"{kind}: {count:,} issued and not yet sent", "")
