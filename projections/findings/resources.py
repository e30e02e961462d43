"""Whether members, funds and the house's capital hold enough."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, partial

from ledger import commands
from ledger.derived.capital import capital_held, notified_size, targets
from ledger.derived.cover import covers, participants
from ledger.derived.demands import deficit, undemanded
from ledger.derived.fund_amount import full_amount, proportion
from ledger.derived.prefunded import prefunded, total_in
from ledger.derived.standing import replenishes, stands
from ledger.derived.valuation import held, stale_rates
from ledger.money import show, to_decimal, to_minor
from ledger.records.accounts import Account
from ledger.state import State
from ledger.values import CONTRIBUTION, HOUSE, plain
from projections.checklist import foresight
from projections.findings.finding import Finding, FindingTopic, Level, found
from projections.remedies import IMPORT, Remedy, remedy


def shortfalls(state: State) -> Iterator[Finding]:
    """What members lack and have not been asked for. What they have been asked for is among the payments."""
    rulebook = state.rulebook
    clause = rulebook.collateral.cite("deficit_days") if rulebook.collateral else rulebook.requirements.clause
    foreseen = cache(partial(foresight.replenishment, state))
    for a in state.accounts.values():
        if a.tranche == CONTRIBUTION and replenishes(state, a) and (lacking := undemanded(state, a)):
            level: Level = "alert" if rulebook.replenishment else "notice"
            realised = lacking > deficit(state, a)
            what = "below its requirement" + ("; request replenishment" if realised else ", and not yet called")
            money = (lacking, a.currency)
            call = remedy(commands.RequestReplenishment, service=a.service)
            how = call if foreseen(a.service).is_due else _without_a_replenishment(state, a, lacking)
            yield found(level, "shortfall", what, clause, (how,), party=a.party, service=a.service, money=money)
        if a.retained and rulebook.exits:
            what = "kept back for earlier defaults"
            money = (a.retained, a.currency)
            yield found(
                "notice",
                "retention",
                what,
                rulebook.exits.cite("retention"),
                (remedy(commands.RetainContribution, member=a.party, service=a.service),),
                party=a.party,
                service=a.service,
                money=money,
            )


def _without_a_replenishment(state: State, account: Account, lacking: int) -> Remedy:
    """Where the house cannot call what is lacking, the member can still pay it in."""
    if commands.CallDeficit.needs(state.rulebook) and deficit(state, account):
        return remedy(commands.CallDeficit, service=account.service, member=account.party)
    amount = to_decimal(lacking, account.currency)
    return remedy(commands.Contribute, member=account.party, service=account.service, amount=amount)


def _higher_requirements(state: State, service: str) -> Remedy:
    return remedy(commands.CalculateRequirements if state.rulebook.sizing else commands.Require, service=service)


def funds(state: State) -> Iterator[Finding]:
    scale = proportion(state)
    if scale != 1 and state.rulebook.sizing:
        money = (round(full_amount(state) * scale), state.currency(state.rulebook.markets[0]))
        clause = state.rulebook.sizing.cite("reduced_by_use")
        how = remedy(commands.IncreaseFund)
        yield found("notice", "fund", "the fund amount, as reduced", clause, (how,), money=money)
    for service in (each for each in state.rulebook.markets if participants(state, each)):
        rules = state.rulebook.services[service]
        currency = state.currency(service)
        floor = to_minor(rules.floor, currency) if rules.floor else 0
        if (lacking := floor - notified_size(state, service)) > 0:
            what = f"below its floor of {show(floor, currency)}"
            how = _higher_requirements(state, service)
            yield found("alert", "fund", what, rules.cite("floor"), (how,), service=service, money=(lacking, currency))
        if rules.buffer_percent and rules.buffer_percent > (rules.usual_buffer_percent or rules.buffer_percent):
            what = f"a buffer of {plain(rules.buffer_percent)} per cent is for volatile markets"
            how = remedy(commands.Amend, set=f"services.{service}.buffer_percent={rules.usual_buffer_percent}")
            yield found("notice", "fund", what, rules.cite("usual_buffer_percent"), (how,), service=service)
        if rules.transition_percent and service not in state.transitioned:
            yield from _supplementary(state, service, Fraction(rules.transition_percent) / 100)


def _supplementary(state: State, service: str, part: Fraction) -> Iterator[Finding]:
    """Whether the gap is significant is the house's to judge."""
    clause = state.rulebook.services[service].cite("transition_percent")
    for a in (account for account in state.contributions(service) if stands(state, account)):
        expected = round((state.margins.latest(a.party, service) or 0) * part * proportion(state, a.party))
        if (gap := expected - max(held(state, a), a.required)) > 0:
            what = "its latest margin may call for a supplement"
            how = remedy(commands.Require, member=a.party, service=service, amount=to_decimal(expected, a.currency))
            money = (gap, a.currency)
            yield found("notice", "shortfall", what, clause, (how,), party=a.party, service=service, money=money)


def capital(state: State) -> Iterator[Finding]:
    for t in (target for target in targets(state) if target.binding and target.amount):
        if (lacking := (t.amount or 0) - capital_held(state, t.tranche, t.service)) > 0:
            what = f"{t.tranche} is below {show(t.amount or 0, t.currency)}"
            clause = state.rulebook.tranches[t.tranche].clause
            money = (lacking, t.currency)
            how = remedy(commands.FundCapital, tranche=t.tranche, service=t.service, amount=to_decimal(*money))
            yield found("alert", "capital", what, clause, (how,), party=HOUSE, service=t.service, money=money)


def cover(state: State) -> Iterator[Finding]:
    """Cover 1 is set against members' money, and cover 2 against that and the house's capital."""
    rulebook = state.rulebook
    active = [service for service in rulebook.markets if participants(state, service)]
    pooled = rulebook.has_one_fund
    shared = next((t.currency for t in rulebook.tranches.values() if t.completes_cover), None)
    apart = [[service] for service in active]
    for services in [active] if pooled and active else apart:
        yield from _cover(state, 1, services, state.currency(services[0]))
    for services in [active] if (pooled or shared) and active else apart:
        yield from _cover(state, 2, services, shared or state.currency(services[0]))


def _cover(state: State, number: int, services: Sequence[str], currency: str) -> Iterator[Finding]:
    rulebook = state.rulebook
    topic: FindingTopic = "cover 1" if number == 1 else "cover 2"
    service = services[0] if len(services) == 1 else ""
    clause = (rulebook.sizing or rulebook.requirements).cite("cover")
    resources = prefunded(state, services, beyond_own_fund=number == 2)
    currencies = {currency, *map(state.currency, services), *(each.currency for each in resources)}
    if missing := [each for each in stale_rates(state, currencies) if not each.day]:
        how = remedy(commands.SetRate, currency=missing[0].name)
        yield found("alert", topic, f"unknown: {missing[0]}", clause, (how,), service=service)
    elif (losses := covers(state, services, currency)) is None:
        yield found("notice", topic, "unknown: no stress exposures", clause, (IMPORT,), service=service)
    else:
        loss = losses[number - 1]
        spare = total_in(state, resources, currency) - loss.amount
        what = f"{loss}: {'short by' if spare < 0 else 'met, to spare'}"
        level: Level = "alert" if spare < 0 else "notice"
        how = _higher_requirements(state, service) if spare < 0 else Remedy("fund-size", {"service": service})
        yield found(level, topic, what, clause, (how,), service=service, money=(abs(spare), currency))
