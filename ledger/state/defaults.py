"""Each default: its figures, the calls still to be made, and what has been recovered."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, NamedTuple

from ledger.events.defaults import (
    CallsAllocated,
    CertificateIssued,
    CollateralRecorded,
    DefaultDeclared,
    GuaranteeCalled,
    LossRecorded,
    PrioritySet,
)
from ledger.events.recoveries import ClaimAssigned, Recovered, Redistributed
from ledger.state.auctions import Auctions
from ledger.state.evolution import evolves
from ledger.state.exits import liable_before
from ledger.state.position import Drawn, Rate, drawn_so_far
from ledger.state.rounds import Share
from ledger.state.sizing import lapse_increases
from ledger.state.standing import usable

if TYPE_CHECKING:
    from ledger.state.fund import State

Table = dict[str, dict[str, dict[str, int]]]  # by service, layer and party


class Loss(NamedTuple):
    amount: int
    margin: int | None = None
    excluded: int = 0
    estimated: bool = False


class MarginCollateral(NamedTuple):
    currency: str
    amount: int


class AtDeclaration(NamedTuple):
    held: int
    required: int


class Instalment(NamedTuple):
    """A recovery, with all that is needed to share it out again if the loss is revised."""

    recovered: Recovered
    day: date
    edition: int
    rates: dict[str, Rate]
    defaulted: list[str]
    assigned: list[tuple[str, str]]


@dataclass(slots=True)
class Default:
    defaulter: str
    declared: datetime
    day: date
    stakes: dict[str, AtDeclaration] = field(default_factory=dict)  # by account key, if the rulebook weighs by them
    drawn: Drawn = field(default_factory=dict)  # what had been taken by the declaration
    rounds_before: int = 0
    gone: list[str] = field(default_factory=list)  # leavers whose liability ended first, within the same instant
    losses: dict[str, Loss] = field(default_factory=dict)
    collateral: dict[str, MarginCollateral] = field(default_factory=dict)  # by service, or "" for all
    pending: bool = False  # its figures are new or changed
    ranks: dict[str, dict[str, int]] = field(default_factory=dict)  # by service and party
    uncalled: dict[str, dict[str, int]] = field(default_factory=dict)  # by service and party
    certificates: int = 0
    instalments: list[Instalment] = field(default_factory=list)
    returned: Table = field(default_factory=dict)
    assigned: Table = field(default_factory=dict)
    auctions: Auctions = field(default_factory=Auctions)
    cash_calls: Table = field(default_factory=dict)  # paid, by service, tranche and party
    bridged: dict[str, dict[str, int]] = field(default_factory=dict)  # by service and party

    def binds(self, party: str, liable_before: datetime | None) -> bool:
        """Whether a party that is liable until then answers for it. At one instant, the order of entries decides."""
        if liable_before == self.declared:
            return party not in self.gone
        return liable_before is None or self.declared < liable_before


def declared_now(state: State, defaulter: str) -> Default:
    default = Default(defaulter, state.now, state.today, rounds_before=len(state.rounds))
    default.gone = sorted({a.party for a in state.accounts.values() if liable_before(state, a) == state.now})
    if any(getattr(layer, "weights", "held") != "held" for layer in state.rulebook.waterfall):
        default.stakes = {key: AtDeclaration(usable(state, a), a.required) for key, a in state.accounts.items()}
        default.drawn = drawn_so_far(state)
    return default


def borne(state: State, defaulter: str) -> Table:
    """What each party bears of a default, over all its rounds."""
    rounds = (round for round in state.rounds.values() if defaulter in round.defaulters)
    return table_of((share for round in rounds for share in round.shares.values()), defaulter)


def table_of(shares: Iterable[Share], defaulter: str) -> Table:
    table: Table = {}
    for share in shares:
        if share.defaulter == defaulter:
            add_to(table, share.service, share.layer, share.party, share.amount)
    return table


def add_to(table: Table, service: str, layer: str, party: str, amount: int) -> None:
    parties = table.setdefault(service, {}).setdefault(layer, {})
    parties[party] = parties.get(party, 0) + amount


def is_realised(state: State, defaulter: str) -> bool:
    return any(defaulter in round.defaulters for round in state.rounds.values())


def realised_in_order(state: State) -> list[str]:
    return [name for round in state.rounds.values() for name in state.defaults if name in round.defaulters]


def instalment_now(state: State, event: Recovered) -> Instalment:
    assigned = [
        (service, party)
        for service, layers in state.defaults[event.defaulter].assigned.items()
        for party in sorted({party for parties in layers.values() for party in parties})
    ]
    return Instalment(event, state.today, state.edition, dict(state.rates), list(state.defaults), assigned)


@evolves(DefaultDeclared)
def _declared(state: State, event: DefaultDeclared) -> None:
    lapse_increases(state)
    state.defaults[event.defaulter] = declared_now(state, event.defaulter)


@evolves(LossRecorded)
def _loss_recorded(state: State, event: LossRecorded) -> None:
    default = state.defaults[event.defaulter]
    loss = Loss(event.amount, event.margin, event.excluded, event.estimated)
    default.pending |= default.losses.get(event.service) != loss
    default.losses[event.service] = loss


@evolves(CollateralRecorded)
def _collateral_recorded(state: State, event: CollateralRecorded) -> None:
    default = state.defaults[event.defaulter]
    collateral = MarginCollateral(event.currency, event.amount)
    default.pending |= bool(default.losses) and default.collateral.get(event.service) != collateral
    default.collateral[event.service] = collateral


@evolves(PrioritySet)
def _priority_set(state: State, event: PrioritySet) -> None:
    default = state.defaults[event.defaulter]
    default.ranks.setdefault(event.service, {})[event.party] = event.rank
    default.pending |= bool(default.losses)


@evolves(CallsAllocated)
def _calls_allocated(state: State, event: CallsAllocated) -> None:
    uncalled = state.defaults[event.defaulter].uncalled.setdefault(event.service, {})
    for party, amount in event.amounts.items():
        if total := uncalled.pop(party, 0) + amount:
            uncalled[party] = total


@evolves(GuaranteeCalled)
def _guarantee_called(state: State, event: GuaranteeCalled) -> None:
    for default in state.defaults.values():
        default.uncalled.pop(event.service, None)


@evolves(CertificateIssued)
def _certificate_issued(state: State, event: CertificateIssued) -> None:
    state.defaults[event.defaulter].certificates = event.number


@evolves(Recovered)
def _recovered(state: State, event: Recovered) -> None:
    state.defaults[event.defaulter].instalments.append(instalment_now(state, event))


@evolves(Redistributed)
def _redistributed(state: State, event: Redistributed) -> None:
    for party, amount in event.amounts.items():
        add_to(state.defaults[event.defaulter].returned, event.service, event.layer, party, amount)


@evolves(ClaimAssigned)
def _claim_assigned(state: State, event: ClaimAssigned) -> None:
    for layer, amount in event.layers.items():
        add_to(state.defaults[event.defaulter].assigned, event.service, layer, event.party, amount)
