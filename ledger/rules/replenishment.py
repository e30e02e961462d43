"""Calling on survivors to fill the fund again, and the fence around what they pay."""

from collections.abc import Container, Iterator
from decimal import Decimal

from ledger.commands.defaults import RequestReplenishment
from ledger.events import Event
from ledger.events.defaults import ReplenishmentRequested
from ledger.events.membership import RequirementReset
from ledger.events.working import Working
from ledger.money import show
from ledger.refusals import Refusal
from ledger.rulebook.layers import CallsLayer
from ledger.rulebook.schema import Replenishment
from ledger.rules.deciding import Occasion, decides
from ledger.rules.liquidation import valued_today
from ledger.rules.lookups import provided, service_named
from ledger.rules.obligations import cut, demand, outstanding
from ledger.rules.requirements import minimum
from ledger.state import State
from ledger.state.accounts import Account
from ledger.state.defaults import realised_in_order
from ledger.state.interim import PERIOD, TOP_UP, defaulters_on, window_fence
from ledger.state.obligations import Obligation
from ledger.state.standing import replenishes, usable
from ledger.values import CONTRIBUTION, plain


def fence_for(state: State, call: Obligation) -> str:
    """The fence that money paid now against a replenishment call or a house refill carries."""
    rules = state.rulebook.replenishment
    if rules is None or not call.cause or call.kind not in ("replenishment", "capital-refill"):
        return ""
    if rules.ring_fence == "own-default":
        return TOP_UP + call.cause
    if call.tranche != CONTRIBUTION and rules.house_window_days is not None:
        return window_fence(state, call.service)
    return PERIOD + call.cause


@decides(RequestReplenishment)
def _request(state: State, command: RequestReplenishment, occasion: Occasion) -> Iterator[Event]:
    service = command.service
    currency = service_named(state, service).currency
    rules = provided(state, state.rulebook.replenishment, "compulsory replenishment")
    causes = _causes(state, rules, service)
    _check_percent(state, rules, command.percent)
    order = realised_in_order(state) if rules.ring_fence == "own-default" else list(state.defaults)
    cause = max(causes, key=order.index)
    due = state.business_days_on(rules.due_days)
    calls: dict[str, int] = {}
    details: dict[str, dict[str, str]] = {}
    yield ReplenishmentRequested(service=service)
    for account in state.contributions(service):
        if not replenishes(state, account):
            continue
        valued_today(state, account)
        party, required = account.party, _required(state, account, command.percent)
        if required != account.required:
            yield RequirementReset(
                party=party, service=service, currency=currency, amount=required, clause=rules.clause
            )
        value, still_open = usable(state, account), state.owed(party, "replenishment", service=service)
        lacking = required - value - outstanding(still_open)
        if required < account.required:
            yield from cut(still_open, -lacking)
        caps = _caps(state, rules, account, required, causes)
        figures = {
            "requirement": required,
            "held, less overdue releases": value,
            "calls still open": outstanding(still_open),
            **caps,
        }
        details[party] = {label: show(amount, currency) for label, amount in figures.items()}
        if (amount := min([lacking, *caps.values()])) > 0:
            calls[party] = amount
            yield demand(
                occasion, "replenishment", party, service, currency, amount, due=due, clause=rules.clause, cause=cause
            )
    yield Working(
        subject="call",
        step="replenishment",
        clause=rules.clause,
        service=service,
        defaulter=cause,
        currency=currency,
        method="The requirement, less what is held, less calls still open; at most each cap.",
        inputs={"per cent of the last notified requirement": plain(command.percent)} if command.percent else {},
        results=calls,
        details=details,
    )


def _causes(state: State, rules: Replenishment, service: str) -> set[str]:
    """The defaults that a request made now answers."""
    if rules.within_period:
        if causes := defaulters_on(state.periods, service, state.today):
            return causes
        message = f"no interim period is open in {service} on {state.today}"
        raise Refusal("no-interim-period-is-open", message, clause=rules.clause, field="service")
    shares = (share for round in state.rounds.values() for share in round.shares.values())
    if causes := {s.defaulter for s in shares for d in s.draws if (d.service, d.tranche) == (service, CONTRIBUTION)}:
        return causes
    message = f"no contribution to {service} has been realised"
    raise Refusal("nothing-to-replenish", message, clause=rules.clause, field="service")


def _check_percent(state: State, rules: Replenishment, percent: Decimal | None) -> None:
    if percent is None or percent == 100:
        return
    if percent > (most := provided(state, rules.max_percent, "resetting requirements by a percentage")):
        message = f"{plain(percent)} per cent is more than the {plain(most)} that the rulebook allows"
        raise Refusal("percent-exceeds-maximum", message, clause=rules.cite("max_percent"), field="percent")


def _required(state: State, account: Account, percent: Decimal | None) -> int:
    if percent is None:
        return account.required
    member = state.members.get(account.party)
    least = minimum(state, member, account.service) if member else 0
    # Rounding never takes a requirement past its percentage.
    numerator, denominator = percent.as_integer_ratio()
    return max(account.notified * numerator // (denominator * 100), min(least, account.notified))


def called(state: State, account: Account, causes: Container[str]) -> int:
    """The replenishment called for these defaults, paid or not."""
    calls = (o for o in state.obligations.get(account.party, {}).values() if o.kind == "replenishment")
    return sum(call.amount for call in calls if call.service == account.service and call.cause in causes)


def _caps(state: State, rules: Replenishment, account: Account, required: int, causes: set[str]) -> dict[str, int]:
    caps = {}
    if rules.within_period:
        caps["cap: requirement less earlier calls in the period"] = required - called(state, account, causes)
    if rules.ended_by_guarantee and (since := _since_guarantee(state, account)) is not None:
        realised = sum(since.values())
        caps["cap: realised since its guarantee was used, less calls"] = realised - called(state, account, since)
    return {label: max(0, cap) for label, cap in caps.items()}


def _since_guarantee(state: State, account: Account) -> dict[str, int] | None:
    """What each default has taken from the account since its party's guarantee was last used, if it ever was."""
    guarantees = {layer.name for layer in state.rulebook.layers(CallsLayer)}
    taken: dict[str, int] | None = None
    for round in state.rounds.values():
        own = [share for share in round.shares.values() if share.party == account.party]
        if any(share.layer in guarantees for share in own):
            taken = {}
        elif taken is not None:
            for share in own:
                drawn = sum(draw.amount for draw in share.draws if draw.service == account.service)
                taken[share.defaulter] = taken.get(share.defaulter, 0) + drawn
    return taken
