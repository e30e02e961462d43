"""Declarations, their figures, calls, cover and recoveries."""

from dataclasses import replace

from msgspec import structs

from ledger.derived.defaults import instalment_now
from ledger.derived.positions import declared_now
from ledger.events.defaults import (
    CertificateIssued,
    CollateralRecorded,
    DefaultDeclared,
    GainRecorded,
    Insured,
    LossRecorded,
    Pledged,
    PrioritySet,
)
from ledger.events.recoveries import ClaimAssigned, ProceedsPassedOn, Recovered, RecoveryRatesFixed, Redistributed
from ledger.keys import CurrencyCode
from ledger.records.defaults import Loss, add_to
from ledger.records.fund import State
from ledger.records.positions import Policy, Rate
from ledger.revising import revised
from ledger.state.evolution import evolves
from ledger.state.non_default_losses import note_new_figure
from ledger.state.settlements import note_what_withholding_left
from ledger.state.sizing import lapse_increases


@evolves(DefaultDeclared)
def _declared(state: State, event: DefaultDeclared) -> None:
    lapse_increases(state)
    state.defaults[event.defaulter] = replace(declared_now(state, event.defaulter), member=event.member)


@evolves(LossRecorded)
def _loss_recorded(state: State, event: LossRecorded) -> None:
    default = state.defaults[event.defaulter]
    loss = Loss(event.amount, event.margin, event.excluded, event.estimated)
    note_what_withholding_left(state)
    note_new_figure(state)
    had_a_gain = default.gains.pop(event.service, 0) > 0
    default.pending |= had_a_gain or default.losses.get(event.service) != loss or runs_on_the_same_figure(state)
    default.losses[event.service] = loss
    default.estimates.setdefault(event.service, {})[state.today] = loss.amount


@revised
def runs_on_the_same_figure(state: State) -> bool:
    """A figure that confirms the last one reaches later money, as it would after any other."""
    return True


@evolves(GainRecorded)
def _gain_recorded(state: State, event: GainRecorded) -> None:
    default = state.defaults[event.defaulter]
    note_new_figure(state)
    default.gains[event.service] = event.amount
    default.pending = True


@evolves(CollateralRecorded)
def _collateral_recorded(state: State, event: CollateralRecorded) -> None:
    default = state.defaults[event.defaulter]
    before = default.collateral.get(event.service, {})
    default.collateral[event.service] = collateral_kept(state, before) | {event.currency: event.amount}
    default.pending |= bool(default.losses) and default.collateral[event.service] != before


@revised
def collateral_kept(state: State, recorded: dict[CurrencyCode, int]) -> dict[CurrencyCode, int]:
    """Each currency has a total of its own, so a figure in another replaces nothing."""
    return recorded


@evolves(PrioritySet)
def _priority_set(state: State, event: PrioritySet) -> None:
    default = state.defaults[event.defaulter]
    default.ranks.setdefault(event.service, {})[event.party] = event.rank
    default.pending |= bool(default.losses)


@evolves(CertificateIssued)
def _certificate_issued(state: State, event: CertificateIssued) -> None:
    state.defaults[event.defaulter].certificates = event.number


@evolves(ProceedsPassedOn)
def _passed_on(state: State, event: ProceedsPassedOn) -> None:
    """They come off the latest instalments."""
    instalments = state.defaults[event.defaulter].instalments
    left = event.amount
    for index, instalment in reversed(list(enumerate(instalments))):
        recovered = instalment.recovered
        if recovered.from_insurer and recovered.currency == event.currency:
            part = min(left, recovered.amount)
            instalments[index] = instalment._replace(
                recovered=structs.replace(recovered, amount=recovered.amount - part)
            )
            left -= part


@evolves(Recovered)
def _recovered(state: State, event: Recovered) -> None:
    state.defaults[event.defaulter].instalments.append(instalment_now(state, event))


@evolves(RecoveryRatesFixed)
def _rates_fixed(state: State, event: RecoveryRatesFixed) -> None:
    instalment = state.defaults[event.defaulter].instalments[event.instalment]
    instalment.rates.update({currency: Rate(instalment.day, rate) for currency, rate in event.rates.items()})


@evolves(Redistributed)
def _redistributed(state: State, event: Redistributed) -> None:
    for party, amount in event.amounts.items():
        add_to(state.defaults[event.defaulter].returned, event.service, event.layer, party, amount)


@evolves(ClaimAssigned)
def _claim_assigned(state: State, event: ClaimAssigned) -> None:
    for layer, amount in event.layers.items():
        add_to(state.defaults[event.defaulter].assigned, event.service, layer, event.party, amount)


@evolves(Insured)
def _insured(state: State, event: Insured) -> None:
    state.policy = Policy(event.policy, event.limit, event.attachment)


@evolves(Pledged)
def _pledged(state: State, event: Pledged) -> None:
    state.pledges[event.party] = state.pledges.get(event.party, 0) + event.amount
