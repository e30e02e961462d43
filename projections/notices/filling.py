"""Filling one member's notice from its occasions."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import partial
from typing import Any

from ledger.derived.demands import is_under_requirement
from ledger.events.defaults import CertificateIssued, LayerApplied, RoundOpened
from ledger.events.last_resort import ContractsTerminated
from ledger.events.membership import RequirementNotified
from ledger.events.obligations import ObligationCut, ObligationRaised
from ledger.events.other_losses import NonDefaultLossBorne
from ledger.events.recoveries import Redistributed
from ledger.events.working import Working
from ledger.keys import LayerName, LayerOfDefault
from ledger.money import to_decimal
from ledger.rulebook.concepts import Traits
from ledger.workings.audiences import Audience
from projections.explanations.explanation import concerns, lines_of
from projections.notices.advices import advised_parties
from projections.notices.matter import (
    CertificateFigures,
    LayerTotals,
    Matter,
    NoticeStep,
    ReducedSum,
    Requirement,
    ShareChange,
    SumInService,
)
from projections.notices.releases import release
from projections.notices.walk import NoticeOccasion, Walk


def requirements(
    walk: Walk, matter: Matter, past: list[NoticeOccasion], owed: list[Any], since: datetime | None
) -> None:
    state = walk.history.state
    notified: dict[str, list[tuple[NoticeOccasion, RequirementNotified]]] = {}
    for each in past:
        for event in each.events:
            if isinstance(event, RequirementNotified):
                notified.setdefault(event.service, []).append((each, event))
    for service, (*earlier, (last, event)) in sorted(notified.items()):
        if (since and last.at < since) or not is_under_requirement(state, state.account(matter.member, service)):
            continue
        currency = event.currency
        number = last.entry.number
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


def _realisation(walk: Walk, matter: Matter, covered: list[NoticeOccasion], past: list[NoticeOccasion]) -> None:
    defaulters = {change.defaulter for change in _changes(walk, covered, matter.member, LayerApplied)}
    matter.changes = [c for c in _changes(walk, past, matter.member, LayerApplied) if c.defaulter in defaulters]
    matter.layers = _layers(walk, matter.member, defaulters)
    matter.rows = [row for row in walk.own_rows(matter.member) if row.defaulter in defaulters]
    for key in dict.fromkeys(layer.key for layer in matter.layers if layer.own):
        matter.steps += _steps(walk.shares.get(key, ()), matter.member, defaulter=key.defaulter == matter.member)
    state = walk.history.state
    for name in sorted(defaulters):
        for service, parties in state.defaults[name].uncalled.items():
            if amount := parties.get(matter.member):
                currency = state.currency(service)
                matter.uncalled.append(SumInService(service, currency, to_decimal(amount, currency)))
    matter.cancelled = _cancelled(covered)


def _guarantee(walk: Walk, matter: Matter, covered: list[NoticeOccasion], past: list[NoticeOccasion]) -> None:
    matter.layers = _causing(walk, matter)
    called = _named(walk, lambda traits: traits.is_called)
    for key in (layer.key for layer in matter.layers if layer.own and layer.name in called):
        matter.steps += _steps(walk.shares.get(key, ()), matter.member)


def _call(walk: Walk, matter: Matter, covered: list[NoticeOccasion], past: list[NoticeOccasion]) -> None:
    matter.steps = _steps(_workings(walk, matter), matter.member)


def _cash_call(walk: Walk, matter: Matter, covered: list[NoticeOccasion], past: list[NoticeOccasion]) -> None:
    matter.layers = _causing(walk, matter)
    matter.steps = _steps(_workings(walk, matter), matter.member)


def _termination(walk: Walk, matter: Matter, covered: list[NoticeOccasion], past: list[NoticeOccasion]) -> None:
    ended = {(e.defaulter, e.service) for each in covered for e in each.events if isinstance(e, ContractsTerminated)}
    matter.rows = [row for row in walk.own_rows(matter.member) if (row.defaulter, row.service) in ended]
    # The waterfall is run again first, so an entry's last working is that of the discount.
    matter.steps = _steps((walk.workings[number][-1] for number in matter.occasions), matter.member)


def _non_default_loss(walk: Walk, matter: Matter, covered: list[NoticeOccasion], past: list[NoticeOccasion]) -> None:
    """One `realise` may also run a default, whose payments and working have their own notice."""
    losses = {e.loss for each in covered for e in each.events if isinstance(e, NonDefaultLossBorne)}
    matter.rows = [row for row in walk.own_rows(matter.member) if row.loss in losses]
    matter.payments = [row for row in matter.payments if row.cause in losses]
    matter.steps = _steps((w for w in _workings(walk, matter) if not w.defaulter), matter.member)
    matter.cancelled = _cancelled(covered)


def _redistribution(walk: Walk, matter: Matter, covered: list[NoticeOccasion], past: list[NoticeOccasion]) -> None:
    matter.changes = list(_changes(walk, covered, matter.member, Redistributed))
    layers = _layers(walk, matter.member, {change.defaulter for change in matter.changes})
    matter.layers = [layer for layer in layers if layer.own and layer.defaulter != matter.member]
    matter.steps = _steps((w for w in _workings(walk, matter) if w.subject == "recovery"), matter.member)
    matter.cancelled = _cancelled(covered)


def _certificate(walk: Walk, matter: Matter, covered: list[NoticeOccasion], past: list[NoticeOccasion]) -> None:
    funds = _named(walk, lambda traits: traits.is_fund)
    for entry, at, events in covered:
        opened = {event.round for event in entry.events if isinstance(event, RoundOpened)}
        applied = [e for e in entry.events if isinstance(e, LayerApplied) and e.round in opened and e.layer in funds]
        matter.changes += _changes(walk, [NoticeOccasion(entry, at, [*applied])], matter.member, LayerApplied)
        for issued in (event for event in events if isinstance(event, CertificateIssued)):
            shares = (share for e in applied if e.defaulter == issued.defaulter for share in e.shares)
            own = sum(share.amount for share in shares if walk.in_place_of(share.party) == matter.member)
            matter.certificates.append(_certified(issued, at, own))
        # Earlier certificates are run again first, so the last working of a layer is this one's.
        last = {(w.defaulter, w.service, w.step): w for w in walk.workings.get(entry.number, ())}
        matter.steps += _steps((last[e.defaulter, e.service, e.layer] for e in applied), matter.member)


def _certified(issued: CertificateIssued, at: datetime, own: int) -> CertificateFigures:
    money = partial(to_decimal, currency=issued.currency)
    return CertificateFigures(
        at=at,
        defaulter=issued.defaulter,
        number=issued.number,
        clause=issued.clause,
        estimated=issued.estimated,
        currency=issued.currency,
        contribution_applied=money(issued.contribution_applied),
        certified=money(issued.certified),
        deductible=money(issued.deductible),
        insured=money(issued.insured),
        beyond=money(issued.certified - issued.deductible - issued.insured - issued.excess_loss),
        excess_loss=money(issued.excess_loss),
        own=money(own),
    )


def _workings(walk: Walk, matter: Matter) -> Iterator[Working]:
    return (working for number in matter.occasions for working in walk.workings.get(number, ()))


def _causing(walk: Walk, matter: Matter) -> list[LayerTotals]:
    """The layers of the losses that the payments are called for."""
    causes = {(row.cause, row.service) for row in matter.payments}
    layers = _layers(walk, matter.member, {cause for cause, _ in causes})
    return [layer for layer in layers if (layer.defaulter, layer.service) in causes]


def _named(walk: Walk, trait: Callable[[Traits], object]) -> set[LayerName]:
    """The layers that have a trait in any edition."""
    return {name for edition in walk.history.state.editions for name in edition.rulebook.layer_names(trait)}


def _layers(walk: Walk, member: str, defaulters: set[str]) -> list[LayerTotals]:
    own = _by_layer(walk.rows("waterfall", member))
    back = _by_layer(walk.rows("recoveries", member))
    layers: dict[LayerOfDefault, LayerTotals] = {}
    for name in (name for name in walk.history.state.defaults if name in defaulters):
        for row in walk.rows("waterfall", name, "defaulter"):
            if row.party == name and name != member:  # its margin and contribution are the defaulter's own figures
                continue
            key = LayerOfDefault(name, row.service, row.layer)
            zero = to_decimal(0, row.currency)
            total = row.amount + (layers[key].total if key in layers else zero)
            about = (name, row.service, row.currency, row.layer, row.clause)
            layers[key] = LayerTotals(*about, total, own.get(key, zero), back.get(key, zero))
    return list(layers.values())


def _by_layer(rows: Iterable[Any]) -> dict[LayerOfDefault, Decimal]:
    return {LayerOfDefault(row.defaulter, row.service, row.layer): row.amount for row in rows}


def _changes(
    walk: Walk, occasions: list[NoticeOccasion], member: str, kind: type[LayerApplied | Redistributed]
) -> Iterator[ShareChange]:
    for entry, at, events in occasions:
        for e in (event for event in events if isinstance(event, kind)):
            about = (entry.number, at.date(), e.defaulter, e.service, e.layer, e.clause, e.currency)
            if isinstance(e, Redistributed):
                amount = sum(amount for party, amount in e.amounts.items() if walk.in_place_of(party) == member)
                yield ShareChange(*about, to_decimal(amount, e.currency))
                continue
            for share in (share for share in e.shares if walk.in_place_of(share.party) == member):
                accounts = tuple(
                    SumInService(d.service, d.currency, to_decimal(d.amount, d.currency)) for d in share.debits
                )
                yield ShareChange(*about, to_decimal(share.amount, e.currency), accounts)


def _cancelled(occasions: list[NoticeOccasion]) -> list[ReducedSum]:
    cuts = (event for each in occasions for event in each.events if isinstance(event, ObligationCut))
    return [ReducedSum(cut.id, cut.currency, to_decimal(cut.amount, cut.currency)) for cut in cuts]


def _steps(workings: Iterable[Working], member: str, *, defaulter: bool = False) -> list[NoticeStep]:
    """A defaulter is shown every step of its own layers."""
    return [NoticeStep(w, lines_of(w, member, Audience.NOTICE)) for w in workings if defaulter or concerns(w, member)]


def _advice(walk: Walk, matter: Matter, covered: list[NoticeOccasion], past: list[NoticeOccasion]) -> None:
    matter.advised = [(each.at.date(), event) for each in covered for event in each.events if advised_parties(event)]


def _opening(walk: Walk, matter: Matter, covered: list[NoticeOccasion], past: list[NoticeOccasion]) -> None:
    """The sums were worked out before the book began, so there is nothing to add to them."""


FILLERS = {
    "opening": _opening,
    "advice": _advice,
    "realisation": _realisation,
    "guarantee": _guarantee,
    "deficit": _call,
    "replenishment": _call,
    "cash-call": _cash_call,
    "termination": _termination,
    "non-default-loss": _non_default_loss,
    "redistribution": _redistribution,
    "certificate": _certificate,
    "release": release,
}
