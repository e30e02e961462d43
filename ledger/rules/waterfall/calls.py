"""Unfunded layers: guarantees and assessments by requirement, and other pledges."""

from decimal import Decimal
from fractions import Fraction

from ledger.money import pro_rata, show
from ledger.refusals import Refusal
from ledger.rulebook.layers import CallsLayer, Multiple, PledgesLayer
from ledger.rules.waterfall.claims import Claim, priority_groups
from ledger.rules.waterfall.run import Run, applies
from ledger.values import CONTRIBUTION, plain


@applies(CallsLayer)
def _calls(run: Run, layer: CallsLayer, claims: list[Claim]) -> None:
    for claim in claims:
        required = {stake.party: stake.required for stake in run.contributors(claim.service, claim.case.default)}
        if not any(required.values()):
            continue
        limits = _limits(run, layer, claim, required)
        caps: dict[str, int] = {}
        for limit in limits.values():
            caps = {party: min(left, caps[party]) for party, left in limit.items()} if caps else limit
        for parties in priority_groups(claim, required, layer.priority):
            weights = {party: required[party] for party in parties}
            if not claim.open or not any(weights.values()):
                continue
            # A cut passes to the next layer, not to the other members.
            shares = {party: min(n, caps.get(party, n)) for party, n in pro_rata(claim.open, weights).items()}
            if run.explain:
                details = {
                    p: {label: show(limit[p], claim.currency) for label, limit in limits.items()} for p in parties
                }
                method = "Split by requirement, and cut to each cap. A cut passes to the next layer."
                capped = {party: caps[party] for party in parties if party in caps}
                run.note(
                    layer,
                    claim,
                    method,
                    {},
                    amount=claim.open,
                    weights=weights,
                    caps=capped,
                    results=shares,
                    details=details,
                )
            run.bear_all(claim, layer.name, shares)
        for party, amount in claim.case.bridged.get(claim.service, {}).items():
            run.bear(claim, layer.name, party, -amount)


def _limits(run: Run, layer: CallsLayer, claim: Claim, required: dict[str, int]) -> dict[str, dict[str, int]]:
    """Each cap of the layer, as what every party has left under it."""
    limits, day = {}, claim.case.default.day

    def limit(parameter: str, over: str, defaulters: set[str], basis: dict[str, int], less: dict[str, int]) -> None:
        multiple = _multiple(run, layer, parameter, claim.service)
        used = dict(less)
        for share in run.earlier(layer):
            if share.service == claim.service and share.defaulter in defaulters:
                used[share.party] = used.get(share.party, 0) + share.amount
        top, bottom = Fraction(multiple).as_integer_ratio()
        label = f"left of {plain(multiple)} times the requirement {over}"
        limits[label] = {p: max(0, basis.get(p, n) * top // bottom - used.get(p, 0)) for p, n in required.items()}

    if layer.cap_per_default is not None:
        limit("cap_per_default", "for this default", {claim.defaulter}, required, {})
    if layer.cap_per_period is not None:
        peers = run.peers(claim)
        basis = _at_first_use(run, layer, claim, peers) if layer.cap_fixed_at_first_use else {}
        limit(
            "cap_per_period",
            "in the period",
            peers,
            basis,
            _replenished(run, claim, peers) if layer.less_replenished else {},
        )
    if layer.cap_per_window is not None:
        first = run.rulebook.business_days.after(day, 1 - layer.window_business_days)
        last = run.rulebook.business_days.after(day, layer.window_business_days - 1)
        near = {name for name, default in run.defaults.items() if first <= default.day <= last}
        limit("cap_per_window", f"over {layer.window_business_days} business days", near, required, {})
    return limits


def _multiple(run: Run, layer: CallsLayer, parameter: str, service: str) -> Decimal:
    for edition in (layer, *(x for x in run.latest.waterfall if x.name == layer.name)):
        multiple: Multiple | None = getattr(edition, parameter)
        if (found := multiple.get(service) if isinstance(multiple, dict) else multiple) is not None:
            return found
    key = f"waterfall.{layer.name}.{parameter}.{service}"
    message = f"the loss reaches {layer.name}, whose cap in {service} is not set; give it with amend --set {key}=N"
    raise Refusal("parameter-is-not-set", message, clause=layer.cite(parameter))


def _at_first_use(run: Run, layer: CallsLayer, claim: Claim, peers: set[str]) -> dict[str, int]:
    for position, shares in zip(run.past.positions, run.past.shares, strict=True):
        if any(s.service == claim.service and s.defaulter in peers for s in shares.get(layer.name, ())):
            return {
                s.party: s.required for s in position.stakes if (s.service, s.tranche) == (claim.service, CONTRIBUTION)
            }
    return {}


def _replenished(run: Run, claim: Claim, peers: set[str]) -> dict[str, int]:
    paid: dict[str, int] = {}
    for call in run.position.replenished:
        if call.service == claim.service and call.cause in peers:
            paid[call.party] = paid.get(call.party, 0) + call.paid
    return paid


@applies(PledgesLayer)
def _pledges(run: Run, layer: PledgesLayer, claims: list[Claim]) -> None:
    left = {party: amount for party, amount in sorted(run.position.pledges.items()) if party not in run.defaulted}
    for used in run.earlier(layer):
        if used.party in left:
            left[used.party] = max(0, left[used.party] - used.amount)
    for claim, _, covered in run.by_loss(sum(left.values()), claims[0].currency, claims):
        shares = pro_rata(covered, left)
        run.note(
            layer, claim, "Split by what is left of each pledge.", {}, amount=covered, weights=left, results=shares
        )
        left = {party: amount - shares.get(party, 0) for party, amount in left.items()}
        run.bear_all(claim, layer.name, shares)
