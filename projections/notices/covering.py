"""Choosing the occasions and payments that one member's notice of an event covers."""

from datetime import datetime

from ledger.events.obligations import ObligationRaised
from ledger.events.opening import ObligationBroughtForward
from projections.notices.filling import FILLERS, requirements
from projections.notices.issued import first_known_entry
from projections.notices.letters import letter_to
from projections.notices.matter import Matter
from projections.notices.walk import NoticeOccasion, Walk


def blank_matter(walk: Walk, member: str) -> Matter:
    """What every kind of notice has: the letter's particulars, and the member's balances."""
    letter = letter_to(walk.dated.state, member, walk.obligations(member))
    return Matter(walk.kind, member, letter, balances=walk.rows("balances", member))


def matter_of_events(walk: Walk, member: str, since: datetime | None) -> Matter | None:
    """The member's occasions from `since` on, or None if there are none. Without it, those of the last day that had
    any, and earlier ones that are untold or on which money is still owed. A requirement is always the latest of each
    service.
    """
    past = walk.occasions.get(member)
    if not past or walk.in_place_of(member) != member:
        return None
    matter = blank_matter(walk, member)
    owed = walk.obligations(member)
    if walk.kind == "requirement":
        requirements(walk, matter, past, owed, since)
        return matter if matter.occasions else None
    covered = [each for each in past if each.at >= since] if since else _current(walk, member, past)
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


def _current(walk: Walk, member: str, past: list[NoticeOccasion]) -> list[NoticeOccasion]:
    last_day = past[-1].at.date()
    unpaid = {row.reference for row in walk.obligations(member) if row.outstanding}
    told = _told_up_to(walk, member, max(each.entry.number for each in past))
    return [
        each
        for each in past
        if each.at.date() == last_day or each.entry.number > told or unpaid & _references(walk, [each])
    ]


def _told_up_to(walk: Walk, member: str, latest: int) -> int:
    """The entry after which the member is still to be told. Until a kind is first issued, nothing counts as untold.

    A notice of the `latest` occasion is passed over, so that one which is issued again covers the same.
    """
    begun = first_known_entry(walk.issued)
    if begun is None:
        return latest
    own = (notice.event.about for notice in walk.issued if notice.stands and notice.event.party == member)
    return max([begun, *(about for about in own if about < latest)])


def _references(walk: Walk, occasions: list[NoticeOccasion]) -> set[str]:
    events = (event for each in occasions for event in each.events)
    raised = (event for event in events if isinstance(event, ObligationRaised | ObligationBroughtForward))
    return {event.id for event in raised if event.kind in walk.about.payments}
