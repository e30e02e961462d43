"""Guarantees and assessments: unfunded, and split by requirement."""

from collections import Counter
from decimal import Decimal
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from ledger.events.working import Figure
from ledger.keys import ByParty, CurrencyCode, Party, ServiceName
from ledger.money import pro_rata
from ledger.refusals import Refusal
from ledger.rulebook.concepts import Allocation, Basis, Bearer, Cap, Funded, Pool, Span, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rulebook.section import Days
from ledger.rules.waterfall.claims import Claim, in_order_of_use
from ledger.rules.waterfall.run import Run, applies
from ledger.values import CONTRIBUTION, NotNegative, Word
from ledger.workings import figures, methods

Multiple = NotNegative | dict[Word, NotNegative]


class CallsLayer(BaseLayer):
    """Guarantees or assessments. Caps are multiples of the requirement."""

    kind: Literal["calls"]
    due_days: Days = Field(description="Business days from the demand")
    cap_per_default: Multiple | None = Field(None, description="Cap for each default")
    cap_per_period: Multiple | None = Field(None, description="Cap over an interim period")
    cap_per_window: Multiple | None = Field(None, description="Cap over the defaults of window_business_days")
    window_business_days: Days = Field(0, description="Business days, ending on the day of the declaration")
    cap_fixed_at_first_use: bool = Field(False, description="The period's cap keeps the requirement of its first use")
    less_replenished: bool = Field(False, description="The period's cap falls by what was replenished")
    priority: bool = Field(False, description="Auction priority groups are used one after another")

    @model_validator(mode="after")
    def _window_has_a_length(self) -> Self:
        if self.cap_per_window is not None and not self.window_business_days:
            raise ValueError("cap_per_window needs window_business_days")
        return self

    def compiled(self) -> Traits:
        caps = []
        if self.cap_per_default is not None:
            caps.append(Cap(Span.DEFAULT, self.cap_per_default))
        if self.cap_per_period is not None:
            caps.append(
                Cap(
                    Span.PERIOD,
                    self.cap_per_period,
                    fixed_at_first_use=self.cap_fixed_at_first_use,
                    less_replenished=self.less_replenished,
                )
            )
        if self.cap_per_window is not None:
            caps.append(Cap(Span.WINDOW, self.cap_per_window, self.window_business_days))
        allocation = Allocation(basis=Basis.REQUIREMENT, by_priority=self.priority)
        return Traits(Bearer.MEMBERS, Funded.ON_DEMAND, Pool(), allocation, tuple(caps), due_days=self.due_days)


class Headroom(NamedTuple):
    """What each party has left under one cap, which is `multiple` times its requirement."""

    cap: Cap
    multiple: Decimal
    left: ByParty[int]

    def figure(self, party: Party, currency: CurrencyCode) -> Figure:
        days = self.cap.days if self.cap.span is Span.WINDOW else None
        return _CAP_FIGURES[self.cap.span](self.left[party], currency, number=self.multiple, count=days)


_CAP_FIGURES = {
    Span.DEFAULT: figures.LEFT_OF_CALL_CAP_FOR_DEFAULT,
    Span.PERIOD: figures.LEFT_OF_CALL_CAP_FOR_PERIOD,
    Span.WINDOW: figures.LEFT_OF_CALL_CAP_FOR_WINDOW,
}


@applies(CallsLayer)
def _calls(run: Run, layer: CallsLayer, claims: list[Claim]) -> None:
    for claim in claims:
        required = run.requirements(claim)
        if not any(required.values()):
            continue
        headrooms = [_headroom(run, layer, cap, claim, required) for cap in layer.traits.caps]
        for weights in in_order_of_use(claim, required, layer.traits.allocation):
            if claim.open and any(weights.values()):
                _call(run, layer, claim, weights, headrooms)
        # A call that a haircut stands in for passes on to the haircut's layer, and is still owed.
        for party, amount in claim.case.bridged.get(claim.service, {}).items():
            run.bear(claim, layer.name, party, -amount)


def _call(run: Run, layer: CallsLayer, claim: Claim, weights: ByParty[int], headrooms: list[Headroom]) -> None:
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


def _headroom(run: Run, layer: CallsLayer, cap: Cap, claim: Claim, required: ByParty[int]) -> Headroom:
    defaulters = _within(run, cap, claim)
    multiple = _multiple(run, layer, cap, claim.service)
    basis = required
    if cap.fixed_at_first_use:
        basis = required | _at_first_use(run, layer, claim, defaulters)
    used: Counter[Party] = Counter()
    for share in run.earlier(layer):
        if share.service == claim.service and share.defaulter in defaulters:
            used[share.party] += share.amount
    for call in run.position.replenished if cap.less_replenished else ():
        if call.service == claim.service and call.cause in defaulters:
            used[call.party] += call.paid
    times, per = multiple.as_integer_ratio()
    return Headroom(cap, multiple, {party: max(0, basis[party] * times // per - used[party]) for party in required})


def _within(run: Run, cap: Cap, claim: Claim) -> set[Party]:
    """The defaults that count against the cap together with the claim's."""
    if cap.span is Span.DEFAULT:
        return {claim.defaulter}
    if cap.span is Span.PERIOD:
        return run.peers(claim)
    first = run.rulebook.business_days.after(claim.default.day, 1 - cap.days)
    last = run.rulebook.business_days.after(claim.default.day, cap.days - 1)
    return {name for name, default in run.defaults.items() if first <= default.day <= last}


def _multiple(run: Run, layer: CallsLayer, cap: Cap, service: ServiceName) -> Decimal:
    """A multiple that was not set on the round's day is taken from the rulebook as it is now."""
    latest = [each.traits.cap(cap.span) for each in run.latest.waterfall if each.name == layer.name]
    for each in filter(None, (cap, *latest)):
        if (multiple := each.limit_in(service)) is not None:
            return multiple
    key = f"waterfall.{layer.name}.{cap.parameter}.{service}"
    message = f"the loss reaches {layer.name}, whose cap in {service} is not set; give it with amend --set {key}=N"
    raise Refusal("parameter-is-not-set", message, clause=layer.cite(cap.parameter))


def _at_first_use(run: Run, layer: CallsLayer, claim: Claim, defaulters: set[Party]) -> ByParty[int]:
    """The requirements in the first round that called on the layer for one of these defaults."""
    for round in run.past.rounds:
        if any(s.service == claim.service and s.defaulter in defaulters for s in round.shares.get(layer.name, ())):
            stakes = round.position.stakes.values()
            return {s.party: s.required for s in stakes if s.service == claim.service and s.tranche == CONTRIBUTION}
    return {}
