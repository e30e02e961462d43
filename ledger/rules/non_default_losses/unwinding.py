"""Giving back what was borne of a non-default loss, when it shrinks or is recovered."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ledger.events import Event
from ledger.events.defaults import Debit
from ledger.events.obligations import ObligationKind
from ledger.events.other_losses import MEMBERS, OWN_CAPITAL, NonDefaultLossBorne, NonDefaultLossReturned
from ledger.events.working import Working
from ledger.keys import ByParty, LayerName
from ledger.money import pro_rata, spread, times
from ledger.records.fund import State
from ledger.records.obligations import BadDebt, Obligation, outstanding
from ledger.records.other_losses import LossBearer, NonDefaultLoss
from ledger.revising import revised
from ledger.rules.deciding import Occasion, after
from ledger.rules.fund.refills import refill
from ledger.rules.non_default_losses.bearing import ACCOUNT, rules_of
from ledger.rules.obligations import cut, demand, take_back, written_off
from ledger.workings import methods


def unwind(state: State, occasion: Occasion, loss: NonDefaultLoss, amount: int, *, recovered: bool) -> Iterator[Event]:
    """The house's own capital comes back first, then the members' money, then the tranches in reverse order."""
    return _recover(state, occasion, loss, amount) if recovered else _lower(state, occasion, loss, amount)


def _in_order_of_return(state: State, loss: NonDefaultLoss) -> tuple[LayerName, ...]:
    return (OWN_CAPITAL, MEMBERS, *reversed(rules_of(state).tranches.get(loss.kind, ())))


def _recover(state: State, occasion: Occasion, loss: NonDefaultLoss, amount: int) -> Iterator[Event]:
    """A recovery goes to members by what they have paid; only beyond that does it cancel what they have not."""
    for layer in _in_order_of_return(state, loss):
        bearers = [bearer for bearer in loss.bearers if bearer.layer == layer and bearer.left]
        left = {index: bearer.left for index, bearer in enumerate(bearers)}
        if not (part := min(amount, sum(left.values()))):
            continue
        amount -= part
        given_up = {i: min(n, sum(debt.amount for debt in _given_up(state, loss, bearers[i]))) for i, n in left.items()}
        first = spread(part, given_up, given_up)  # the house has stood in for these
        part -= sum(first.values())
        left = {index: n - first.get(index, 0) for index, n in left.items()}
        paid = {i: max(0, n - outstanding(_unpaid(state, loss, bearers[i]))) for i, n in left.items()}
        refunds, weights = split_refund(state, bearers, part, paid)
        rest = pro_rata(part - sum(refunds.values()), {i: n - refunds.get(i, 0) for i, n in left.items()})
        shares = {index: first.get(index, 0) + refunds.get(index, 0) + rest.get(index, 0) for index in left}
        for index, bearer in enumerate(bearers):
            if shares[index]:
                yield from give_back(
                    state,
                    occasion,
                    loss,
                    bearer,
                    shares[index],
                    first.get(index, 0) + rest.get(index, 0),
                    recovered=True,
                )
        shown = {} if rest or any(first.values()) else weights
        method = methods.RECOVERY_BY_PAYMENT if weights == paid else methods.RECOVERY_BY_ARREARS
        yield _working(state, loss, method, bearers, shares, shown)


class LayerSplit(NamedTuple):
    """Both are by the bearer's place in its layer."""

    amounts: dict[int, int]
    weights: dict[int, int]


@revised
def split_refund(state: State, bearers: list[LossBearer], amount: int, paid: dict[int, int]) -> LayerSplit:
    """All recoveries together go by all that each member has paid (ICE Rule 919(h)), so a late payer catches up.

    `paid` is what each has paid and not got back. Nothing is taken from one that has had more than its share.
    """
    if bearers[0].layer != MEMBERS or amount >= sum(paid.values()):
        return LayerSplit(spread(amount, paid, paid), paid)
    had = {index: bearers[index].returned - bearers[index].cancelled for index in paid if paid[index]}
    while True:
        total = amount + sum(had.values())
        in_all = {index: paid[index] + back for index, back in had.items()}
        shares = pro_rata(total, in_all)
        short = {index: shares.get(index, 0) - back for index, back in had.items()}
        if min(short.values(), default=0) >= 0:
            return LayerSplit(short, short if any(had.values()) else paid)
        had = {index: back for index, back in had.items() if short[index] >= 0}


@revised
def never_paid(state: State, cancelled: int) -> int:
    """What a recovery's event says that it has cancelled, and not refunded."""
    return cancelled


def _lower(state: State, occasion: Occasion, loss: NonDefaultLoss, amount: int) -> Iterator[Event]:
    """What a party has got back beyond its smaller share is a recovery for the others."""
    events: list[Event] = []
    freed = 0
    for layer in _in_order_of_return(state, loss):
        bearers = [bearer for bearer in loss.bearers if bearer.layer == layer]
        split = split_excess(state, loss, bearers, amount)
        if not any(split.amounts.values()):
            continue
        amount -= sum(split.amounts.values())
        for index, bearer in enumerate(bearers):
            share = min(split.amounts.get(index, 0), bearer.left)
            if share:
                events += give_back(state, occasion, loss, bearer, share, share, recovered=False)
            if beyond := split.amounts.get(index, 0) - share:
                events += _take_off_both(loss, bearer, beyond)
                freed += beyond
        events.append(_working(state, loss, methods.EXCESS_BY_SHARE, bearers, split.amounts, split.weights))
    yield from events
    if freed:
        state = after(state, events)
        yield from _recover(state, occasion.within("freed"), state.non_default_losses[loss.ref], freed)


@revised
def split_excess(state: State, loss: NonDefaultLoss, bearers: list[LossBearer], excess: int) -> LayerSplit:
    """As much of the excess as one layer bears. It leaves each its share of the smaller loss, whatever came back."""
    borne = {index: bearer.borne for index, bearer in enumerate(bearers) if bearer.borne}
    weights = {i: loss.weights[bearers[i].party] if bearers[i].layer == MEMBERS else n for i, n in borne.items()}
    kept = spread(max(0, sum(borne.values()) - excess), weights, borne)
    return LayerSplit({index: amount - kept.get(index, 0) for index, amount in borne.items()}, borne)


def _take_off_both(loss: NonDefaultLoss, bearer: LossBearer, amount: int) -> Iterator[Event]:
    """Lower what the party bore and what it got back alike, which moves no money."""
    for kind in (NonDefaultLossBorne, NonDefaultLossReturned):
        yield kind(
            loss=loss.ref,
            layer=bearer.layer,
            party=bearer.party,
            service=bearer.service,
            currency=loss.currency,
            amount=-amount,
            clause=bearer.clause,
        )


def _working(
    state: State,
    loss: NonDefaultLoss,
    method: str,
    bearers: list[LossBearer],
    shares: dict[int, int],
    weights: dict[int, int],
) -> Working:
    """Of one layer. Only the members' layer has one bearer for each party, and so can show weights."""
    layer = bearers[0].layer
    results: ByParty[int] = {}
    for index, bearer in enumerate(bearers):
        if share := shares.get(index, 0):
            results[bearer.party] = results.get(bearer.party, 0) + share
    return Working(
        key=method,
        subject="recovery",
        step=layer,
        about=loss.ref,
        clause=rules_of(state).cite("refund_days"),
        currency=loss.currency,
        amount=sum(shares.values()),
        weights={bearers[index].party: weight for index, weight in weights.items()} if layer == MEMBERS else {},
        results=results,
    )


def _unpaid(state: State, loss: NonDefaultLoss, bearer: LossBearer) -> list[Obligation]:
    return [owed for owed in state.owed(bearer.party, ObligationKind.COLLATERAL_OFFSET) if owed.cause == loss.ref]


def _given_up(state: State, loss: NonDefaultLoss, bearer: LossBearer) -> list[BadDebt]:
    return written_off(state, bearer.party, ObligationKind.COLLATERAL_OFFSET, "", loss.ref)


def give_back(
    state: State,
    occasion: Occasion,
    loss: NonDefaultLoss,
    bearer: LossBearer,
    share: int,
    set_off: int,
    *,
    recovered: bool,
    credit: int = 0,
) -> Iterator[Event]:
    """An account gets `credit` back, or else the share at the rate at which it was taken."""
    debit = None
    if bearer.debited:
        account = state.account(bearer.party, bearer.service, bearer.layer)
        if not credit or share == bearer.left:
            credit = times(bearer.debited, Fraction(share, bearer.left))
        debit = Debit(service=account.service, tranche=account.tranche, currency=account.currency, amount=-credit)
        yield from refill(state, occasion, account, -credit, "")
    kind = partial(NonDefaultLossReturned, unpaid=never_paid(state, set_off)) if recovered else NonDefaultLossBorne
    yield kind(
        loss=loss.ref,
        layer=bearer.layer,
        party=bearer.party,
        service=bearer.service,
        currency=loss.currency,
        amount=share if recovered else -share,
        clause=bearer.clause,
        debit=debit,
    )
    if bearer.layer == MEMBERS:
        unpaid = _unpaid(state, loss, bearer)
        given_up = _given_up(state, loss, bearer)
        taken_back = min(set_off, sum(debt.amount for debt in given_up))
        yield from take_back(state, occasion, bearer.party, given_up, taken_back, ACCOUNT)
        yield from cut(unpaid, set_off - taken_back)
        if refund := share - min(set_off, taken_back + outstanding(unpaid)):
            due = state.business_days_on(rules_of(state).refund_days)
            yield demand(
                occasion,
                ObligationKind.REFUND,
                bearer.party,
                "",
                loss.currency,
                refund,
                due=due,
                clause=rules_of(state).cite("refund_days"),
                cause=loss.ref,
                against=ACCOUNT,
            )
