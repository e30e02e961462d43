"""Issuing notices: to those who are concerned and have not had theirs, and on the record with each file's hash."""

from collections.abc import Iterator
from datetime import datetime
from itertools import count
from typing import NamedTuple, Self

from interfaces.documents.notice_sets import NoticeFile
from interfaces.documents.notices import matter_pdf, matters_to_tell
from interfaces.files.names import file_name
from ledger import History, Refusal, Row
from ledger.commands import RecordDelivery, RecordNotice
from ledger.derived.parties import details_of
from ledger.events.obligations import KINDS
from ledger.instants import instant
from ledger.phrases import counted
from ledger.refusals import together
from ledger.rules.lookups import needs_revision
from ledger.values import HOUSE
from projections.notices import Matter, Walk
from projections.notices.issued import IssuedNotice, concerned, notices_issued
from projections.notices.matter import RETRACTION
from projections.notices.retracting import members_due_a_retraction


class NoticeDraft(NamedTuple):
    """A notice that is ready to be issued, and the rows that record it."""

    file: NoticeFile
    rows: list[Row]


class NoticeIssue:
    """One run of issuing. The letters are dated `now`, and give the figures at `as_of`, by default the same instant.

    `due` are the notices to issue. `passed_over` members have only an old event, and `served` ones have had theirs.
    """

    def __init__(
        self,
        now: History,
        kind: str,
        *,
        member: str | None = None,
        since: datetime | None = None,
        as_of: datetime | None = None,
        again: bool = False,
    ) -> None:
        needs_revision(now.state, 2, "issuing notices")
        self._now = now
        self._since = since
        self.history = now.at(as_of) if as_of else now
        self._walk = Walk(self.history, kind, dated=now)
        self._check_period(as_of)
        self._issued: dict[str, list[IssuedNotice]] = {}
        every = notices_issued(now)
        self._unsent = {notice.event.notice for notice in every if notice.is_unsent}
        issued = [notice for notice in every if notice.event.kind == kind]
        for notice in issued:
            self._issued.setdefault(notice.event.party, []).append(notice)
        matters = self._matters(member)
        current = matters if since or member else concerned(matters, issued)
        self.due = [matter for matter in current if again or not self._is_served(matter)]
        self.passed_over = len(matters) - len(current)
        self.served = len(current) - len(self.due)
        if faults := list(self._unfitness()):
            raise together(faults)

    @classmethod
    def as_typed(
        cls, now: History, kind: str, *, member: str | None, since: str | None, as_of: str | None, again: bool
    ) -> Self:
        """With the period as a person gives it, in which both days count in full."""
        zone = now.rulebook.zone
        start = instant(since, zone, field="since") if since else None
        end = instant(as_of, zone, field="as_of", end_of_day=True) if as_of else None
        return cls(now, kind, member=member, since=start, as_of=end, again=again)

    def drafts(self) -> Iterator[NoticeDraft]:
        for matter in self.due:
            ref = self.reference(matter)
            file = NoticeFile(matter.member, f"{ref}.pdf", matter_pdf(self.history, matter))
            issued = RecordNotice(
                member=matter.member,
                kind=matter.kind,
                sha256=file.sha256,
                known_entry=self.history.entry,
                position_at=self.history.as_of,
                dated=self._now.as_of,
                since=self._since,
                about=matter.latest_entry or None,
            )
            withdrawn = (
                RecordDelivery(target=old, outcome="withdrawn", reason=f"{ref} takes its place")
                for old in self._replaced_by(matter)
                if old in self._unsent
            )
            yield NoticeDraft(file, [Row(issued, ref=ref), *map(Row, withdrawn)])

    def reference(self, matter: Matter) -> str:
        """A member's notices of one kind are numbered, so two people who issue the same one at once collide."""
        stem = file_name(f"notice-{matter.kind}", matter.member).removesuffix(".pdf")
        numbers = count(len(self._issued.get(matter.member, ())) + 1)
        return next(ref for number in numbers if not self._now.find(ref := f"{stem}-{number}"))

    def _matters(self, member: str | None) -> list[Matter]:
        """If all that was notified has been voided, there is nothing of this kind left, but something to take back."""
        try:
            return matters_to_tell(self._walk, member, self._since)
        except Refusal as refusal:
            if refusal.name == "nothing-to-notify" and (reminder := self.reminder()):
                refusal.message += f"; {reminder}"
            raise

    def reminder(self) -> str:
        """A sentence if notices of this kind have become false, and their members have not been told so."""
        if self._walk.kind == RETRACTION or not self._issued:
            return ""
        members = members_due_a_retraction(self._now, self._walk.kind)
        whom = counted(len(members), "member")
        return f"what {whom} had notice of no longer holds, so give issue-notices {RETRACTION}" if members else ""

    def _check_period(self, as_of: datetime | None) -> None:
        kind = self._walk.kind
        if self._walk.about.is_periodic and not self._since:
            raise Refusal("option-is-invalid", f"give --since, the start of the {kind}'s period", field="since")
        if as_of and not self._walk.about.is_periodic:
            message = f"a {kind} notice is issued as things stand now, so leave out --as-of"
            raise Refusal("option-is-invalid", message, field="as_of")
        if as_of and as_of > self._now.as_of:
            message = f"the {kind}'s period has not ended; leave out --as-of to have it end now"
            raise Refusal("option-is-invalid", message, field="as_of")
        if self._since and self._since > self.history.as_of:
            raise Refusal(
                "option-is-invalid", "the period begins after it ends; give --since an earlier time", field="since"
            )

    def _is_served(self, matter: Matter) -> bool:
        """Whatever happened after a notice has a higher number, even if it was backdated."""
        return any(
            notice.stands and self._is_same_period(notice) and notice.event.about >= matter.latest_entry
            for notice in self._issued.get(matter.member, ())
        )

    def _replaced_by(self, matter: Matter) -> list[str]:
        """The references of the notices whose place it takes."""
        of_its_kind = [
            old.event.notice for old in self._issued.get(matter.member, ()) if self._is_replaced(old, matter)
        ]
        return list(dict.fromkeys([*of_its_kind, *(each.notice for each in matter.retracted)]))

    def _is_replaced(self, notice: IssuedNotice, matter: Matter) -> bool:
        if self._walk.about.is_periodic:
            return self._is_same_period(notice)
        return notice.is_corrected or notice.event.about in matter.occasions

    def _is_same_period(self, notice: IssuedNotice) -> bool:
        last_day = notice.event.as_of.astimezone(self.history.rulebook.zone).date()
        is_same = notice.event.since == self._since and last_day == self.history.state.today
        return is_same or not self._walk.about.is_periodic

    def _unfitness(self) -> Iterator[Refusal]:
        house = details_of(self._now.state, HOUSE)
        if lacking := [detail for detail in ("name", "signatory") if self.due and not getattr(house, detail)]:
            message = f"a notice needs the house's {' and '.join(lacking)}; give describe for the member {HOUSE}"
            yield Refusal("house-is-not-described", message)
        asked = (
            (row.currency, matter.letter.ways[row.reference])
            for matter in (() if self._walk.about.is_periodic else self.due)
            for row in matter.payments
            if row.outstanding and KINDS[row.kind].to_house
        )
        for currency in sorted({currency for currency, way in asked if not way.account}):
            message = f"a notice must say where to pay {currency}; give set-bank-account for the member {HOUSE}"
            yield Refusal("notice-names-no-account", message)
