"""Finding each member's occasions for a kind of notice, and the working that goes with them."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from ledger import Entry, History, Refusal
from ledger.events import Event
from ledger.events.defaults import CallsAllocated, CertificateIssued, LayerApplied, RoundOpened
from ledger.events.membership import RequirementNotified
from ledger.events.obligations import ObligationCut, ObligationRaised
from ledger.events.recoveries import Redistributed
from ledger.events.working import Working
from ledger.money import to_decimal
from ledger.rulebook.layers import CallsLayer, MembersLayer, PledgesLayer
from projections import view
from projections.explanations.explanation import concerns, lines_of
from projections.notices.matter import KINDS, Certificate, Change, Layer, Matter, Requirement, Step

# An entry is read only if it holds one of these events.
_TOPICS = {
    "requirement": (b'"requirement-notified"',),
    "realisation": (b'"layer-applied"',),
    "guarantee": (b'"layer-applied"', b'"guarantee"'),
    "replenishment": (b'"replenishment-requested"',),
    "redistribution": (b'"redistributed"',),
    "certificate": (b'"certificate-issued"',),
}
# The obligations that a kind of notice shows, when they arise from its occasions.
_PAYMENTS = {
    "realisation": ("loss-share", "refund", "clawback"),
    "guarantee": ("guarantee",),
    "replenishment": ("replenishment",),
    "redistribution": ("redistribution", "clawback"),
    "certificate": ("loss-share",),
}


class Occasion(NamedTuple):
    """`events` are those of the entry that concern one member."""

    entry: Entry
    at: datetime
    events: list[Event]


class Notices:
    """A notice covers the member's occasions from `since` on. Without that it covers the last day that had any,
    and earlier ones on which money is still owed; a requirement is always the latest of each service.
    """

    def __init__(self, history: History, kind: str, since: datetime | None = None) -> None:
        if kind not in KINDS:
            raise Refusal(
                "notice-is-unknown", f"there is no notice {kind!r}; there are {', '.join(KINDS)}", field="kind"
            )
        self.history, self.kind, self.since = history, kind, since
        self.occasions: dict[str, list[Occasion]] = {}
        self.shares: dict[tuple[str, str, str], list[Working]] = {}  # by defaulter, service, layer: the latest run
        self.workings: dict[int, list[Working]] = {}  # by entry
        for entry in history.entries() if kind in _TOPICS else ():
            if any(topic in entry.raw for topic in _TOPICS[kind]):
                self._see(entry)

    def _see(self, entry: Entry) -> None:
        own: dict[str, list[Event]] = {}
        shares: dict[tuple[str, str, str], list[Working]] = {}
        at = entry.at.astimezone(self.history.rulebook.zone)
        for event in entry.events:
            if isinstance(event, Working):
                self.workings.setdefault(entry.number, []).append(event)
                if event.subject == "share":
                    shares.setdefault((event.defaulter, event.service, event.step), []).append(event)
            for party in self._parties(event, at):
                own.setdefault(party, []).append(event)
        self.shares |= shares
        for party, events in own.items():
            if any(map(self._occasions, events)):
                self.occasions.setdefault(party, []).append(Occasion(entry, at, events))

    def _parties(self, event: Event, at: datetime) -> Iterable[str]:
        if isinstance(event, LayerApplied):
            return [share.party for share in event.shares]
        if isinstance(event, Redistributed | CallsAllocated):
            return event.amounts
        if isinstance(event, CertificateIssued):  # every member is told, whether or not it bears a part
            return [m.name for m in self.history.state.members.values() if min(m.admitted.values()) <= at.date()]
        return [event.party] if isinstance(event, RequirementNotified | ObligationRaised | ObligationCut) else []

    def _occasions(self, event: Event) -> bool:
        if self.kind in ("guarantee", "replenishment"):
            return isinstance(event, ObligationRaised) and event.kind == self.kind
        return f'"{event.topic}"'.encode() in _TOPICS[self.kind]

    @cached_property
    def _rows(self) -> dict[tuple[str, str], list[Any]]:
        """The rows of the views that notices draw on, by view and party."""
        rows: dict[tuple[str, str], list[Any]] = {}
        for name in ("obligations", "balances", "waterfall", "recoveries"):
            for row in view(name, self.history).rows:
                rows.setdefault((name, row.party), []).append(row)
                if name == "waterfall":
                    rows.setdefault(("totals", row.defaulter), []).append(row)
        return rows

    def matter(self, member: str) -> Matter | None:
        """None if the member has nothing to be told."""
        if member not in self.history.state.members:
            return None
        matter = Matter(self.kind, member, balances=self._rows.get(("balances", member), []))
        owed, past = self._rows.get(("obligations", member), []), self.occasions.get(member, [])
        if self.kind == "statement":
            matter.payments = [row for row in owed if row.outstanding]
            since = self.since and self.since.isoformat()
            matter.lines = view("statement", self.history, member=member, since=since).rows
            return matter if matter.lines else None
        if self.kind == "requirement":
            self._requirements(matter, past, owed)
            return matter if matter.occasions else None
        unpaid = {row.reference for row in owed if row.outstanding}
        covered = [
            each
            for each in past
            if (each.at >= self.since if self.since else each.at.date() == past[-1].at.date())
            or (not self.since and unpaid & self._references([each]))
        ]
        if not covered:
            return None
        matter.occasions = {each.entry.number: each.at for each in covered}
        references = self._references(covered)
        matter.payments = [row for row in owed if row.reference in references]
        getattr(self, f"_{self.kind}")(matter, covered, past)
        return matter

    def _references(self, occasions: list[Occasion]) -> set[str]:
        raised = (event for each in occasions for event in each.events if isinstance(event, ObligationRaised))
        return {event.id for event in raised if event.kind in _PAYMENTS[self.kind]}

    def _requirements(self, matter: Matter, past: list[Occasion], owed: list[Any]) -> None:
        notified: dict[str, list[tuple[Occasion, RequirementNotified]]] = {}
        for each in past:
            for event in each.events:
                if isinstance(event, RequirementNotified):
                    notified.setdefault(event.service, []).append((each, event))
        for service, (*earlier, (last, event)) in sorted(notified.items()):
            if self.since and last.at < self.since:
                continue
            currency, number = event.currency, last.entry.number
            before = to_decimal(earlier[-1][1].amount, currency) if earlier else None
            amount = to_decimal(event.amount, currency)
            matter.occasions[number] = last.at
            matter.requirements.append(
                Requirement(service, currency, before, amount, last.at.date(), event.due, event.clause)
            )
            references = {event.id, *(e.id for e in last.events if isinstance(e, ObligationRaised))}
            matter.payments += [
                row
                for row in owed
                if row.service == service
                and (row.reference in references or (row.kind == "contribution" and row.outstanding))
            ]
            sizing = (w for w in self.workings.get(number, ()) if (w.subject, w.service) == ("requirement", service))
            matter.steps += _steps(sizing, matter.member)

    def _realisation(self, matter: Matter, covered: list[Occasion], past: list[Occasion]) -> None:
        defaulters = {change.defaulter for change in _changes(covered, matter.member, LayerApplied)}
        matter.changes = [c for c in _changes(past, matter.member, LayerApplied) if c.defaulter in defaulters]
        matter.layers = self._layers(matter.member, defaulters)
        for key in dict.fromkeys((layer.defaulter, layer.service, layer.name) for layer in matter.layers if layer.own):
            matter.steps += _steps(self.shares.get(key, ()), matter.member, defaulter=key[0] == matter.member)
        state = self.history.state
        for service, parties in (item for name in sorted(defaulters) for item in state.defaults[name].uncalled.items()):
            if amount := parties.get(matter.member):
                matter.uncalled.append((service, state.currency(service), to_decimal(amount, state.currency(service))))
        matter.cancelled = _cancelled(covered)

    def _guarantee(self, matter: Matter, covered: list[Occasion], past: list[Occasion]) -> None:
        causes = {(row.cause, row.service) for row in matter.payments}
        layers = self._layers(matter.member, {cause for cause, _ in causes})
        matter.layers = [layer for layer in layers if (layer.defaulter, layer.service) in causes]
        called = self._named(CallsLayer, PledgesLayer)
        for key in ((x.defaulter, x.service, x.name) for x in matter.layers if x.own and x.name in called):
            matter.steps += _steps(self.shares.get(key, ()), matter.member)

    def _replenishment(self, matter: Matter, covered: list[Occasion], past: list[Occasion]) -> None:
        matter.steps = _steps((w for n in matter.occasions for w in self.workings.get(n, ())), matter.member)

    def _redistribution(self, matter: Matter, covered: list[Occasion], past: list[Occasion]) -> None:
        matter.changes = list(_changes(covered, matter.member, Redistributed))
        layers = self._layers(matter.member, {change.defaulter for change in matter.changes})
        matter.layers = [layer for layer in layers if layer.own and layer.defaulter != matter.member]
        workings = (w for number in matter.occasions for w in self.workings.get(number, ()))
        matter.steps = _steps((w for w in workings if w.subject == "recovery"), matter.member)
        matter.cancelled = _cancelled(covered)

    def _certificate(self, matter: Matter, covered: list[Occasion], past: list[Occasion]) -> None:
        funds = self._named(MembersLayer)
        for entry, at, events in covered:
            opened = {event.round for event in entry.events if isinstance(event, RoundOpened)}
            applied = [e for e in events if isinstance(e, LayerApplied) and e.round in opened and e.layer in funds]
            matter.changes += _changes([Occasion(entry, at, [*applied])], matter.member, LayerApplied)
            for c in (event for event in events if isinstance(event, CertificateIssued)):
                shares = (share for e in applied if e.defaulter == c.defaulter for share in e.shares)
                own = sum(share.amount for share in shares if share.party == matter.member)
                beyond = c.certified - c.deductible - c.insured - c.excess_loss
                minor = (c.contribution_applied, c.certified, c.deductible, c.insured, beyond, c.excess_loss, own)
                about = (at, c.defaulter, c.number, c.clause, c.estimated, c.currency)
                matter.certificates.append(Certificate(*about, *(to_decimal(n, c.currency) for n in minor)))
            # Earlier certificates are run again first, so the last working of a layer is this one's.
            last = {(w.defaulter, w.service, w.step): w for w in self.workings.get(entry.number, ())}
            matter.steps += _steps((last[e.defaulter, e.service, e.layer] for e in applied), matter.member)

    def _named(self, *kinds: type) -> set[str]:
        return {x.name for each in self.history.state.editions for x in each.rulebook.waterfall if isinstance(x, kinds)}

    def _layers(self, member: str, defaulters: set[str]) -> list[Layer]:
        own, back = ({r[:3]: r.amount for r in self._rows.get((n, member), ())} for n in ("waterfall", "recoveries"))
        totals: dict[tuple[str, str, str, str, str], Decimal] = {}
        for r in (row for name in self.history.state.defaults if name in defaulters for row in self._totals(name)):
            key = (r.defaulter, r.service, r.currency, r.layer, r.clause)
            totals[key] = totals.get(key, 0) + r.amount
        return [
            Layer(*key, total, *(each.get((*key[:2], key[3]), to_decimal(0, key[2])) for each in (own, back)))
            for key, total in totals.items()
        ]

    def _totals(self, defaulter: str) -> list[Any]:
        return self._rows.get(("totals", defaulter), [])


def _changes(occasions: list[Occasion], member: str, kind: type[LayerApplied | Redistributed]) -> Iterator[Change]:
    for entry, at, events in occasions:
        for e in (event for event in events if isinstance(event, kind)):
            about = (entry.number, at.date(), e.defaulter, e.service, e.layer, e.clause, e.currency)
            if isinstance(e, Redistributed):
                yield Change(*about, to_decimal(e.amounts[member], e.currency))
                continue
            for share in (share for share in e.shares if share.party == member):
                accounts = tuple((d.service, d.currency, to_decimal(d.amount, d.currency)) for d in share.debits)
                yield Change(*about, to_decimal(share.amount, e.currency), accounts)


def _cancelled(occasions: list[Occasion]) -> list[tuple[str, str, Decimal]]:
    cuts = (event for each in occasions for event in each.events if isinstance(event, ObligationCut))
    return [(cut.id, cut.currency, to_decimal(cut.amount, cut.currency)) for cut in cuts]


def _steps(workings: Iterable[Working], member: str, *, defaulter: bool = False) -> list[Step]:
    """A step of sizing that names no party is the same for all, and a defaulter's own layers are its own affair."""
    return [
        Step(w.step, w.service, w.defaulter, w.clause, lines_of(w, member))
        for w in workings
        if defaulter
        or concerns(w, member)
        or (w.subject == "requirement" and not (w.results or w.details or w.weights))
    ]
