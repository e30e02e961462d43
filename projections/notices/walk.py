"""Finding each member's occasions for a kind of notice, and the working that goes with them."""

from collections.abc import Iterable
from datetime import datetime
from functools import cache, cached_property, partial
from operator import attrgetter
from typing import Any, NamedTuple, Self

from ledger import Entry, History
from ledger.derived.exits import takes_effect
from ledger.derived.parties import in_place_of
from ledger.events import Event
from ledger.events.collateral import AssetReturned
from ledger.events.contributions import (
    ReleaseApproved,
    ReleaseRejected,
    ReleaseRequested,
    ReleaseSettled,
    ReleaseShrunk,
    Withdrawn,
)
from ledger.events.defaults import CallsAllocated, CertificateIssued, LayerApplied
from ledger.events.exits import ExitConfirmed, ExitSettled
from ledger.events.last_resort import ContractsTerminated
from ledger.events.membership import RequirementNotified
from ledger.events.notices import NoticeIssued
from ledger.events.obligations import ObligationCut, ObligationRaised
from ledger.events.opening import ObligationBroughtForward
from ledger.events.other_losses import NonDefaultLossBorne
from ledger.events.recoveries import Redistributed
from ledger.events.returns import WithdrawalReturned
from ledger.events.working import Working
from ledger.keys import LayerOfDefault
from ledger.revisions.worded import workings_in
from projections import view
from projections.grouping import grouped
from projections.notices.advices import advised_parties
from projections.notices.confirming import confirmations
from projections.notices.issued import IssuedNotice, notices_issued
from projections.notices.matter import ADVICE, kind_named
from projections.year_end.period import when_last_recorded

# Earlier events that a kind draws on: a guarantee is worked out when it is allocated, and only a request says whose
# a release is.
_BACKGROUND = {"guarantee": [b'"layer-applied"'], "release": [b'"release-requested"']}


class NoticeOccasion(NamedTuple):
    """`events` are those of the entry that concern one member."""

    entry: Entry
    at: datetime
    events: list[Event]


class Walk:
    """Every member's occasions for one kind of notice.

    Names and bank accounts are those of the history `dated`, if the notices are written after the instant in question.
    A confirmation always is.
    """

    def __init__(self, history: History, kind: str, dated: History | None = None) -> None:
        self.about = kind_named(kind)
        self.history = history
        self.dated = dated or (when_last_recorded(history) if kind == "confirmation" else history)
        self.kind = kind
        self.occasions: dict[str, list[NoticeOccasion]] = {}
        self.shares: dict[LayerOfDefault, list[Working]] = {}  # those of the latest run
        self.workings: dict[int, list[Working]] = {}  # by entry
        self.requests: dict[str, ReleaseRequested] = {}  # by reference
        self.confirmations = cache(partial(confirmations, history))
        self._view = cache(lambda name: view(name, history))
        self._rows: dict[tuple[str, str], dict[str, list[Any]]] = {}  # by view and column, and then by party
        words = self.about.words + _BACKGROUND.get(kind, [])
        for entry in history.entries(holding=words) if words else ():
            self._see(entry)

    def _see(self, entry: Entry) -> None:
        own: dict[str, list[Event]] = {}
        shares: dict[LayerOfDefault, list[Working]] = {}
        at = entry.at.astimezone(self.history.rulebook.zone)
        for working in workings_in(entry.events):
            self.workings.setdefault(entry.number, []).append(working)
            if working.subject == "share":
                shares.setdefault(LayerOfDefault(working.defaulter, working.service, working.step), []).append(working)
        for event in entry.events:
            if isinstance(event, ReleaseRequested):
                self.requests[event.release] = event
            for party in self._addressees(event, entry):
                own.setdefault(party, []).append(event)
        self.shares |= shares
        for party, events in own.items():
            if any(map(self._occasions, events)):
                self.occasions.setdefault(party, []).append(NoticeOccasion(entry, at, events))

    def _addressees(self, event: Event, entry: Entry) -> Iterable[str]:
        """A successor is told what concerned the member that has merged into it, except for its former requirement."""
        parties = self._parties(event, entry)
        if isinstance(event, RequirementNotified):
            return parties
        return dict.fromkeys(map(self.in_place_of, parties))

    def in_place_of(self, party: str) -> str:
        return in_place_of(self.history.state, party)

    def _parties(self, event: Event, entry: Entry) -> Iterable[str]:
        if isinstance(event, LayerApplied):
            return [share.party for share in event.shares]
        if isinstance(event, Redistributed | CallsAllocated | ContractsTerminated):
            return event.amounts
        if isinstance(event, CertificateIssued):
            return self._told_of_certificate(entry)
        if isinstance(event, RequirementNotified | ObligationRaised | ObligationCut | NonDefaultLossBorne):
            return [event.party]
        if isinstance(event, ObligationBroughtForward):
            return [event.party] if event.amount else []
        if self.kind == ADVICE:
            return advised_parties(event)
        return self._released(event) if self.kind == "release" else []

    def _told_of_certificate(self, entry: Entry) -> set[str]:
        """Every member of that time, whether or not it bears a part, and a former member only if it does."""
        state = self.history.state
        day = entry.at.astimezone(state.rulebook.zone).date()
        admitted = (
            name for name, member in state.members.items() if any(since <= day for since in member.admitted.values())
        )
        members = {name for name in admitted if (left := takes_effect(state, name)) is None or entry.at < left}
        applied = (event for event in entry.events if isinstance(event, LayerApplied))
        return members | {share.party for event in applied for share in event.shares}

    def _released(self, event: Event) -> list[str]:
        if isinstance(event, ReleaseApproved | ReleaseRejected | ReleaseSettled):
            return [self.requests[event.release].party]
        if isinstance(event, ExitSettled):
            return [event.party] if event.cash or event.assets else []
        if isinstance(event, ReleaseShrunk | ExitConfirmed | Withdrawn | WithdrawalReturned | AssetReturned):
            return [event.party]
        return []

    def _occasions(self, event: Event) -> bool:
        if self.about.topics:
            return event.topic in self.about.topics
        return isinstance(event, ObligationRaised) and event.kind in self.about.payments

    @cached_property
    def issued(self) -> list[IssuedNotice]:
        """The notices of this kind so far."""
        return [notice for notice in notices_issued(self.history) if notice.event.kind == self.kind]

    def rows(self, name: str, party: str, column: str = "party") -> list[Any]:
        """The rows of a view that name the party in that column. The view is worked out once for all members."""
        if (name, column) not in self._rows:
            self._rows[name, column] = grouped(self._view(name).rows, attrgetter(column))
        return self._rows[name, column].get(party, [])

    def obligations(self, member: str) -> list[Any]:
        return self.rows("obligations", member)

    def own_rows(self, member: str) -> list[Any]:
        """Those of the kind's own view."""
        return self.rows(self.about.view, member) if self.about.view else []


class NoticeBasis(NamedTuple):
    """What the notices of one run of issuing have in common, and from which they can be worked out again."""

    kind: str
    known_entry: int
    as_of: datetime
    dated: datetime
    since: datetime | None

    @classmethod
    def of(cls, notice: NoticeIssued) -> Self:
        return cls(notice.kind, notice.known_entry, notice.as_of, notice.dated, notice.since)

    def walk(self, now: History) -> Walk:
        known = now.as_known(entry=self.known_entry)
        return Walk(known.at(self.as_of), self.kind, dated=known.at(self.dated))
