"""Choosing the occasions and payments that one member's notice covers."""

from collections.abc import Iterator
from datetime import datetime

from ledger.events.obligations import ObligationRaised
from ledger.events.opening import ObligationBroughtForward
from projections.notices.filling import FILLERS, requirements
from projections.notices.letters import letter_to
from projections.notices.matter import Matter
from projections.notices.revaluations import revaluations_summed
from projections.notices.walk import NoticeOccasion, Walk
from projections.statements import StatementLine, statements


def matter_of(
    walk: Walk, member: str, since: datetime | None = None, lines: list[StatementLine] | None = None
) -> Matter | None:
    """The member's occasions from `since` on, or None if there are none. Without it, those of the last day that had
    any, and earlier ones on which money is still owed. A requirement is always the latest of each service.
    `lines` are those of its statement, if they are at hand.
    """
    if member not in walk.history.state.members:
        return None
    owed = walk.rows.get(("obligations", member), [])
    letter = letter_to(walk.dated.state, member, owed)
    matter = Matter(walk.kind, member, letter, balances=walk.rows.get(("balances", member), []))
    past = walk.occasions.get(member, [])
    if walk.kind == "statement":
        matter.payments = [row for row in owed if row.outstanding]
        matter.holdings = walk.own_rows(member)
        lines = statements(walk.history, [member], since)[member] if lines is None else lines
        matter.lines = list(revaluations_summed(lines))
        return matter if matter.lines else None
    if walk.kind == "confirmation":
        matter.confirmation = walk.confirmations(since).get(member)
        return matter if matter.confirmation else None
    if walk.in_place_of(member) != member:
        return None
    if walk.kind == "requirement":
        requirements(walk, matter, past, owed, since)
        return matter if matter.occasions else None
    unpaid = {row.reference for row in owed if row.outstanding}
    covered = [
        each
        for each in past
        if (each.at >= since if since else each.at.date() == past[-1].at.date())
        or (not since and unpaid & _references(walk, [each]))
    ]
    if not covered:
        return None
    matter.occasions = {each.entry.number: each.at for each in covered}
    matter.restated = any(each.entry.replaces for each in covered)
    references = _references(walk, covered)
    matter.payments = [row for row in owed if row.reference in references and (row.amount or row.status != "cancelled")]
    if not (matter.payments or walk.about.topics):  # a lower requirement has taken the place of a deficit
        return None
    FILLERS[walk.kind](walk, matter, covered, past)
    if walk.kind == "release" and not (matter.releases or matter.payments):  # a leaver that has nothing left
        return None
    return matter


def matters_of(walk: Walk, since: datetime | None = None) -> Iterator[Matter]:
    """The matter of each member who has one, in order of name."""
    members = sorted(walk.history.state.members)
    lines = statements(walk.history, members, since) if walk.kind == "statement" else {}
    return filter(None, (matter_of(walk, member, since, lines.get(member)) for member in members))


def _references(walk: Walk, occasions: list[NoticeOccasion]) -> set[str]:
    events = (event for each in occasions for event in each.events)
    raised = (event for event in events if isinstance(event, ObligationRaised | ObligationBroughtForward))
    return {event.id for event in raised if event.kind in walk.about.payments}
