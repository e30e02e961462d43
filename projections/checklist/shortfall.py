"""A loss that the waterfall leaves, and the tools of last resort that the rulebook has for it."""

from collections.abc import Iterator

from ledger import commands
from ledger.derived.defaults import uncovered
from ledger.derived.votes import electorate
from ledger.keys import ServiceName
from ledger.records.defaults import Default
from ledger.records.last_resort import Settlement
from ledger.revising import FIRST_REVISION
from ledger.rulebook.layers import clause_of_uncovered
from ledger.state import State
from projections.checklist.step import DefaultStep, StepStatus, SumAtStake, done_if
from projections.remedies import remedy


def in_use(state: State, default: Default) -> Iterator[DefaultStep]:
    """The tools that have been taken up. One that is still open cannot wait for payments to come in."""
    for service in default.losses:
        steps = (*_votes(state, default, service), *_settlement(state, default, service))
        yield from (step._replace(service=service) for step in steps)


def choices(state: State, default: Default) -> Iterator[DefaultStep]:
    """The first tool that has not been tried is the one to do, unless one is open. The others are alternatives."""
    is_busy = any(step.status is StepStatus.TO_DO for step in in_use(state, default))
    for service in default.losses:
        left = uncovered(state, default, service)
        if left <= 0:
            continue
        is_ready = not (default.pending or default.uncalled.get(service))
        for index, step in enumerate(_tools(state, default, service)):
            status = StepStatus.OPTIONAL if index or is_busy else StepStatus.TO_DO
            yield step._replace(
                status=status if is_ready else StepStatus.LATER,
                detail=step.detail or "for the loss that nothing covers",
                service=service,
                money=SumAtStake(left, state.currency(service)),
            )


def _tools(state: State, default: Default, service: ServiceName) -> Iterator[DefaultStep]:
    tools = state.rulebook.last_resort
    settlement = state.settlements.get(service, Settlement())
    name = default.defaulter
    on = {"member": default.party, "service": service}
    to_do = StepStatus.TO_DO
    votes = [vote for vote in state.votes if (vote.defaulter, vote.service) == (name, service)]
    if tools.cash_call and all(vote.passed for vote in votes):
        what = f"Open a vote on a cash call in {service}"
        yield DefaultStep("open-vote", what, to_do, remedy(commands.OpenVote, **on), clause=tools.cash_call.clause)
    if tools.reduced_gains and not (settlement.is_over_for(name) or name in settlement.distributing):
        yield _haircut(state, default, service)
    if tools.termination and name not in settlement.terminated:
        how = remedy(commands.Terminate, **on)
        detail = ""
        if not settlement.terminations:
            how = remedy(commands.RecordTermination, service=service)
            detail = "first record each member's net sum"
        what = f"Terminate the contracts in {service}"
        yield DefaultStep("terminate", what, to_do, how, detail=detail, clause=tools.termination.clause)
    if state.revision > FIRST_REVISION:
        what = f"Pay the rest in {service} from the house's own money"
        clause = clause_of_uncovered(state.rulebook.waterfall)
        yield DefaultStep("cover", what, to_do, remedy(commands.CoverLoss, **on), clause=clause)


def _haircut(state: State, default: Default, service: ServiceName) -> DefaultStep:
    settlement = state.settlements.get(service, Settlement())
    clause = (state.rulebook.last_resort.reduced_gains or state.rulebook.losses).clause
    how = remedy(commands.DistributeGains, member=default.party, service=service)
    detail = ""
    if settlement.day != state.today:
        how = remedy(commands.RecordFlow, service=service)
        detail = "first record today's variation margin"
    what = f"Reduce today's gains in {service}"
    return DefaultStep("gains", what, StepStatus.TO_DO, how, detail=detail, clause=clause)


def _votes(state: State, default: Default, service: ServiceName) -> Iterator[DefaultStep]:
    clause = (state.rulebook.last_resort.cash_call or state.rulebook.losses).clause
    for vote in (each for each in state.votes if (each.defaulter, each.service) == (default.defaulter, service)):
        is_open = vote.passed is None
        voters = len(electorate(state, vote) if is_open else vote.weights)
        turnout = f"{len(vote.cast):,} of {voters:,} have voted"
        if is_open and len(vote.cast) < voters:
            status = StepStatus.OPTIONAL if vote.cast else StepStatus.TO_DO
            how = remedy(commands.Vote, service=service)
            yield DefaultStep("vote", "Record members' votes", status, how, detail=turnout, clause=clause)
        yield DefaultStep(
            "close-vote",
            f"Count the votes on the cash call in {service}",
            done_if(not is_open),
            remedy(commands.CloseVote, member=default.party, service=service),
            detail=turnout if is_open else "it passed" if vote.passed else "it was lost",
            clause=clause,
        )


def _settlement(state: State, default: Default, service: ServiceName) -> Iterator[DefaultStep]:
    settlement = state.settlements.get(service, Settlement())
    name = default.defaulter
    if name in settlement.distributing:
        is_short = uncovered(state, default, service) > 0
        today = _haircut(state, default, service)
        yield today._replace(status=StepStatus.TO_DO if is_short else StepStatus.OPTIONAL)
    if name in (*settlement.distributing, *settlement.ended):
        how = remedy(commands.EndDistribution, member=default.party, service=service)
        waits = uncovered(state, default, service) > 0
        status = done_if(name in settlement.ended, StepStatus.OPTIONAL if waits else StepStatus.TO_DO)
        yield DefaultStep("end-distribution", f"End the reduction of gains in {service}", status, how)
    if name in settlement.terminated:
        yield DefaultStep("terminate", f"Terminate the contracts in {service}", StepStatus.DONE)
