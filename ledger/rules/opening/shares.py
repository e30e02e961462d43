"""Each party's part in a default from before the book began, and the interim period that may still run from it."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from ledger.commands.opening import BringForwardShare
from ledger.derived.defaults import borne
from ledger.derived.interim import Periods, defaulters_on, periods_from, periods_on
from ledger.events import Event
from ledger.events.defaults import Debit, InterimPeriodsSet, RefillWindowOpened, RelevantDefault
from ledger.events.opening import DefaultBroughtForward, FormerMemberNamed, ShareBroughtForward
from ledger.keys import CurrencyCode, Party, ServiceName
from ledger.money import show, to_minor
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rulebook.concepts import Bearer, Funded, Pool, Scope, Traits
from ledger.rulebook.layers import BEYOND_THE_WATERFALL
from ledger.rules.deciding import Occasion, decides
from ledger.rules.fund.membership import check_new_name
from ledger.rules.lookups import market_named, one_of, provided, service_named
from ledger.rules.opening.guards import given_twice, in_calendar, not_after_opening, still_opening
from ledger.values import CONTRIBUTION, HOUSE, INSURER

_LEFT_WITH_THE_HOUSE = Traits(Bearer.HOUSE, Funded.OUTSIDE)


@decides(BringForwardShare)
def _share(state: State, command: BringForwardShare, occasion: Occasion) -> Iterator[Event]:
    still_opening(state)
    traits = _layer_named(state, command.layer)
    _check_bearer(state, command, traits)
    share = _as_given(state, command, traits)
    if command.defaulter not in state.members:
        check_new_name(state, command.defaulter, "defaulter")
        yield FormerMemberNamed(party=command.defaulter, is_defaulter=True)
    if command.member not in (HOUSE, INSURER, command.defaulter, *state.members):
        check_new_name(state, command.member)
        yield FormerMemberNamed(party=command.member)
    if command.defaulter not in state.defaults:
        yield DefaultBroughtForward(defaulter=command.defaulter, declared=command.declared)
    periods = {} if traits.funded is Funded.FROM_MARGIN else _periods_with(state, command)
    yield from (InterimPeriodsSet(service=scope, periods=tuple(own)) for scope, own in periods.items())
    yield share
    yield from _refill_windows(state, share, {**state.periods, **periods})


def _layer_named(state: State, name: str) -> Traits:
    layers = {layer.name: layer.traits for layer in state.rulebook.waterfall}
    layers |= dict.fromkeys(BEYOND_THE_WATERFALL, _LEFT_WITH_THE_HOUSE)
    if name not in layers:
        raise Refusal("layer-is-unknown", f"there is no layer {name!r}; there are {one_of(layers)}", field="layer")
    return layers[name]


def _check_bearer(state: State, command: BringForwardShare, traits: Traits) -> None:
    party = command.member
    if traits.bearer is Bearer.MEMBERS:
        house_shares = bool(traits.pool.capital) or state.rulebook.membership.house_contributes
        fits = party not in (INSURER, command.defaulter) and (party != HOUSE or house_shares)
        who = "the other members"
    else:
        defaulter = state.members.get(command.defaulter)
        funder = defaulter.funder if defaulter and traits.is_own_contribution else ""
        who = {Bearer.HOUSE: HOUSE, Bearer.INSURER: INSURER}.get(traits.bearer) or funder or command.defaulter
        fits = party == who
    if not fits:
        message = f"the layer {command.layer} is borne by {who}, and not by {party}"
        raise Refusal("layer-does-not-fit", message, field="layer")


def _as_given(state: State, command: BringForwardShare, traits: Traits) -> ShareBroughtForward:
    currency = market_named(state, command.service).currency
    amount = to_minor(command.amount, currency)
    whole = amount if command.borne is None else to_minor(command.borne, currency, "borne")
    _check_amounts(state, command, amount, whole)
    if command.assigned:
        provided(state, state.rulebook.recovery.assignment, "the assignment of claims")
    debit = _debit(state, command, traits, whole)
    held_in = debit.currency if debit else currency
    return ShareBroughtForward(
        party=command.member,
        service=command.service,
        currency=currency,
        amount=amount,
        defaulter=command.defaulter,
        layer=command.layer,
        borne=whole,
        taken=_taken(state, command),
        debit=debit,
        required=_if_given(command.required, held_in, "required"),
        held=_if_given(command.held, held_in, "held"),
        assigned=command.assigned,
    )


def _if_given(amount: Decimal | None, currency: CurrencyCode, field: str) -> int | None:
    return None if amount is None else to_minor(amount, currency, field)


def _check_amounts(state: State, command: BringForwardShare, amount: int, whole: int) -> None:
    recovery = state.rulebook.recovery
    currency = state.currency(command.service)
    if amount > whole:
        message = f"{show(amount, currency)} is to come back, which is more than the {show(whole, currency)} borne"
        raise Refusal("share-is-inconsistent", message, field="borne")
    if not whole:
        message = "the party bore nothing; if it has got everything back, give what it bore as borne"
        raise Refusal("share-is-inconsistent", message, field="amount")
    if amount and not recovery.repays(command.layer):
        message = f"no recovery goes to the layer {command.layer}; give 0 as the amount, and the sum as borne"
        raise Refusal("share-is-inconsistent", message, clause=recovery.clause, field="amount")
    earlier = borne(state, command.defaulter).get(command.service, {}).get(command.layer, {})
    if command.member in earlier and not (command.source or command.taken):
        raise given_twice(f"{command.member} already has a share in {command.layer} for {command.defaulter}")


def _taken(state: State, command: BringForwardShare) -> date:
    """A default of the opening day would share that day's layers with the book's own, so it must be one of those."""
    declared = in_calendar(state, command.declared, "declared")
    if declared >= state.today:
        message = f"a default that is brought forward is declared before {state.today}; record this one as it happens"
        raise Refusal("day-is-after-opening", message, field="declared")
    known = state.defaults.get(command.defaulter)
    if known and known.day != declared:
        message = f"an earlier row has the default of {command.defaulter} on {known.day}, and this one on {declared}"
        raise Refusal("share-is-inconsistent", message, field="declared")
    if command.taken and command.taken < declared:
        message = f"nothing was taken on {command.taken} for a default that was declared on {declared}"
        raise Refusal("days-are-out-of-order", message, field="taken")
    return not_after_opening(state, command.taken or declared, "taken")


def _debit(state: State, command: BringForwardShare, traits: Traits, whole: int) -> Debit | None:
    """What the share took from an account, which later caps and calls for replenishment count."""
    pool = traits.pool
    if not pool.tranches:
        if command.source or command.drawn is not None:
            message = f"the layer {command.layer} draws on no account in the fund, so give neither source nor drawn"
            raise Refusal("layer-does-not-fit", message, field="source" if command.source else "drawn")
        return None
    tranche = pool.capital if pool.capital and command.member == HOUSE else CONTRIBUTION
    shared = state.rulebook.tranches[tranche].currency if tranche != CONTRIBUTION else None
    service = "" if shared else command.source or _usual_source(pool, command.service)
    currency = shared or service_named(state, service).currency
    if command.drawn is not None:
        amount = to_minor(command.drawn, currency, "drawn")
    elif currency == state.currency(command.service):
        amount = whole
    else:
        _check_is_too_old_to_matter(state, command, currency)
        return None
    return Debit(service=service, tranche=tranche, currency=currency, amount=amount)


def _usual_source(pool: Pool, service: ServiceName) -> ServiceName:
    return pool.service if pool.scope is Scope.SHARED_FUND else service


def _check_is_too_old_to_matter(state: State, command: BringForwardShare, currency: CurrencyCode) -> None:
    """The rate of the day is not known, and a recovery needs none. A replenishment that can still be called does."""
    periods = {**state.periods, **_periods_with(state, command)}
    if command.member != HOUSE and command.defaulter in defaulters_on(periods, command.service, state.today):
        message = f"the interim period is open, so say as drawn how much in {currency} left {command.member}'s account"
        raise Refusal("share-is-inconsistent", message, field="drawn")


def _periods_with(state: State, command: BringForwardShare) -> Periods:
    """The periods that this default changes, by being the first share that shows it to have had a loss there."""
    if (rules := state.rulebook.interim) is None:
        return {}
    scope = command.service if rules.per_service else ""
    relevant = [default for period in state.periods.get(scope, ()) for default in period.defaults]
    if any(default.defaulter == command.defaulter for default in relevant):
        return {}
    own = RelevantDefault(
        defaulter=command.defaulter, declared=command.declared, days=rules.days, max_days=rules.max_days
    )
    entered: list[Party] = [*state.defaults, command.defaulter]
    in_order = sorted([*relevant, own], key=lambda default: (default.declared, entered.index(default.defaulter)))
    return {scope: periods_from(in_order)}


def _refill_windows(state: State, share: ShareBroughtForward, periods: Periods) -> Iterator[Event]:
    """A draw opens a window unless one is open, and a window closes with its period."""
    fencing = state.rulebook.fencing
    if fencing is None or fencing.window_days is None:
        return
    service = share.service
    days = list(state.opening.capital_drawn.get(service, ()))
    if share.debit and share.debit.tranche in fencing.window_opened_by:
        days.append(share.taken)
    start = min((period.start for period in periods_on(periods, service, state.today)), default=date.max)
    ends = date.min
    for day in sorted(days):
        if day >= max(start, ends):
            ends = day + timedelta(days=fencing.window_days)
    if ends != date.min and ends != state.refill_windows.get(service):
        yield RefillWindowOpened(service=service, ends=ends)
