"""The house's duty to put back capital that a loss has taken."""

from collections.abc import Iterator

from ledger.events import Event
from ledger.events.obligations import ObligationKind
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.obligations import Obligation, outstanding
from ledger.rules.deciding import Occasion
from ledger.rules.obligations import cut, demand
from ledger.values import HOUSE


def open_refills(state: State, account: Account) -> list[Obligation]:
    return [
        o
        for o in state.owed(HOUSE, ObligationKind.CAPITAL_REFILL, service=account.service)
        if o.tranche == account.tranche
    ]


def refill(state: State, occasion: Occasion, account: Account, debit: int, cause: str) -> Iterator[Event]:
    """After `debit`, which may be a credit, the open refills come to what the tranche lacks of its funded size."""
    tranche = state.rulebook.tranches[account.tranche]
    earlier = open_refills(state, account)
    change = max(0, account.required - account.cash + debit) - outstanding(earlier)
    if tranche.refill_days is not None and min(change, debit) > 0:
        yield demand(
            occasion,
            ObligationKind.CAPITAL_REFILL,
            HOUSE,
            account.service,
            account.currency,
            min(change, debit),
            due=state.business_days_on(tranche.refill_days),
            clause=tranche.cite("refill_days"),
            cause=cause,
            tranche=account.tranche,
        )
    elif debit < 0:
        yield from cut(earlier, -change)
