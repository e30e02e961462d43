"""`realise`: which rounds to run, and on what figures."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from ledger.commands.defaults import Realise
from ledger.events import Event
from ledger.events.defaults import CertificateIssued, DefaultRealised, RoundOpened
from ledger.refusals import Refusal
from ledger.rulebook.layers import BackstopLayer
from ledger.rules.deciding import Occasion, after, decides
from ledger.rules.non_default_losses.bearing import at_realisation
from ledger.rules.waterfall.claims import Case
from ledger.rules.waterfall.rounds import Outcome, run_rounds
from ledger.rules.waterfall.true_up import true_up
from ledger.state import State
from ledger.state.defaults import borne, is_realised
from ledger.state.position import capture
from ledger.state.rounds import Round


@decides(Realise)
def _realise(state: State, command: Realise, occasion: Occasion) -> Iterator[Event]:
    if not (any(d.losses for d in state.defaults.values()) or state.non_default_losses or occasion.again):
        message = "no loss has been recorded; declare the default and record its loss first"
        raise Refusal("nothing-to-realise", message, clause=state.rulebook.losses.clause)
    if any(loss.unallocated for loss in state.non_default_losses.values()):
        # A non-default loss takes its part of a shared tranche first, and the defaults find what is left.
        _, _, trial = _run(state, occasion)
        events = list(at_realisation(state, occasion, trial.shares.get(occasion.ref, [])))
        yield from events
        state = after(state, events)
    rounds, cases, outcome = _run(state, occasion)
    for round in rounds:
        known = state.rounds[round.id].defaulters if round.id in state.rounds else []
        if joining := tuple(name for name in round.defaulters if name not in known):
            yield RoundOpened(round=round.id, defaulters=joining)
    yield from true_up(state, occasion, rounds, cases, outcome)
    if state.rulebook.losses.increase == "certificate" and occasion.ref in outcome.shares:
        yield from _certificates(state, rounds[-1], outcome)
    for name, net in outcome.net.items():
        if state.defaults[name].pending:
            yield DefaultRealised(defaulter=name, net=net)


def _run(state: State, occasion: Occasion) -> tuple[list[Round], dict[str, Case], Outcome]:
    pending = [name for name, default in state.defaults.items() if default.pending]
    fresh = [name for name in pending if not is_realised(state, name)]
    rounds, rules = list(state.rounds.values()), state.rulebook.losses
    if rules.same_day_together and rounds:
        days = {state.defaults[name].day for name in rounds[-1].defaulters}
        joining = [name for name in fresh if state.defaults[name].day in days]
        rounds[-1] = replace(rounds[-1], defaulters=[*rounds[-1].defaulters, *joining])
        fresh = [name for name in fresh if name not in joining]
    start = first_to_run(rounds, [*pending, *_overbridged(state)])
    cases = cases_of(state, {*fresh, *(name for round in rounds[start:] for name in round.defaulters)})
    if rules.increase == "certificate" and start < len(rounds):
        net = run_rounds(state, rounds, start, cases, explain=False).net
        fresh += [name for name in pending if name not in fresh and _has_risen(rounds, name, net[name])]
    if fresh:
        rounds.append(Round(occasion.ref, capture(state), [name for name in pending if name in fresh]))
    return rounds, cases, run_rounds(state, rounds, start, cases)


def _overbridged(state: State) -> Iterator[str]:
    """Defaults whose haircut still stands in for assessments that came in while figures waited for this run."""
    for name, default in state.defaults.items():
        for service, bridged in default.bridged.items():
            calls = (call for party in state.obligations for call in state.owed(party, "guarantee", service=service))
            if sum(bridged.values()) > sum(call.outstanding for call in calls if call.cause == name):
                yield name


def first_to_run(rounds: list[Round], changed: Iterable[str]) -> int:
    """The earliest round of a changed default, or of any default that is run again with it."""
    names, start = set(changed), len(rounds)
    while (first := next((i for i, r in enumerate(rounds) if names.intersection(r.defaulters)), start)) < start:
        start = first
        names.update(name for round in rounds[start:] for name in round.defaulters)
    return start


def cases_of(state: State, names: set[str]) -> dict[str, Case]:
    """A cash call serves as far as it has been paid; money withheld serves no further than it has been taken.

    A haircut no longer stands in for unpaid calls once the loss is run again: the next distribution day resets it.
    """
    cases = {}
    for name, default in state.defaults.items():
        if name not in names:
            continue
        case = cases[name] = Case(default, state.members[name])
        for layer in state.rulebook.layers(BackstopLayer):
            table, key = (default.cash_calls, layer.tranche) if layer.tranche else (borne(state, name), layer.name)
            for service, raised in table.items():
                case.backstops.setdefault(service, {})[layer.name] = raised.get(key, {})
    return cases


def _has_risen(rounds: list[Round], name: str, net: Mapping[str, int]) -> bool:
    certified = next(round.certified[name] for round in reversed(rounds) if name in round.certified)
    return any(amount > certified.get(service, 0) for service, amount in net.items())


def _certificates(state: State, round: Round, outcome: Outcome) -> Iterator[Event]:
    """One for each default whose loss, in this round, reaches the members."""
    kinds = {layer.name: layer for layer in state.rulebook.waterfall}
    for name in round.defaulters:
        sums: dict[str, int] = {}
        for share in outcome.shares[round.id]:
            if share.defaulter == name and share.layer in kinds:
                layer = kinds[share.layer]
                kind = "deductible" if getattr(layer, "cap_per_default", None) is not None else layer.kind
                sums[kind] = sums.get(kind, 0) + share.amount
        if sums.get("members"):
            default = state.defaults[name]
            own = sums.get("margin", 0) + sums.get("defaulter", 0)
            certified = sum(sums.values()) - own - outcome.excluded[round.id][name]
            yield CertificateIssued(
                defaulter=name,
                number=default.certificates + 1,
                clause=state.rulebook.losses.clause,
                currency=state.currency(min(default.losses)),
                contribution_applied=sums.get("defaulter", 0),
                certified=certified,
                deductible=sums.get("deductible", 0),
                insured=sums.get("insurance", 0),
                excess_loss=certified - sums.get("deductible", 0) - sums.get("insurance", 0),
                estimated=any(loss.estimated for loss in default.losses.values()),
            )
