"""Gathering the matter of any kind of notice, for one member or for all."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from projections.notices.covering import blank_matter, matter_of_events
from projections.notices.matter import RETRACTION, Matter
from projections.notices.retracting import retractions
from projections.notices.revaluations import revaluations_summed
from projections.notices.walk import Walk
from projections.statements import statements


def matter_of(walk: Walk, member: str, since: datetime | None = None) -> Matter | None:
    """None if there is nothing to tell the member."""
    return next(_matters(walk, [member], since), None) if member in walk.history.state.members else None


def matters_of(walk: Walk, since: datetime | None = None) -> Iterator[Matter]:
    """The matter of each member who has one, in order of name."""
    return _matters(walk, sorted(walk.history.state.members), since)


def _matters(walk: Walk, members: Sequence[str], since: datetime | None) -> Iterator[Matter]:
    if walk.kind == "statement":
        return _statements(walk, members, since)
    if walk.kind == "confirmation":
        return _confirmations(walk, members, since)
    if walk.kind == RETRACTION:
        return retractions(walk, members, since)
    return filter(None, (matter_of_events(walk, member, since) for member in members))


def _statements(walk: Walk, members: Sequence[str], since: datetime | None) -> Iterator[Matter]:
    lines = statements(walk.history, members, since)
    for member in members:
        matter = blank_matter(walk, member)
        matter.payments = [row for row in walk.obligations(member) if row.outstanding]
        matter.holdings = walk.own_rows(member)
        matter.lines = list(revaluations_summed(lines[member]))
        if matter.lines:
            yield matter


def _confirmations(walk: Walk, members: Sequence[str], since: datetime | None) -> Iterator[Matter]:
    confirmations = walk.confirmations(since)
    for member in filter(confirmations.__contains__, members):
        matter = blank_matter(walk, member)
        matter.confirmation = confirmations[member]
        yield matter
