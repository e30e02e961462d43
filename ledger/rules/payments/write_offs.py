"""Giving up a debt."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from msgspec import structs

from ledger.commands.endings import WriteOff
from ledger.derived.defaults import all_shares, is_realised
from ledger.events import Event
from ledger.events.defaults import CallsAllocated
from ledger.events.endings import WRITTEN_OFF
from ledger.events.obligations import ObligationCut, ObligationKind, ObligationRaised
from ledger.keys import Party, ServiceName
from ledger.money import show
from ledger.records.fund import State
from ledger.records.obligations import BadDebt, Part, outstanding, parts
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, after, decides
from ledger.rules.defaults.old_shares import passed_to_the_house
from ledger.rules.defaults.rerun import RoundsAgain, check_figures_are_realised
from ledger.rules.lookups import claim_currency, member_named, needs_revision, one_of, paid_in
from ledger.rules.obligations import cut_by, debt_written_off
from ledger.rules.waterfall.today import Today
from ledger.rules.waterfall.unpaid import can_be_owed, taken_under

_FOR_A_LOSS = (ObligationKind.GUARANTEE, ObligationKind.LOSS_SHARE)


class TrialWriteOff(NamedTuple):
    """What writing off some amount would record, and how it would change the party's debt."""

    events: list[Event]
    change: int


@decides(WriteOff)
def _write_off(state: State, command: WriteOff, occasion: Occasion) -> Iterator[Event]:
    """The oldest debts are given up first."""
    needs_revision(state, 2, "a write-off")
    party = member_named(state, command.member).name
    kind = debt_kind(command.kind, "kind-cannot-be-written-off")
    currency = claim_currency(state, party, kind, command.service, command.currency)
    service = command.service or ""
    if kind in _FOR_A_LOSS:
        _check_calls_are_made(state, party, service)
    amount = paid_in(command.amount, command.currency, currency)
    debts = [debt for debt in state.owed(party, kind, service=service) if debt.currency == currency]
    if amount > outstanding(debts) and not occasion.again:
        message = f"{show(amount, currency)} is more than the {show(outstanding(debts), currency)} that {party} owes"
        raise Refusal("write-off-exceeds-claim", f"{message} as {kind}", field="amount")
    events: list[Event] = []
    for cause, given_up in groupby(parts(debts, amount), lambda part: part.obligation.cause):
        state = after(state, events) if events else state
        events = _give_up(state, occasion.within(cause, str(len(events))), list(given_up))
        yield from events


def debt_kind(name: str, refusal: str) -> ObligationKind:
    debts = [kind for kind in ObligationKind if kind.to_house and kind != ObligationKind.CAPITAL_REFILL]
    if name not in debts:
        raise Refusal(refusal, f"a member owes nothing as {name}; its debts are {one_of(debts)}", field="kind")
    return ObligationKind(name)


def _check_calls_are_made(state: State, party: Party, service: ServiceName) -> None:
    clause = state.rulebook.losses.clause
    check_figures_are_realised(state, clause)
    if any(party in default.uncalled.get(service, {}) for default in state.defaults.values()):
        message = f"more is allocated to {party} in {service} than has been called; call-guarantee comes first"
        raise Refusal("calls-are-not-made", message, clause=clause)


def _give_up(state: State, occasion: Occasion, given_up: list[Part]) -> list[Event]:
    """A debt for a loss is cut by running its default again. Any other is the house's own loss."""
    first = given_up[0].obligation
    debt = BadDebt(first.kind, first.service, first.currency, first.cause, sum(part.amount for part in given_up))
    if is_for_a_loss(state, debt):
        share = _share_owed(state, first.party, debt)
        return _least_change(
            lambda amount: with_share_written_off(state, occasion, first.party, debt, amount), debt.amount, share
        )
    against = WRITTEN_OFF if debt.kind.claim else ""
    cuts = (structs.replace(cut_by(*part), against=against) for part in given_up)
    return [
        debt_written_off(first.party, debt, debt.amount),
        *cuts,
        *old_share_moved(state, first.party, debt, debt.amount),
    ]


def is_for_a_loss(state: State, debt: BadDebt) -> bool:
    default = state.defaults.get(debt.cause) if debt.kind in _FOR_A_LOSS else None
    return default is not None and is_realised(state, debt.cause) and not default.brought_forward


def old_share_moved(state: State, party: Party, debt: BadDebt, amount: int) -> Iterator[Event]:
    """A party gets nothing back for what it never paid of a default from before the book."""
    default = state.defaults.get(debt.cause)
    if default and default.brought_forward and debt.kind in _FOR_A_LOSS:
        is_called = debt.kind == ObligationKind.GUARANTEE
        layers = state.rulebook.layers(lambda traits: traits.is_called if is_called else traits.is_fund)
        yield from passed_to_the_house(state, default, debt.service, party, [layer.name for layer in layers], amount)


def _is_a_call(state: State, debt: BadDebt) -> bool:
    """Whether it is a guarantee or an assessment. A pledge is owed under the same kind."""
    return debt.kind == ObligationKind.GUARANTEE and bool(state.rulebook.layers(lambda traits: traits.is_guarantee))


def _share_owed(state: State, party: Party, debt: BadDebt) -> int:
    """All that the party bears of the default in the layers that the debt is for, and that a haircut stands in for."""
    if _is_a_call(state, debt):
        layers = state.rulebook.layer_names(lambda traits: traits.is_guarantee)
        bridged = state.defaults[debt.cause].bridged.get(debt.service, {}).get(party, 0)
    else:
        layers = {layer.name for layer in state.rulebook.layers(can_be_owed) if not layer.replenished}
        bridged = 0
    own = (s for s in all_shares(state) if (s.defaulter, s.party) == (debt.cause, party) and s.layer in layers)
    return bridged + sum(taken_under(share, debt.service) for share in own)


def with_share_written_off(state: State, occasion: Occasion, party: Party, debt: BadDebt, amount: int) -> TrialWriteOff:
    """Write off `amount` more of the party's share, or less if it is negative, and run the default again."""
    is_a_call = _is_a_call(state, debt)
    event = debt_written_off(party, debt, amount, None if is_a_call else _share_owed(state, party, debt) - amount)
    rerun = RoundsAgain(after(state, [event]), [debt.cause])
    bridges = rerun.cases[debt.cause].bridged
    if is_a_call and amount > 0 and (bridged := bridges.get(debt.service, {}).get(party)):
        # What stood in for the call bears it for good.
        bridges[debt.service] = bridges[debt.service] | {party: max(0, bridged - amount)}
    today = Today.writing_off(state, party) if is_a_call else Today.of(state)
    events = [event, *rerun.post(occasion, today)]
    return TrialWriteOff(events, _change_in_debt(events, party, debt.service))


def _change_in_debt(events: Iterable[Event], party: Party, service: ServiceName) -> int:
    """In what the party owes, net of what it is owed, for defaults and write-offs."""
    change = 0
    for event in events:
        if isinstance(event, CallsAllocated) and event.service == service:
            change += event.amounts.get(party, 0)
        elif isinstance(event, ObligationRaised | ObligationCut) and (event.party, event.service) == (party, service):
            is_more = event.kind.to_house == isinstance(event, ObligationRaised)
            change += (event.amount if is_more else -event.amount) if event.kind.claim else 0
    return change


def _least_change(trial: Callable[[int], TrialWriteOff], wanted: int, most: int) -> list[Event]:
    """The events of the least amount, up to `most`, that changes the debt by `wanted`, or as nearly as any does.

    It is more than `wanted` after a recovery: a share that is written off earns none, so what was set off falls too.
    """
    trial = lru_cache(maxsize=2)(trial)  # each is a run of the waterfall, and the last is usually the answer
    anyway = trial(0).change  # a run also takes in all that has changed since the last

    def effect(amount: int) -> int:
        return abs(trial(amount).change - anyway)

    least = min(wanted, most)
    if effect(least) != wanted:
        least = bisect_left(range(most), min(wanted, effect(most)), key=effect)
    return trial(least).events if least else []
