"""Taking back what a member was told of an entry that has since been voided, or restated so that it is spared.

A restated entry that still concerns the member needs no retraction, since a new notice of its own kind is then due.
"""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from functools import cache, lru_cache, partial
from typing import NamedTuple

from ledger import Entry, History
from ledger.commands import Void
from ledger.derived.parties import in_place_of
from ledger.events.notices import NoticeIssued
from ledger.keys import ByParty, Party
from projections.notices.covering import blank_matter, matter_of_events
from projections.notices.issued import notices_issued
from projections.notices.matter import KINDS, RETRACTION, Matter, RetractedEntry
from projections.notices.walk import NoticeBasis, Walk
from projections.undoing import debts_revived


class FalseNotice(NamedTuple):
    """A notice, one entry that it `told` of, and the `correction` by which that is no longer so."""

    notice: NoticeIssued
    told: Entry
    correction: Entry
    references: list[str]  # of the sums that it gave as unpaid


def retractions(walk: Walk, members: Sequence[Party], since: datetime | None) -> Iterator[Matter]:
    """Each takes back all that was corrected from `since` on, or else all that no earlier one has taken back."""
    finder = FalseNoticeFinder(walk.history)
    false = finder.by_member(members)
    for member in filter(false.__contains__, members):
        if since:
            own = [each for each in false[member] if each.correction.recorded >= since]
        else:
            # A retraction of the latest correction is passed over, so that it can be issued again.
            latest = max(each.correction.number for each in false[member])
            told_up_to = max((about for about in finder.retracted_up_to(member) if about < latest), default=0)
            own = [each for each in false[member] if each.correction.number > told_up_to]
        if own:
            yield _retraction(walk, member, own)


def members_due_a_retraction(history: History, kind: str = "") -> list[Party]:
    """Those with a notice, of this kind or any, that has become false, and that no retraction has taken back."""
    if not history.replacements():
        return []
    finder = FalseNoticeFinder(history, kind)
    return [
        member
        for member, false in finder.by_member(history.state.members).items()
        if max(each.correction.number for each in false) > max(finder.retracted_up_to(member), default=0)
    ]


def _retraction(walk: Walk, member: Party, false: Sequence[FalseNotice]) -> Matter:
    zone = walk.history.rulebook.zone
    owed = walk.obligations(member)
    still_there = {row.reference for row in owed}
    matter = blank_matter(walk, member)
    for notice, told, correction, references in false:
        matter.occasions[correction.number] = correction.recorded.astimezone(zone)
        movements = (movement for event in told.events for movement in event.movements())
        retracted = RetractedEntry(
            notice=notice.notice,
            kind=notice.kind,
            dated=notice.dated.astimezone(zone).date(),
            entry=told.number,
            day=told.at.astimezone(zone).date(),
            figures=[movement for movement in movements if walk.in_place_of(movement.party) == member],
            void_references=[reference for reference in references if reference not in still_there],
        )
        matter.retracted.append(retracted)
    revived = {debt.reference for each in false for debt in debts_revived(each.told)}
    matter.payments = [row for row in owed if row.reference in revived and row.outstanding]
    return matter


class FalseNoticeFinder:
    """The record of a notice names only the latest entry that it tells of, so the notice is worked out again."""

    def __init__(self, history: History, only_kind: str = "") -> None:
        self._history = history
        self._only_kind = only_kind
        self._standing = [each.event for each in notices_issued(history) if each.stands]
        self._replaced = history.replacements()
        self._entry = cache(history.numbered)
        self._walk_now = cache(partial(Walk, history))
        self._walk_then = lru_cache(1)(self._walk)

    def by_member(self, members: Collection[Party]) -> ByParty[list[FalseNotice]]:
        """A successor answers for the notices to a member that has merged into it."""
        found: ByParty[list[FalseNotice]] = {}
        for notice in self._standing:
            member = in_place_of(self._history.state, notice.party)
            if member in members and self._only_kind in ("", notice.kind):
                for false in self._in_notice(notice):
                    found.setdefault(member, []).append(false)
        return found

    def retracted_up_to(self, member: Party) -> list[int]:
        """For each retraction that the member has had, the latest correction that it tells of."""
        retractions = (notice for notice in self._standing if notice.kind == RETRACTION)
        return [each.about for each in retractions if in_place_of(self._history.state, each.party) == member]

    def _in_notice(self, notice: NoticeIssued) -> Iterator[FalseNotice]:
        if not self._may_be_false(notice):
            return
        then = matter_of_events(self._walk_then(NoticeBasis.of(notice)), notice.party, notice.since)
        if then is None:
            return
        references = [row.reference for row in then.payments if row.outstanding]
        for number in then.occasions:
            if correction := self._undoing(number, notice):
                yield FalseNotice(notice, self._entry(number), correction, references)

    def _walk(self, basis: NoticeBasis) -> Walk:
        return basis.walk(self._history)

    def _may_be_false(self, notice: NoticeIssued) -> bool:
        """Working a notice out is slow, so it is done only if an entry of its kind has been corrected since."""
        words = KINDS[notice.kind].words if notice.kind in KINDS else ()
        corrected = (old for old, new in self._replaced.items() if old <= notice.about and new > notice.known_entry)
        return any(word in self._entry(number).raw for number in corrected for word in words)

    def _undoing(self, number: int, notice: NoticeIssued) -> Entry | None:
        if number not in self._replaced:
            return None
        while number in self._replaced:
            number = self._replaced[number]
        last = self._entry(number)
        if last.verb == Void.verb:
            return last
        walk = self._walk_now(notice.kind)
        occasions = walk.occasions.get(walk.in_place_of(notice.party), ())
        return None if any(each.entry.number == number for each in occasions) else last
