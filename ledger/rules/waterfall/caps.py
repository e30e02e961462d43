"""The caps on guarantees and assessments: what counts against each, and what that leaves."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.derived.interim import defaulters_on, periods_on
from ledger.events.working import Figure
from ledger.keys import ByParty, CurrencyCode, LayerOfDefault, Party, ServiceName
from ledger.refusals import Refusal
from ledger.rulebook.concepts import Cap, Span
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run
from ledger.rules.waterfall.survivors import is_earlier
from ledger.values import CONTRIBUTION
from ledger.workings import figures


class Headroom(NamedTuple):
    """What each party has left under one cap, which is `multiple` times its requirement."""

    cap: Cap
    multiple: Decimal
    left: ByParty[int]
    used_together: Counter[Party] = Counter()  # by the defaults that rank earlier and count with this one

    def left_on(self, party: Party, required: int) -> int:
        """What those defaults would leave of the cap on another requirement."""
        return max(0, times_requirement(self.multiple, required) - self.used_together[party])

    def figure(self, party: Party, currency: CurrencyCode) -> Figure:
        days = self.cap.days if self.cap.span is Span.WINDOW else None
        return _CAP_FIGURES[self.cap.span](self.left[party], currency, number=self.multiple, count=days)


_CAP_FIGURES = {
    Span.DEFAULT: figures.LEFT_OF_CALL_CAP_FOR_DEFAULT,
    Span.PERIOD: figures.LEFT_OF_CALL_CAP_FOR_PERIOD,
    Span.WINDOW: figures.LEFT_OF_CALL_CAP_FOR_WINDOW,
}


def counted_together(run: Run, cap: Cap, claim: Claim) -> set[Party]:
    """The defaults that count against the cap together with the claim's."""
    if cap.span is Span.DEFAULT:
        return {claim.defaulter}
    if cap.span is Span.PERIOD:
        return run.peers(claim)
    first = run.rulebook.business_days.after(claim.default.day, 1 - cap.days)
    last = run.rulebook.business_days.after(claim.default.day, cap.days - 1)
    return {name for name, default in run.defaults.items() if first <= default.day <= last}


def multiple_of(run: Run, layer: BaseLayer, cap: Cap, service: ServiceName) -> Decimal:
    """A multiple that was not set on the round's day is taken from the rulebook as it is now."""
    latest = [each.traits.cap(cap.span) for each in run.latest.waterfall if each.name == layer.name]
    for each in filter(None, (cap, *latest)):
        if (multiple := each.limit_in(service)) is not None:
            return multiple
    key = f"waterfall.{layer.name}.{cap.parameter}.{service}"
    message = f"the loss reaches {layer.name}, whose cap in {service} is not set; give it with amend --set {key}=N"
    raise Refusal("parameter-is-not-set", message, clause=layer.cite(cap.parameter))


def at_first_use(run: Run, layer: BaseLayer, claim: Claim, defaulters: set[Party]) -> ByParty[int]:
    """The requirements in the first round that called on the layer for one of these defaults."""
    for round in run.past.rounds:
        if any(s.service == claim.service and s.defaulter in defaulters for s in round.shares.get(layer.name, ())):
            stakes = round.position.stakes.values()
            return {s.party: s.required for s in stakes if s.service == claim.service and s.tranche == CONTRIBUTION}
    return {}


def times_requirement(multiple: Decimal, required: int) -> int:
    """Rounded down, so that a cap is never passed."""
    numerator, denominator = multiple.as_integer_ratio()
    return required * numerator // denominator


def used_together(run: Run, layer: BaseLayer, cap: Cap, claim: Claim) -> Counter[Party]:
    """What the defaults that rank before the claim's, and count with it, have called. A write-off restores nothing."""
    defaulters = _peers_today(run, claim) if cap.span is Span.PERIOD else counted_together(run, cap, claim)
    used: Counter[Party] = Counter()
    for name, amounts in _called_before(run, layer, claim).items():
        if name in defaulters:
            used.update(amounts)
    for name in defaulters:  # a later default yields its calls to the claim, but not those that it has given up
        if is_earlier(run, claim.defaulter, name):
            used.update(run.defaults[name].written_off.get(claim.service, {}))
    return used


def headroom_today(run: Run, layer: BaseLayer, cap: Cap, claim: Claim, required: ByParty[int]) -> Headroom:
    """The most that each party's share of the claim can come to by a request made today."""
    defaulters = counted_together(run, cap, claim)
    multiple = multiple_of(run, layer, cap, claim.service)
    basis = required
    if cap.fixed_at_first_use:
        first = [request.requirements for request in claim.default.requests.get(claim.service, ())[:1]]
        basis = required | (at_first_use(run, layer, claim, defaulters) or next(iter(first), {}))
    together = used_together(run, layer, cap, claim)
    used = together.copy()
    if cap.span is Span.PERIOD:
        used |= _requested_in_open_period(run, layer, claim)
    for call in run.today.position.replenished if cap.less_replenished else ():
        if call.service == claim.service and call.cause in defaulters:
            used[call.party] += call.paid
    left = {party: max(0, times_requirement(multiple, basis[party]) - used[party]) for party in required}
    return Headroom(cap, multiple, left, together)


def _peers_today(run: Run, claim: Claim) -> set[Party]:
    """With the later defaults of its period, which the run has not reached yet."""
    return run.peers(claim) | defaulters_on(run.today.periods, claim.service, claim.default.day)


def _called_before(run: Run, layer: BaseLayer, claim: Claim) -> ByParty[Counter[Party]]:
    """By defaulter, for those that have been through the layer in the claim's service.

    A share that a recovery has met is never requested, and so takes nothing of a cap (Nasdaq 1.9A.28).
    """
    called: ByParty[Counter[Party]] = defaultdict(Counter)
    for share in run.earlier(layer):
        if share.service == claim.service:
            called[share.defaulter][share.party] += share.amount
    for name, amounts in called.items():
        for party, met in run.today.recovered.get(LayerOfDefault(name, claim.service, layer.name), {}).items():
            amounts[party] = max(0, amounts[party] - met)
    for name in dict.fromkeys(run.realised):
        if is_earlier(run, name, claim.defaulter):
            called[name].update(run.defaults[name].written_off.get(claim.service, {}))
    return called


class RequestsAround(NamedTuple):
    """What was requested for one default `before` a period began, and what has been `since` and is not cut."""

    before: Counter[Party]
    since: Counter[Party]


def _requests_around(run: Run, key: LayerOfDefault, start: date) -> RequestsAround:
    before: Counter[Party] = Counter()
    since: Counter[Party] = Counter()
    for request in run.defaults[key.defaulter].requests.get(key.service, ()):
        (before if request.day < start else since).update(request.amounts)
    standing = Counter(run.today.requested.get(key, {}))
    return RequestsAround(before, since & (standing - before))


def _yields_to(run: Run, claim: Claim, name: Party) -> bool:
    """A later default that was declared in the claim's period gives up its calls, as far as the claim needs the cap."""
    return claim.defaulter in defaulters_on(run.today.periods, claim.service, run.defaults[name].day)


def _requested_in_open_period(run: Run, layer: BaseLayer, claim: Claim) -> Counter[Party]:
    """A period's cap counts all that is requested while it is open, also for the defaults of other periods.

    What it holds back can be requested once the period is over. So until the day of the call, an older default's
    allocation takes nothing from the period's own.
    """
    service = claim.service
    day = run.today.position.day
    periods = [*periods_on(run.periods, service, day), *periods_on(run.today.periods, service, day)]
    if not periods:
        return Counter()
    start = min(period.start for period in periods)
    is_of_the_period = any(default.defaulter == claim.defaulter for period in periods for default in period.defaults)
    allocations_count = not is_of_the_period or run.today.calling == service
    called = _called_before(run, layer, claim)
    peers = _peers_today(run, claim)
    used: Counter[Party] = Counter()
    for name in run.defaults:
        before, since = _requests_around(run, LayerOfDefault(name, service, layer.name), start)
        if name == claim.defaulter:
            used.subtract(before)  # its own earlier requests are part of its share, and not of this period
        elif name in called and (name in peers or allocations_count):
            used.update(called[name] - before)
        elif name not in peers and not _yields_to(run, claim, name):
            used.update(since & (called[name] - before) if name in called else since)  # this run may be cutting them
    return used
