"""Declarations, their figures, calls, cover and recoveries."""

from msgspec import structs

from ledger.derived.calls import requirements_called_on
from ledger.derived.defaults import instalment_now
from ledger.derived.positions import declared_now
from ledger.events.defaults import (
    CallsAllocated,
    CallWrittenOff,
    CertificateIssued,
    CollateralRecorded,
    DefaultDeclared,
    GuaranteeCalled,
    Insured,
    LossRecorded,
    Pledged,
    PrioritySet,
)
from ledger.events.recoveries import ClaimAssigned, ProceedsPassedOn, Recovered, RecoveryRatesFixed, Redistributed
from ledger.records.defaults import CallRequest, Loss, MarginCollateral, add_to
from ledger.records.fund import State
from ledger.records.positions import Policy, Rate
from ledger.state.evolution import evolves
from ledger.state.sizing import lapse_increases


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
        if amounts := default.uncalled.pop(event.service, None):
            request = CallRequest(state.today, requirements_called_on(state, default, event.service), amounts)
            default.requests.setdefault(event.service, []).append(request)


@evolves(CallWrittenOff)
def _written_off(state: State, event: CallWrittenOff) -> None:
    written_off = state.defaults[event.defaulter].written_off.setdefault(event.service, {})
    written_off[event.party] = written_off.get(event.party, 0) + event.amount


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
