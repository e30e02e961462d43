"""Filling one member's notice from its occasions."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

from ledger.events.defaults import CertificateIssued, LayerApplied, RoundOpened
from ledger.events.membership import RequirementNotified
from ledger.events.obligations import ObligationCut, ObligationRaised
from ledger.events.recoveries import Redistributed
from ledger.events.working import Working
from ledger.money import to_decimal
from ledger.rulebook.layers import CallsLayer, MembersLayer, PledgesLayer
from projections.explanations.explanation import concerns, lines_of
from projections.notices.matter import Certificate, Change, Layer, Matter, Requirement, Step
from projections.notices.walk import Occasion, Walk
from projections.views.statement import Line, statements

# The obligations that a kind of notice shows, when they arise from its occasions.
_PAYMENTS = {
    "realisation": ("loss-share", "refund", "clawback"),
    "guarantee": ("guarantee",),
    "replenishment": ("replenishment",),
    "redistribution": ("redistribution", "clawback"),
    "certificate": ("loss-share",),
}
_OTHERS = ("cover 1, ", "cover 2, ", "buffer")  # lines of a sizing that give away the largest members' stress losses


def matter_of(walk: Walk, member: str, since: datetime | None = None, lines: list[Line] | None = None) -> Matter | None:
    """The member's occasions from `since` on, or None if there are none. Without it, those of the last day that had
    any, and earlier ones on which money is still owed. A requirement is always the latest of each service.
    `lines` are those of its statement, if they are at hand.
    """
    if member not in walk.history.state.members:
        return None
    matter = Matter(walk.kind, member, balances=walk.rows.get(("balances", member), []))
    owed, past = walk.rows.get(("obligations", member), []), walk.occasions.get(member, [])
    if walk.kind == "statement":
        matter.payments = [row for row in owed if row.outstanding]
        matter.lines = statements(walk.history, [member], since)[member] if lines is None else lines
        return matter if matter.lines else None
    if walk.kind == "requirement":
        _requirements(walk, matter, past, owed, since)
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
    matter.payments = [row for row in owed if row.reference in references]
    _FILLERS[walk.kind](walk, matter, covered, past)
    return matter


def matters_of(walk: Walk, since: datetime | None = None) -> Iterator[Matter]:
    """The matter of each member who has one, in order of name."""
    members = sorted(walk.history.state.members)
    lines = statements(walk.history, members, since) if walk.kind == "statement" else {}
    return filter(None, (matter_of(walk, member, since, lines.get(member)) for member in members))


def _references(walk: Walk, occasions: list[Occasion]) -> set[str]:
    raised = (event for each in occasions for event in each.events if isinstance(event, ObligationRaised))
    return {event.id for event in raised if event.kind in _PAYMENTS[walk.kind]}


def _requirements(walk: Walk, matter: Matter, past: list[Occasion], owed: list[Any], since: datetime | None) -> None:
    notified: dict[str, list[tuple[Occasion, RequirementNotified]]] = {}
    for each in past:
        for event in each.events:
            if isinstance(event, RequirementNotified):
                notified.setdefault(event.service, []).append((each, event))
    for service, (*earlier, (last, event)) in sorted(notified.items()):
        if since and last.at < since:
            continue
        currency, number = event.currency, last.entry.number
        before = to_decimal(earlier[-1][1].amount, currency) if earlier else None
        amount = to_decimal(event.amount, currency)
        matter.occasions[number] = last.at
        matter.restated |= bool(last.entry.replaces)
        matter.requirements.append(Requirement(service, currency, before, amount, last.at.date(), event.clause))
        references = {event.id, *(e.id for e in last.events if isinstance(e, ObligationRaised))}
        matter.payments += [
            row
            for row in owed
            if row.service == service
            and (row.reference in references or (row.kind == "contribution" and row.outstanding))
        ]
        sizing = (w for w in walk.workings.get(number, ()) if (w.subject, w.service) == ("requirement", service))
        matter.steps += _steps(sizing, matter.member)


def _realisation(walk: Walk, matter: Matter, covered: list[Occasion], past: list[Occasion]) -> None:
    defaulters = {change.defaulter for change in _changes(covered, matter.member, LayerApplied)}
    matter.changes = [c for c in _changes(past, matter.member, LayerApplied) if c.defaulter in defaulters]
    matter.layers = _layers(walk, matter.member, defaulters)
    matter.sold = [row for row in walk.rows.get(("realised-assets", matter.member), ()) if row.defaulter in defaulters]
    for key in dict.fromkeys((layer.defaulter, layer.service, layer.name) for layer in matter.layers if layer.own):
        matter.steps += _steps(walk.shares.get(key, ()), matter.member, defaulter=key[0] == matter.member)
    state = walk.history.state
    for service, parties in (item for name in sorted(defaulters) for item in state.defaults[name].uncalled.items()):
        if amount := parties.get(matter.member):
            matter.uncalled.append((service, state.currency(service), to_decimal(amount, state.currency(service))))
    matter.cancelled = _cancelled(covered)


def _guarantee(walk: Walk, matter: Matter, covered: list[Occasion], past: list[Occasion]) -> None:
    causes = {(row.cause, row.service) for row in matter.payments}
    layers = _layers(walk, matter.member, {cause for cause, _ in causes})
    matter.layers = [layer for layer in layers if (layer.defaulter, layer.service) in causes]
    called = _named(walk, CallsLayer, PledgesLayer)
    for key in ((x.defaulter, x.service, x.name) for x in matter.layers if x.own and x.name in called):
        matter.steps += _steps(walk.shares.get(key, ()), matter.member)


def _replenishment(walk: Walk, matter: Matter, covered: list[Occasion], past: list[Occasion]) -> None:
    matter.steps = _steps((w for n in matter.occasions for w in walk.workings.get(n, ())), matter.member)


def _redistribution(walk: Walk, matter: Matter, covered: list[Occasion], past: list[Occasion]) -> None:
    matter.changes = list(_changes(covered, matter.member, Redistributed))
    layers = _layers(walk, matter.member, {change.defaulter for change in matter.changes})
    matter.layers = [layer for layer in layers if layer.own and layer.defaulter != matter.member]
    workings = (w for number in matter.occasions for w in walk.workings.get(number, ()))
    matter.steps = _steps((w for w in workings if w.subject == "recovery"), matter.member)
    matter.cancelled = _cancelled(covered)


def _certificate(walk: Walk, matter: Matter, covered: list[Occasion], past: list[Occasion]) -> None:
    funds = _named(walk, MembersLayer)
    for entry, at, events in covered:
        opened = {event.round for event in entry.events if isinstance(event, RoundOpened)}
        applied = [e for e in entry.events if isinstance(e, LayerApplied) and e.round in opened and e.layer in funds]
        matter.changes += _changes([Occasion(entry, at, [*applied])], matter.member, LayerApplied)
        for c in (event for event in events if isinstance(event, CertificateIssued)):
            shares = (share for e in applied if e.defaulter == c.defaulter for share in e.shares)
            own = sum(share.amount for share in shares if share.party == matter.member)
            beyond = c.certified - c.deductible - c.insured - c.excess_loss
            minor = (c.contribution_applied, c.certified, c.deductible, c.insured, beyond, c.excess_loss, own)
            about = (at, c.defaulter, c.number, c.clause, c.estimated, c.currency)
            matter.certificates.append(Certificate(*about, *(to_decimal(n, c.currency) for n in minor)))
        # Earlier certificates are run again first, so the last working of a layer is this one's.
        last = {(w.defaulter, w.service, w.step): w for w in walk.workings.get(entry.number, ())}
        matter.steps += _steps((last[e.defaulter, e.service, e.layer] for e in applied), matter.member)


def _named(walk: Walk, *kinds: type) -> set[str]:
    return {x.name for each in walk.history.state.editions for x in each.rulebook.waterfall if isinstance(x, kinds)}


def _layers(walk: Walk, member: str, defaulters: set[str]) -> list[Layer]:
    own, back = ({r[:3]: r.amount for r in walk.rows.get((n, member), ())} for n in ("waterfall", "recoveries"))
    totals: dict[tuple[str, str, str, str, str], Decimal] = {}
    for r in (
        row for name in walk.history.state.defaults if name in defaulters for row in walk.rows.get(("totals", name), ())
    ):
        key = (r.defaulter, r.service, r.currency, r.layer, r.clause)
        if r.party != r.defaulter or r.party == member:  # its margin and contribution are the defaulter's own figures
            totals[key] = totals.get(key, 0) + r.amount
    return [
        Layer(*key, total, *(each.get((*key[:2], key[3]), to_decimal(0, key[2])) for each in (own, back)))
        for key, total in totals.items()
    ]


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
        Step(
            w.step,
            w.service,
            w.defaulter,
            w.clause,
            [line for line in lines_of(w, member) if not line[0].startswith(_OTHERS)],
        )
        for w in workings
        if defaulter
        or concerns(w, member)
        or (w.subject == "requirement" and not (w.results or w.details or w.weights))
    ]


_FILLERS = {
    "realisation": _realisation,
    "guarantee": _guarantee,
    "replenishment": _replenishment,
    "redistribution": _redistribution,
    "certificate": _certificate,
}
