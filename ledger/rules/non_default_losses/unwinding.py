"""Giving back what was borne of a non-default loss, when it shrinks or is recovered."""

from collections.abc import Iterator
from fractions import Fraction

from ledger.events import Event
from ledger.events.defaults import Debit
from ledger.events.obligations import ObligationKind
from ledger.events.other_losses import MEMBERS, OWN_CAPITAL, NonDefaultLossBorne, NonDefaultLossReturned
from ledger.events.working import Working
from ledger.keys import ByParty
from ledger.money import pro_rata, spread, times
from ledger.records.fund import State
from ledger.records.obligations import Obligation, outstanding
from ledger.records.other_losses import LossBearer, NonDefaultLoss
from ledger.rules.deciding import Occasion
from ledger.rules.fund.refills import refill
from ledger.rules.non_default_losses.bearing import ACCOUNT, rules_of
from ledger.rules.obligations import cut, demand
from ledger.workings import methods


def unwind(state: State, occasion: Occasion, loss: NonDefaultLoss, amount: int, *, recovered: bool) -> Iterator[Event]:
    """The house's own capital comes back first, then the members' money, then the tranches in reverse order."""
    for layer in (OWN_CAPITAL, MEMBERS, *reversed(rules_of(state).tranches.get(loss.kind, ()))):
        bearers = [bearer for bearer in loss.bearers if bearer.layer == layer and bearer.left]
        left = {index: bearer.left for index, bearer in enumerate(bearers)}
        if not (part := min(amount, sum(left.values()))):
            continue
        amount -= part
        # A recovery goes to members by what they have paid; only beyond that does it cancel what they have not.
        paid = (
            {i: max(0, n - outstanding(_unpaid(state, loss, bearers[i]))) for i, n in left.items()} if recovered else {}
        )
        refunds = spread(part, paid, paid)
        rest = pro_rata(part - sum(refunds.values()), {i: n - refunds.get(i, 0) for i, n in left.items()})
        results: ByParty[int] = {}
        for index, bearer in enumerate(bearers):
            if share := refunds.get(index, 0) + rest.get(index, 0):
                results[bearer.party] = results.get(bearer.party, 0) + share
                yield from _give_back(state, occasion, loss, bearer, share, rest.get(index, 0), recovered)
        one_split = layer == MEMBERS and not (recovered and rest)
        yield Working(
            key=methods.RECOVERY_BY_PAYMENT if recovered else methods.EXCESS_BY_SHARE,
            subject="recovery",
            step=layer,
            about=loss.ref,
            clause=rules_of(state).cite("refund_days"),
            currency=loss.currency,
            amount=part,
            weights={b.party: (paid or left)[i] for i, b in enumerate(bearers)} if one_split else {},
            results=results,
        )


def _unpaid(state: State, loss: NonDefaultLoss, bearer: LossBearer) -> list[Obligation]:
    return [owed for owed in state.owed(bearer.party, ObligationKind.COLLATERAL_OFFSET) if owed.cause == loss.ref]


def _give_back(
    state: State,
    occasion: Occasion,
    loss: NonDefaultLoss,
    bearer: LossBearer,
    share: int,
    set_off: int,
    recovered: bool,
) -> Iterator[Event]:
    debit = None
    if bearer.debited:
        account = state.account(bearer.party, bearer.service, bearer.layer)
        credit = times(bearer.debited, Fraction(share, bearer.left))  # at the rate at which it was taken
        debit = Debit(service=account.service, tranche=account.tranche, currency=account.currency, amount=-credit)
        yield from refill(state, occasion, account, -credit, "")
    yield (NonDefaultLossReturned if recovered else NonDefaultLossBorne)(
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
        yield from cut(unpaid, set_off)
        if refund := share - min(set_off, outstanding(unpaid)):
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
