"""Calling on survivors to fill the fund again, and the fence around what they pay."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from ledger.commands.defaults import RequestReplenishment
from ledger.derived.defaults import all_shares, realised_in_order
from ledger.derived.demands import called, unmet
from ledger.derived.interim import defaulters_on, open_window
from ledger.derived.standing import replenishes, usable
from ledger.events import Event
from ledger.events.defaults import ReplenishmentRequested
from ledger.events.membership import RequirementReset
from ledger.events.obligations import ObligationKind
from ledger.events.working import Figure, Working
from ledger.keys import UNFENCED, ByFence, ByParty, Fence, Party, ServiceName, period_fence, top_up_fence
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.obligations import Obligation, outstanding
from ledger.records.rounds import Share, drawn_by
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rulebook.concepts import Funded, Until
from ledger.rulebook.schema import Replenishment
from ledger.rules.deciding import Occasion, decides
from ledger.rules.fund.liquidation import valued_today
from ledger.rules.fund.requirements import minimum
from ledger.rules.lookups import provided, service_named
from ledger.rules.obligations import cut, demand
from ledger.values import CONTRIBUTION, plain
from ledger.workings import figures, methods
from ledger.workings.audiences import FigureKey


def fence_for(state: State, call: Obligation) -> Fence:
    """The fence that money paid now against a replenishment call or a house refill carries."""
    fencing = state.rulebook.fencing
    refills = call.kind in (ObligationKind.REPLENISHMENT, ObligationKind.CAPITAL_REFILL)
    if fencing is None or not refills or not call.cause:
        return UNFENCED
    match fencing.contributions if call.tranche == CONTRIBUTION else fencing.capital:
        case Until.PERIOD_ENDS:
            return period_fence(call.cause)
        case Until.WINDOW_CLOSES:
            return open_window(state, call.service)
        case Until.FOR_GOOD:
            return top_up_fence(call.cause)


@revised
def replaced_unasked(state: State, account: Account, amount: int) -> ByFence[int]:
    """Of money that answers no call, the part that replaces what the defaults of an open period took, by its fence.

    A rise by a request's percentage counts as taken. Whatever else the account lacks is paid first, and no more is
    fenced than could have been called.
    """
    fencing = state.rulebook.fencing
    if not state.periods or fencing is None or fencing.contributions is not Until.PERIOD_ENDS:
        return {}
    causes = defaulters_on(state.periods, account.service, state.today)
    if not causes or account.tranche != CONTRIBUTION or state.in_default(account.party):
        return {}
    if amount <= 0 or not (lacking := unmet(state, account)):
        return {}
    fences = {period_fence(name) for name in causes}
    first = min(state.defaults[name].day for name in causes)
    rounds = (each for each in state.rounds.values() if each.position.day >= first or causes & {*each.defaulters})
    shares = [share for round in rounds for share in round.shares if share.party == account.party]
    drawn = drawn_by(shares).get(account.key, {})
    replaced = sum(account.lots.get(fence, 0) + drawn.get(fence, 0) for fence in fences)
    calls = state.owed(account.party, ObligationKind.REPLENISHMENT, service=account.service)
    open_calls = outstanding(call for call in calls if call.cause in causes)
    to_make_good = _realised(state, shares, account.service, causes)[account.party] + max(0, _risen(account, first))
    arrears = max(0, lacking - (to_make_good - replaced - open_calls))
    replenishable = min(account.required, to_make_good) - replaced - open_calls
    part = min(replenishable, min(amount, lacking) - arrears)
    return {period_fence(max(causes, key=list(state.defaults).index)): part} if part > 0 else {}


@decides(RequestReplenishment)
def _request(state: State, command: RequestReplenishment, occasion: Occasion) -> Iterator[Event]:
    service = command.service
    currency = service_named(state, service).currency
    rules = provided(state, state.rulebook.replenishment, "compulsory replenishment")
    causes = _causes(state, rules, service)
    _check_percent(state, rules, command.percent)
    fencing = state.rulebook.fencing
    order = realised_in_order(state) if fencing and fencing.contributions is Until.FOR_GOOD else list(state.defaults)
    cause = max(causes, key=order.index)
    due = state.business_days_on(rules.due_days)
    calls: ByParty[int] = {}
    details: ByParty[tuple[Figure, ...]] = {}
    realised = _realised(state, all_shares(state), service, causes)
    yield ReplenishmentRequested(service=service)
    for account in state.contributions(service):
        if not replenishes(state, account):
            continue
        valued_today(state, account)
        party = account.party
        required = _required(state, account, command.percent)
        if required != account.required:
            yield RequirementReset(
                party=party, service=service, currency=currency, amount=required, clause=rules.clause
            )
        value = usable(state, account)
        still_open = state.owed(party, ObligationKind.REPLENISHMENT, service=service)
        lacking = required - value - outstanding(still_open)
        if required < account.required:
            yield from cut(still_open, -lacking)
        caps = _caps(state, rules, account, required, causes, realised[party])
        details[party] = (
            figures.REQUIREMENT(required, currency),
            figures.USABLE(value, currency),
            figures.OPEN_CALLS(outstanding(still_open), currency),
            *(key(cap, currency) for key, cap in caps.items()),
        )
        if (amount := min([lacking, *caps.values()])) > 0:
            calls[party] = amount
            yield demand(
                occasion,
                ObligationKind.REPLENISHMENT,
                party,
                service,
                currency,
                amount,
                due=due,
                clause=rules.clause,
                cause=cause,
            )
    yield Working(
        key=methods.REPLENISHMENT,
        subject="call",
        step="replenishment",
        clause=rules.clause,
        service=service,
        defaulter=cause,
        currency=currency,
        inputs=(figures.RESET_PERCENT(number=command.percent),) if command.percent else (),
        results=calls,
        details=details,
    )


def _causes(state: State, rules: Replenishment, service: ServiceName) -> set[Party]:
    """The defaults that a request made now answers."""
    if rules.within_period:
        if causes := defaulters_on(state.periods, service, state.today):
            return causes
        message = f"no interim period is open in {service} on {state.today}"
        raise Refusal("no-interim-period-is-open", message, clause=rules.clause, field="service")
    shares = all_shares(state)
    if causes := {s.defaulter for s in shares for d in s.draws if (d.service, d.tranche) == (service, CONTRIBUTION)}:
        return causes
    message = f"no contribution to {service} has been realised"
    raise Refusal("nothing-to-replenish", message, clause=rules.clause, field="service")


def _realised(state: State, shares: Iterable[Share], service: ServiceName, causes: set[Party]) -> Counter[Party]:
    """What these defaults took of each party's contribution, other than money that a last resort raised."""
    last_resort = state.rulebook.layer_names(lambda traits: traits.funded is Funded.IN_LAST_RESORT)
    realised: Counter[Party] = Counter()
    for share in shares:
        if share.defaulter in causes and share.layer not in last_resort:
            own = (draw for draw in share.draws if (draw.service, draw.tranche) == (service, CONTRIBUTION))
            realised[share.party] += sum(draw.amount for draw in own)
    return realised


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


def _caps(
    state: State, rules: Replenishment, account: Account, required: int, causes: set[Party], realised: int
) -> dict[FigureKey, int]:
    caps = {}
    if (replenishable := left_to_replenish(state, account, required, causes, realised)) is not None:
        caps[figures.LEFT_TO_REPLENISH] = replenishable
    if rules.within_period:
        of_period = causes | _proved_nil(state, account, causes)
        caps[figures.LEFT_OF_PERIOD_REPLENISHMENT] = required - called(state, account, of_period)
    if rules.ended_by_guarantee and (since := _since_guarantee(state, account)) is not None:
        caps[figures.REALISED_SINCE_GUARANTEE] = sum(since.values()) - called(state, account, since)
    return {key: max(0, cap) for key, cap in caps.items()}


def _proved_nil(state: State, account: Account, causes: set[Party]) -> set[Party]:
    """Defaults that have left the period, and for which the member was called within it."""
    start = min(state.defaults[name].day for name in causes)
    calls = state.obligations.get(account.party, {}).values()
    own = (call for call in calls if call.kind == ObligationKind.REPLENISHMENT and call.service == account.service)
    periods = state.periods.get(account.service, state.periods.get("", ()))
    relevant = {default.defaulter for period in periods for default in period.defaults}
    return {call.cause for call in own if call.raised >= start and call.cause not in relevant}


@revised
def left_to_replenish(state: State, account: Account, required: int, causes: set[Party], realised: int) -> int | None:
    """What these defaults took and what requests have added to the requirement since, less the calls for them.

    Whatever else the account lacks is an ordinary contribution, with its own due day and no fence.
    """
    first = min(state.defaults[name].day for name in causes)
    risen = _risen(account, first) + account.rise_to(required)
    return realised + max(0, risen) - called(state, account, causes)


def _risen(account: Account, since: date) -> int:
    """What requests with a percentage have added to the requirement."""
    return sum(rise for day, rise in account.resets.items() if day >= since)


def _since_guarantee(state: State, account: Account) -> ByParty[int] | None:
    """What each default has taken from the account since its party's guarantee was last used, if it ever was."""
    guarantees = state.rulebook.layer_names(lambda traits: traits.is_guarantee)
    taken: ByParty[int] | None = None
    for round in state.rounds.values():
        own = [share for share in round.shares if share.party == account.party]
        if any(share.layer in guarantees for share in own):
            taken = {}
        elif taken is not None:
            for share in own:
                drawn = sum(draw.amount for draw in share.draws if draw.service == account.service)
                taken[share.defaulter] = taken.get(share.defaulter, 0) + drawn
    return taken
