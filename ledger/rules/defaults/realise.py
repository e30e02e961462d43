"""`realise`: which rounds to run, and on what figures."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ledger.derived.defaults import is_realised, left_with_the_house, out_of_pocket
from ledger.derived.interim import defaulters_on, periods_from
from ledger.derived.positions import capital_freed, capture
from ledger.derived.valuation import held
from ledger.events import Event
from ledger.events.defaults import DefaultRealised, InterimPeriod, InterimPeriodsSet, RoundOpened
from ledger.events.obligations import ObligationKind
from ledger.keys import ByParty, Party
from ledger.records.fund import State
from ledger.records.obligations import outstanding
from ledger.records.rounds import Round
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rulebook.concepts import Until
from ledger.rules.deciding import Occasion, after
from ledger.rules.defaults.certificates import certificates, has_risen
from ledger.rules.defaults.old_shares import old_balances_applied
from ledger.rules.defaults.proceeds import pass_on_freed
from ledger.rules.defaults.rerun import cases_of, defaulters_of, first_to_run, until_requests_stand
from ledger.rules.defaults.standing_bridges import keep_bridges
from ledger.rules.defaults.true_up import true_up
from ledger.rules.fund.leftovers import cuts_for_leftovers
from ledger.rules.non_default_losses.bearing import at_realisation
from ledger.rules.non_default_losses.rivalry import SharesByRound, left_by_older_rounds, share_capital_again
from ledger.rules.obligations import cut_by
from ledger.rules.waterfall.claims import Case
from ledger.rules.waterfall.order import shares_by_day, shares_surpluses
from ledger.rules.waterfall.rounds import RoundsRun, run_rounds


class Realisation(NamedTuple):
    """Every round of the book and perhaps a new one, the defaults that were run, and what running them gave."""

    rounds: list[Round]
    cases: ByParty[Case]
    outcome: RoundsRun

    @property
    def shares(self) -> SharesByRound:
        return {name: result.shares for name, result in self.outcome.rounds.items()}


def realise(state: State, occasion: Occasion) -> Iterator[Event]:
    """The rule of the command, but for its last step, which `last_resort.bridges` adds."""
    if events := list(old_balances_applied(state, occasion)):
        yield from events
        state = after(state, events)
    events = until_requests_stand(state, occasion, _realise)
    yield from events
    yield from cuts_for_leftovers(state, events)


def _realise(state: State, occasion: Occasion, again: list[Party]) -> Iterator[Event]:
    if not (any(d.losses for d in state.defaults.values()) or state.non_default_losses or occasion.again):
        message = "no loss has been recorded; declare the default and record its loss first"
        raise Refusal("nothing-to-realise", message, clause=state.rulebook.losses.clause)
    run = partial(_run, occasion=occasion, again=again)
    if any(loss.unallocated for loss in state.non_default_losses.values()):
        # A non-default loss takes its part of a shared tranche first, and the defaults find what is left.
        older = dict(run(state).shares)
        rivals = older.pop(occasion.ref, [])
        events = list(at_realisation(state, occasion, rivals, left_by_older_rounds(state, older) if rivals else {}))
        yield from events
        state = after(state, events)
    realisation = run(state)
    if events := list(_periods_shortened(state, realisation.outcome)):
        yield from events
        state = after(state, events)
        realisation = run(state)
    if events := share_capital_again(state, occasion, realisation.shares, lambda trial: run(trial).shares):
        yield from events
        state = after(state, events)
        realisation = run(state)
    events = list(_post(state, occasion, realisation))
    yield from events
    yield from pass_on_freed(state, occasion, events)


def _periods_shortened(state: State, outcome: RoundsRun) -> Iterator[Event]:
    """A default whose loss proves nil leaves its period. Its fences and open calls fall before the others are run."""

    def relevant(periods: Iterable[InterimPeriod]) -> set[Party]:
        return {default.defaulter for period in periods for default in period.defaults}

    for scope, periods in sorted(outcome.periods.items()):
        before = state.periods.get(scope, ())
        if gone := relevant(before) - relevant(periods):
            staying = (default for period in before for default in period.defaults if default.defaulter not in gone)
            yield InterimPeriodsSet(service=scope, periods=periods_from(staying))
            for party in state.obligations:
                calls = state.owed(party, ObligationKind.REPLENISHMENT, service=scope or None)
                yield from (cut_by(call, call.outstanding) for call in calls if call.cause in gone)


def _post(state: State, occasion: Occasion, realisation: Realisation) -> Iterator[Event]:
    rounds, cases, outcome = realisation
    for round in rounds:
        known = state.rounds[round.id].defaulters if round.id in state.rounds else []
        if joining := tuple(name for name in round.defaulters if name not in known):
            yield RoundOpened(round=round.id, defaulters=joining)
    yield from true_up(state, occasion, rounds, cases, outcome)
    if state.rulebook.losses.increase == "certificate" and occasion.ref in outcome.rounds:
        yield from certificates(state, rounds[-1], outcome.rounds[occasion.ref])
    for name, net in outcome.net.items():
        if state.defaults[name].pending:
            yield DefaultRealised(defaulter=name, net=net)


def _run(state: State, occasion: Occasion, again: list[Party]) -> Realisation:
    """A default's first figures open a round, and so does an increase that needs a certificate of its own."""
    pending = [name for name, default in state.defaults.items() if default.pending]
    rounds = _with_latecomers(state, [name for name in pending if not is_realised(state, name)])
    fresh = {name for name in pending if not any(name in round.defaulters for round in rounds)}
    changed = [*pending, *_overbridged(state)]
    start = first_to_run(rounds, [*changed, *again, *still_open(state)])
    cases = cases_of(state, fresh | defaulters_of(rounds[start:]))
    for name in defaulters_of(rounds[start : first_to_run(rounds, changed)]):  # nothing has disturbed their haircuts
        cases[name].bridged = dict(state.defaults[name].bridged)
    if state.rulebook.losses.increase == "certificate" and start < len(rounds):
        net = run_rounds(state, rounds, start, cases).net
        fresh |= {name for name in pending if name not in fresh and has_risen(state, name, net[name])}
    if fresh:
        rounds.append(Round(occasion.ref, capture(state), [name for name in pending if name in fresh]))
    keep_bridges(state, rounds, start, cases)
    outcome = run_rounds(state, rounds, start, cases)
    periods = state.periods | outcome.periods
    if periods != state.periods and start < len(state.rounds):
        # A period that this run opens or extends also bears on the older rounds that it runs first.
        outcome = run_rounds(replace(state, periods=periods), rounds, start, cases)
    return Realisation(rounds, cases, outcome)


def _with_latecomers(state: State, unrealised: list[Party]) -> list[Round]:
    """The book's rounds, each with the defaults that join it now."""
    rounds = list(state.rounds.values())
    for name in unrealised:
        if (index := round_to_join(state, name)) is not None:
            rounds[index] = replace(rounds[index], defaulters=[*rounds[index].defaulters, name])
    return rounds


@revised
def round_to_join(state: State, defaulter: Party) -> int | None:
    """Defaults rank as declared, so one whose figures come late joins the first round of any that it does not follow.

    Where its surplus answers for concurrent defaults, it also joins a round that was opened after its declaration.

    A certificate is final, and so is a draw in its services for which money has been called that can never serve it.
    After either, a default takes the fund as it finds it.
    """
    rulebook = state.rulebook
    if rulebook.losses.increase == "certificate":
        return None
    order = list(state.defaults)
    level = set(order[order.index(defaulter) :])
    if shares_by_day(rulebook):
        level |= {name for name in order if state.defaults[name].day == state.defaults[defaulter].day}
    is_for_good = rulebook.fencing is not None and rulebook.fencing.contributions is Until.FOR_GOOD
    default = state.defaults[defaulter]
    services = {*default.losses, *state.members[default.party].admitted} if is_for_good else ()
    final = max((state.top_ups.get(service, 0) for service in services), default=0)
    rounds = list(enumerate(state.rounds.values()))[final:]
    if shares_surpluses(rulebook):
        level |= {
            name for _, each in rounds if defaulter in each.position.defaulted.values() for name in each.defaulters
        }
    return next((index for index, round in rounds if level & set(round.defaulters)), None)


@revised
def still_open(state: State) -> list[Party]:
    """The realised defaults whose shares can change without new figures, as money comes in or caps rise."""
    after_other_losses = defaulters_of(each for each in state.rounds.values() if _depends_on_other_losses(state, each))
    on_replenishments = _on_replenishments(state)
    return [
        name
        for name, default in state.defaults.items()
        if name in after_other_losses
        or name in on_replenishments
        or any(left_with_the_house(state, default, service) > 0 for service in default.losses)
        or (_has_a_balance(state, default.party) and any(out_of_pocket(state, default).values()))
    ]


def _on_replenishments(state: State) -> set[Party]:
    """The defaults of open periods that use replenished money. Those who pay later relieve those who paid first."""
    layers = {layer.name for layer in state.rulebook.waterfall if layer.replenished}
    current = {name for service in state.periods for name in defaulters_on(state.periods, service, state.today)}
    rounds = (round for round in state.rounds.values() if current.intersection(round.defaulters))
    return {share.defaulter for round in rounds for share in round.shares if share.layer in layers} & current


def _depends_on_other_losses(state: State, round: Round) -> bool:
    return bool(round.position.simultaneous or capital_freed(state, round.position))


def _has_a_balance(state: State, party: Party) -> bool:
    return any(held(state, account) for account in state.accounts.values() if account.party == party)


def _overbridged(state: State) -> Iterator[Party]:
    """Defaults whose haircut still stands in for assessments that came in while figures waited for this run."""
    for name, default in state.defaults.items():
        for service, bridged in default.bridged.items():
            calls = (
                call
                for party in state.obligations
                for call in state.owed(party, ObligationKind.GUARANTEE, service=service)
            )
            if sum(bridged.values()) > outstanding(call for call in calls if call.cause == name):
                yield name
