"""Guarantees and assessments were weighed and capped as the fund stood at the first realisation."""

from collections import Counter
from collections.abc import Iterator

from ledger.events import Event
from ledger.keys import ByParty, Party, ServiceName
from ledger.money import pro_rata
from ledger.records.fund import State
from ledger.records.obligations import Obligation
from ledger.revisions.corrections import RuleCorrection
from ledger.rulebook.concepts import Cap
from ledger.rulebook.layers import BaseLayer
from ledger.rules.deciding import Occasion
from ledger.rules.defaults import guarantees, netting, rerun
from ledger.rules.defaults.netting import DefaultInService, NetChange
from ledger.rules.waterfall import calling
from ledger.rules.waterfall.caps import Headroom, at_first_use, counted_together, multiple_of
from ledger.rules.waterfall.claims import Claim, in_order_of_use
from ledger.rules.waterfall.run import Run
from ledger.workings import methods

AS_REQUESTED = RuleCorrection(
    2,
    "calls-are-weighed-when-requested",
    "Nasdaq 1.9A.26 to 1.9A.28; Nasdaq 2012, 8.4",
    "A guarantee goes by the requirements and caps in force when it is requested, binds only those who have "
    "contributed, and counts against the period in which it is requested. One that a recovery meets before any "
    "request takes nothing of the cap.",
)


@AS_REQUESTED.replaced(guarantees.weighed_today)
def _as_allocated(state: State, occasion: Occasion, service: ServiceName) -> Iterator[Event]:
    return iter(())


@AS_REQUESTED.replaced(guarantees.waits_for_the_periods_end)
def _never(state: State, service: ServiceName) -> bool:
    return False


@AS_REQUESTED.replaced(rerun.with_other_requests)
def _requests_did_not_count(state: State, events: list[Event]) -> list[Party]:
    return []


@AS_REQUESTED.replaced(netting.tells_what_is_met)
def _had_no_use_for_it(state: State) -> bool:
    return False


@AS_REQUESTED.replaced(netting.calls_lapsing)
def _netted_with_the_rest(state: State, scope: DefaultInService, changes: ByParty[NetChange]) -> ByParty[int]:
    return {}


@AS_REQUESTED.replaced(netting.undone_first)
def _with_the_other_debts(state: State, clawbacks: list[Obligation]) -> list[Obligation]:
    return []


@AS_REQUESTED.replaced(netting.keeps_its_refund)
def _netted_like_any_credit(state: State, scope: DefaultInService, party: Party, change: NetChange) -> bool:
    return False


@AS_REQUESTED.replaced(calling.allocate_calls)
def _from_the_position(run: Run, layer: BaseLayer, claim: Claim) -> ByParty[int]:
    required = run.requirements(claim)
    if not any(required.values()):
        return {}
    headrooms = [_headroom(run, layer, cap, claim, required) for cap in layer.traits.caps]
    shares: ByParty[int] = {}
    for weights in in_order_of_use(claim, required, layer.traits.allocation):
        if claim.open and any(weights.values()):
            shares |= _call(run, layer, claim, weights, headrooms)
    return shares


def _call(run: Run, layer: BaseLayer, claim: Claim, weights: ByParty[int], headrooms: list[Headroom]) -> ByParty[int]:
    """A cut passes to the next layer, not to the other members."""
    caps = {party: min(each.left[party] for each in headrooms) for party in weights if headrooms}
    shares = {party: min(share, caps.get(party, share)) for party, share in pro_rata(claim.open, weights).items()}
    run.note(
        layer,
        claim,
        methods.BY_REQUIREMENT,
        amount=claim.open,
        weights=weights,
        caps=caps,
        results=shares,
        details={party: tuple(each.figure(party, claim.currency) for each in headrooms) for party in weights},
    )
    run.bear_all(claim, layer.name, shares)
    return shares


def _headroom(run: Run, layer: BaseLayer, cap: Cap, claim: Claim, required: ByParty[int]) -> Headroom:
    defaulters = counted_together(run, cap, claim)
    multiple = multiple_of(run, layer, cap, claim.service)
    basis = required
    if cap.fixed_at_first_use:
        basis = required | at_first_use(run, layer, claim, defaulters)
    used: Counter[Party] = Counter()
    for share in run.earlier(layer):
        if share.service == claim.service and share.defaulter in defaulters:
            used[share.party] += share.amount
    for call in run.position.replenished if cap.less_replenished else ():
        if call.service == claim.service and call.cause in defaulters:
            used[call.party] += call.paid
    times, per = multiple.as_integer_ratio()
    return Headroom(cap, multiple, {party: max(0, basis[party] * times // per - used[party]) for party in required})
