"""The size of each fund, as a member may know it."""

from decimal import Decimal
from typing import NamedTuple

from interfaces.web.answers import tabulate
from ledger import History
from ledger.derived.valuation import held
from ledger.money import to_decimal
from ledger.values import CONTRIBUTION, HOUSE
from ledger.workings.audiences import CROWD
from projections import Answer
from projections.declaration import Money


class Total(NamedTuple):
    service: str
    tranche: str
    currency: str
    held: Money


def fund_totals(history: History) -> Answer:
    """Members' totals are rounded, or stepping from one entry to the next would show each payment to the cent."""
    state = history.state
    rows: list[Total] = []
    for service in state.rulebook.services:
        amounts = [n for a in state.contributions(service) if a.party != HOUSE and (n := held(state, a))]
        if len(amounts) >= CROWD:
            currency = state.currency(service)
            rows.append(Total(service, CONTRIBUTION, currency, _roughly(sum(amounts), currency)))
    for _, a in sorted(state.accounts.items()):
        if a.party == HOUSE and a.tranche != CONTRIBUTION:
            rows.append(Total(a.service, a.tranche, a.currency, to_decimal(held(state, a), a.currency)))
    answer = tabulate("totals", Total, rows, history)
    answer.notes.append(
        f"Contributions are rounded to two figures, and left out where fewer than {CROWD} members have one."
    )
    return answer


def _roughly(minor: int, currency: str) -> Decimal:
    return to_decimal(round(minor, 2 - len(str(abs(minor)))), currency)
