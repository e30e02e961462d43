"""From the declaration to the calls: the figures, the waterfall, and what members are asked for."""

from collections.abc import Iterator, Sequence

from ledger import commands
from ledger.derived.defaults import all_shares, is_realised, uncovered
from ledger.derived.interim import periods_on
from ledger.derived.valuation import stale_rates
from ledger.events.obligations import ObligationKind
from ledger.keys import CurrencyCode, ServiceName
from ledger.money import show
from ledger.phrases import counted
from ledger.records.defaults import Default
from ledger.rulebook.concepts import Source
from ledger.state import State
from ledger.values import CONTRIBUTION
from projections.checklist import foresight
from projections.checklist.step import DefaultStep, StepGroup, StepStatus, SumAtStake, done_if
from projections.collecting import SumsDue
from projections.remedies import remedy

_TOGETHER = StepGroup.WATERFALL


def close_out(state: State, default: Default) -> Iterator[DefaultStep]:
    """What the rulebook lets bear on the loss, or on who takes it first. It has to come before the waterfall."""
    rulebook = state.rulebook
    party = default.party
    tear_up = rulebook.last_resort.tear_up
    optional = StepStatus.OPTIONAL
    if is_realised(state, default.defaulter):
        return
    if tear_up or rulebook.fed_by(Source.BIDS):
        held = counted(len(default.auctions.held), "auction")
        how = remedy(commands.RecordAuction, member=party)
        yield DefaultStep("auction", "Record an auction", optional, how, detail=f"{held} so far")
    if tear_up and len(default.auctions.held) >= tear_up.auctions:
        is_notified = bool(default.auctions.tear_up_days)
        what = "Tear up the contracts that are left" if is_notified else "Give notice of a partial tear-up"
        how = remedy(commands.TearUp if is_notified else commands.NotifyTearUp, member=party)
        due = min(default.auctions.tear_up_days.values(), default=None)
        yield DefaultStep("tear-up", what, optional, how, due=due, clause=tear_up.clause)
    if rulebook.layers(lambda traits: traits.allocation.by_priority):
        how = remedy(commands.SetPriority, defaulter=party)
        yield DefaultStep("priority", "Rank members by how they bid", optional, how)


def figures(state: State, default: Default) -> Iterator[DefaultStep]:
    """Once one service has its loss, the waterfall can run, and the other figures may follow or not."""
    party = default.party
    clause = state.rulebook.losses.clause
    has_run = is_realised(state, default.defaulter)
    missing = StepStatus.OPTIONAL if default.losses else StepStatus.TO_DO
    for service in (each for each in state.rulebook.markets if each in state.members[party].admitted):
        loss = default.losses.get(service)
        yield DefaultStep(
            "loss",
            f"Record the close-out loss in {service}",
            done_if(loss is not None, missing),
            remedy(commands.RecordLoss, member=party, service=service),
            _TOGETHER,
            detail="an estimate" if loss and loss.estimated else "",
            service=service,
            money=SumAtStake(loss.amount, state.currency(service)) if loss else None,
            due=None if default.losses else state.today,
            clause=clause,
        )
    sums = [show(amount, currency) for own in default.collateral.values() for currency, amount in own.items()]
    if sums or not has_run:
        how = remedy(commands.RecordCollateral, member=party)
        detail = " and ".join(sums) or "unless the loss is net of margin"
        what = "Record what the margin collateral fetched"
        yield DefaultStep("collateral", what, done_if(sums, missing), how, _TOGETHER, detail, clause=clause)
    if (default.pending or not has_run) and (currencies := unrated(state)):
        what = f"Record today's rate of {' and '.join(currencies)}"
        how = remedy(commands.SetRate, currency=currencies[0])
        detail = "needed if the loss crosses currencies"
        yield DefaultStep(
            "rates", what, StepStatus.OPTIONAL, how, _TOGETHER, detail, clause=state.rulebook.rates.clause
        )


def unrated(state: State) -> list[CurrencyCode]:
    """The currencies that a waterfall may cross, and whose rate is missing or too old."""
    currencies = {account.currency for account in state.accounts.values()}
    currencies |= {each for default in state.defaults.values() for own in default.collateral.values() for each in own}
    return sorted(each.name for each in stale_rates(state, currencies))


def waterfall(state: State, default: Default) -> Iterator[DefaultStep]:
    has_run = is_realised(state, default.defaulter)
    is_short = any(uncovered(state, default, service) > 0 for service in default.losses)
    status = StepStatus.DONE if has_run else StepStatus.LATER
    detail = ""
    if default.pending:
        status = StepStatus.TO_DO
        detail = "the figures have changed" if has_run else ""
    elif is_short and foresight.realising_moves_shares(state):
        status = StepStatus.TO_DO
        detail = "the shares would come out differently today"
    yield DefaultStep(
        "realise",
        "Share out the loss down the waterfall",
        status,
        remedy(commands.Realise),
        _TOGETHER,
        detail,
        due=state.today if status is StepStatus.TO_DO else None,
        clause=state.rulebook.losses.clause,
    )


def guarantees(state: State, default: Default) -> Iterator[DefaultStep]:
    layer = next(iter(state.rulebook.layers(lambda traits: traits.is_called)), None)
    if layer is None:
        return
    what = f"Call the {layer.name.replace('-', ' ').removesuffix('s')}s"
    step = DefaultStep("guarantee", what, StepStatus.LATER, group=_TOGETHER, clause=layer.cite("due_days"))
    if not is_realised(state, default.defaulter):
        yield step._replace(detail="if the loss reaches them", remedy=remedy(commands.CallGuarantee))
    for service in state.rulebook.services:
        uncalled = default.uncalled.get(service, {})
        requests = default.requests.get(service, [])
        parts = [uncalled] if uncalled else [request.amounts for request in requests]
        if parties := {party for amounts in parts for party in amounts}:
            yield step._replace(
                what=f"{what} in {service}",
                status=done_if(not uncalled),
                remedy=remedy(commands.CallGuarantee, service=service),
                detail=_asked_of(len(parties), layer.traits.due_days if uncalled else None),
                service=service,
                money=SumAtStake(sum(sum(amounts.values()) for amounts in parts), state.currency(service)),
                due=state.today if uncalled else None,
            )


def replenishment(state: State, default: Default, sums: Sequence[SumsDue]) -> Iterator[DefaultStep]:
    rules = state.rulebook.replenishment
    drawn_on = _funds_drawn_on(state, default)
    if rules is None:
        if drawn_on:
            what = "Restore the fund at the next calculation of contributions"
            how = remedy(commands.CalculateRequirements, service=drawn_on[0])
            detail = "the rulebook has no call to refill it"
            yield DefaultStep("restore", what, StepStatus.OPTIONAL, how, detail=detail)
        return
    what = "Call on members to refill the fund"
    step = DefaultStep("replenishment", what, StepStatus.LATER, group=_TOGETHER, clause=rules.clause)
    if not is_realised(state, default.defaulter):
        yield step._replace(detail="if the loss reaches it", remedy=remedy(commands.RequestReplenishment))
    for service in state.rulebook.services if is_realised(state, default.defaulter) else ():
        own = step._replace(
            what=f"Call on members to refill the {service} fund",
            remedy=remedy(commands.RequestReplenishment, service=service),
            service=service,
        )
        made = [each for each in sums if (each.key.kind, each.key.service) == (ObligationKind.REPLENISHMENT, service)]
        foreseen = foresight.replenishment(state, service)
        calls = [call for call in foreseen.calls if call.cause == default.defaulter]
        if calls or (foreseen.obstacle and service in drawn_on and not made):
            periods = periods_on(state.periods, service, state.today) if rules.within_period else ()
            yield own._replace(
                status=StepStatus.TO_DO,
                detail=foreseen.obstacle or _asked_of(len(calls), rules.due_days),
                money=SumAtStake(sum(call.amount for call in calls), state.currency(service)) if calls else None,
                due=min((period.last_day for period in periods), default=None),
            )
        elif made:
            yield own._replace(
                status=StepStatus.DONE,
                detail=_asked_of(len({party for each in made for party in each.parties})),
                money=SumAtStake(sum(each.amount for each in made), state.currency(service)),
            )


def _asked_of(parties: int, days: int | None = None) -> str:
    who = counted(parties, "member")
    return who if days is None else f"{who}, with {counted(days, 'business day')} to pay"


def _funds_drawn_on(state: State, default: Default) -> list[ServiceName]:
    shares = (each for each in all_shares(state) if each.defaulter == default.defaulter and each.party != default.party)
    return sorted({draw.service for share in shares for draw in share.draws if draw.tranche == CONTRIBUTION})
