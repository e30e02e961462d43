"""The fund as a declaration or a realisation finds it."""

from collections import Counter

from ledger.derived.defaulters import defaulted
from ledger.derived.defaults import all_shares
from ledger.derived.demands import replenished_unasked
from ledger.derived.exits import liable_before, release_day
from ledger.derived.interim import open_window
from ledger.derived.standing import answering
from ledger.derived.valuation import whole_value
from ledger.events.obligations import ObligationKind
from ledger.keys import AccountKey, ByAccount, ByService, Fence, Party, is_period_fence
from ledger.money import changes_between
from ledger.records.accounts import Account
from ledger.records.defaults import AtDeclaration, Default
from ledger.records.fund import State
from ledger.records.positions import Position, Replenished, Stake
from ledger.records.rounds import drawn_by
from ledger.values import CONTRIBUTION


def capture(state: State) -> Position:
    """The position for a round that is opened now."""
    windows = {service: fence for service in state.refill_windows if (fence := open_window(state, service))}
    rules = state.rulebook.last_resort.non_default_losses
    can_share = rules is not None and rules.at_realisation  # then one that found no capital may come to have some
    other_losses = {
        ref: loss.debits
        for ref, loss in state.non_default_losses.items()
        if loss.debits or (can_share and loss.first_borne)
    }
    return Position(
        day=state.today,
        edition=state.edition,
        stakes={key: stake_of(state, account, windows) for key, account in sorted(state.accounts.items())},
        defaulted=defaulted(state),
        drawn=drawn_by(all_shares(state)),
        rates=dict(state.rates),
        top_ups=dict(state.top_ups),
        windows=windows,
        replenished=_replenished(state),
        policy=state.policy,
        pledges=dict(state.pledges),
        parts={name: dict(member.parts) for name, member in state.members.items() if member.parts},
        other_losses=other_losses,
        simultaneous=[ref for ref in other_losses if state.non_default_losses[ref].is_first_borne(state.now)],
    )


def capital_freed(state: State, position: Position) -> ByAccount[int]:
    """What non-default losses had taken at the position, and have given back since.

    It is negative where one has since taken more of the capital that it shared with a default.
    """
    freed: Counter[AccountKey] = Counter()
    for ref, debits in position.other_losses.items():
        rivals = (each.position for each in state.rounds.values() if ref in each.position.simultaneous)
        shared = next((each.stakes for each in rivals), {})
        changes = changes_between(state.non_default_losses[ref].debits, debits)
        freed.update({key: change for key, change in changes.items() if change > 0 or key in shared})
    return {key: amount for key, amount in freed.items() if amount}


def stake_of(state: State, account: Account, windows: ByService[Fence]) -> Stake:
    """`windows` are the fences of the open refill windows."""
    window = windows.get(account.service)
    value = answering(state, account)
    # Within one entry, a non-default loss can take capital just before a default gives it back.
    overdrawn = 0 if account.tranche == CONTRIBUTION else max(0, -account.cash)
    exits = state.rulebook.exits
    goes_whole = not (exits and exits.retention)
    until = liable_before(state, account)
    due = release_day(state, account.party, account.service) if until and not account.closed else None
    return Stake(
        party=account.party,
        service=account.service,
        tranche=account.tranche,
        currency=account.currency,
        usable=value.after_haircut - overdrawn,
        haircut=value.realisable - value.after_haircut,
        required=account.required,
        lots={fence: lot for fence, lot in account.lots.items() if is_period_fence(fence) or fence == window},
        liable_before=until,
        has_contributed=account.has_contributed,
        is_released=account.closed is not None and goes_whole,
        is_overdue=due is not None and due < state.today and goes_whole,
        paid_behind=dict(account.paid_behind),
        fell_short=account.fell_short,
        overpaid=sum(account.overpaid.values()),
        assets=dict(account.assets),
        assets_worth={asset: whole_value(state, account, asset, held) for asset, held in account.assets.items()},
    )


def _replenished(state: State) -> list[Replenished]:
    """Kept only where a cap falls by it."""
    if not state.rulebook.layers(lambda traits: any(cap.less_replenished for cap in traits.caps)):
        return []
    unasked = (
        Replenished(account.party, account.service, cause, amount)
        for account in state.accounts.values()
        for cause, amount in replenished_unasked(state, account).items()
    )
    asked = [
        Replenished(call.party, call.service, call.cause, call.paid)
        for calls in state.obligations.values()
        for call in calls.values()
        if call.kind == ObligationKind.REPLENISHMENT and call.paid
    ]
    return [*asked, *unasked]


def declared_now(state: State, defaulter: Party) -> Default:
    """A default declared at this instant, with the stakes of that instant if the rulebook weighs by them."""
    default = Default(defaulter, state.now, state.today, rounds_before=len(state.rounds))
    default.gone = sorted({a.party for a in state.accounts.values() if liable_before(state, a) == state.now})
    if state.rulebook.layers(lambda traits: traits.allocation.at_declaration):
        default.stakes = {
            key: AtDeclaration(answering(state, account).after_haircut, account.required)
            for key, account in state.accounts.items()
        }
        default.drawn = drawn_by(all_shares(state))
    return default
