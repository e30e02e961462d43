"""Which members are still to be told of a default. It reads only the entries that occasion a notice."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple, TypeGuard

from ledger import History
from ledger.events import Event
from ledger.events.obligations import ObligationRaised
from ledger.keys import Party
from ledger.phrases import counted
from ledger.records.defaults import Default
from ledger.revising import FIRST_REVISION
from projections.checklist.step import DefaultStep, StepGroup, StepStatus, done_if
from projections.collecting import SumsDue
from projections.notices import KINDS, Walk
from projections.notices.issued import CurrentNotices, DeliveryStatus, notices_issued
from projections.notices.walk import NoticeOccasion
from projections.remedies import Remedy

# The kinds of notice that a default gives rise to, and what each tells of.
SUBJECTS = {
    "realisation": "each share of the loss",
    "certificate": "the certificate",
    "guarantee": "the guarantee call",
    "replenishment": "the replenishment",
    "cash-call": "the cash call",
    "termination": "the termination",
    "redistribution": "each share of recoveries",
}


class NoticeAudience(NamedTuple):
    """`untold` have had no notice of their latest occasion. Those that issuing passes over are left out."""

    members: set[Party]
    untold: set[Party]


class NoticeSteps:
    def __init__(self, history: History) -> None:
        self._state = history.state
        self._walk = cache(partial(Walk, history))
        self._issued = notices_issued(history)

    def issuing(self, default: Default, sums: Sequence[SumsDue]) -> Iterator[DefaultStep]:
        """A notice is a matter of choice once all that it could ask for has been paid."""
        for kind, subject in SUBJECTS.items() if self._state.revision > FIRST_REVISION else ():
            members, untold = self._audience(kind, default, sums)
            if not members:
                continue
            own = [each for each in sums if each.key.kind in KINDS[kind].payments]
            own = own or [each for each in sums if each.key.kind.to_house]
            days = [each.key.due for each in own if each.outstanding]
            yield DefaultStep(
                f"{kind}-notices",
                f"Issue notices of {subject}",
                done_if(not untold, StepStatus.TO_DO if days or not own else StepStatus.OPTIONAL),
                Remedy(f"issue-notices {kind}", {}),
                StepGroup.PAPERS,
                detail=f"{len(members - untold):,} of {len(members):,} issued",
                due=min(days, default=None) if untold else None,
            )

    def sending(self, default: Default) -> Iterator[DefaultStep]:
        entries = {
            occasion.entry.number
            for kind in {notice.event.kind for notice in self._issued} & SUBJECTS.keys()
            for occasions in self._walk(kind).occasions.values()
            for occasion in occasions
            if _concerns(occasion, default)
        }
        own = [
            each for each in self._issued if each.stands and each.event.kind in SUBJECTS and each.event.about in entries
        ]
        sent = sum(each.status is DeliveryStatus.SENT for each in own)
        if own:
            detail = f"{sent:,} of {counted(len(own), 'notice')} sent"
            how = Remedy("send-notices", {})
            yield DefaultStep("send", "Send the notices", done_if(sent == len(own)), how, StepGroup.SENDING, detail)

    def _audience(self, kind: str, default: Default, sums: Sequence[SumsDue]) -> NoticeAudience:
        every = {name: own for name, own in self._walk(kind).occasions.items() if name in self._state.members}
        issued = [notice for notice in self._issued if notice.event.kind == kind]
        current = CurrentNotices.among((own[-1].at.date() for own in every.values()), issued)
        told: dict[Party, int] = {}
        for notice in (each.event for each in issued if each.stands):
            told[notice.party] = max(told.get(notice.party, 0), notice.about)
        standing = {owed.id: owed for each in sums for owed in each.obligations}
        audience = NoticeAudience(set(), set())
        for member, occasions in every.items():
            own = [each for each in occasions if _concerns(each, default)]
            raised = [standing[e.id] for each in own for e in each.events if _raises(e, kind) and e.id in standing]
            if not (own if KINDS[kind].topics else raised):
                continue
            is_owed = any(each.outstanding for each in raised)
            latest = max(each.entry.number for each in own)
            is_current = current.include(own[-1].at.date(), latest, is_owed=is_owed)
            is_told = told.get(member, 0) >= latest
            if is_told or is_current:
                audience.members.add(member)
            if is_current and not is_told:
                audience.untold.add(member)
        return audience


def _raises(event: Event, kind: str) -> TypeGuard[ObligationRaised]:
    return isinstance(event, ObligationRaised) and event.kind in KINDS[kind].payments


def _concerns(occasion: NoticeOccasion, default: Default) -> bool:
    names = (getattr(event, field, "") for event in occasion.events for field in ("defaulter", "cause"))
    return default.defaulter in names
