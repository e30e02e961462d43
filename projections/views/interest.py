from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger import History
from ledger.derived.interest import accruals, interest_rules
from ledger.money import to_decimal
from ledger.rulebook import provisions
from projections.declaration import FUND, Filters, Money, Note, declare


class Accrued(NamedTuple):
    """One party's interest over a run of days with the same balance and rate.

    Columns:
        first_day: The first of those days.
        last_day: The last of those days.
        balance: The sum on which interest runs.
        rate: The rate in per cent a year, with the rulebook's spread. Empty if no rate is recorded.
        interest: The interest for those days.
    """

    service: str
    currency: str
    party: str
    first_day: date
    last_day: date
    balance: Money
    rate: Decimal | None
    interest: Money | None


@declare(Accrued, group=FUND, sections=("service", "currency"), totals=("interest",), needs=provisions.INTEREST)
def interest(history: History, options: Filters) -> Iterator[Accrued | Note]:
    """Interest that has accrued and is not yet payable. It is no part of any contribution."""
    state = history.state
    so_far: dict[tuple[str, str], Fraction] = {}
    if (rules := interest_rules(state)) is None:
        yield Note(f"The {history.rulebook.name} rulebook provides for no interest.")
        return
    for span, rate, exact in sorted(accruals(state, rules), key=lambda a: (a.span.service, a.span.party, a.span.first)):
        # Rounding the running total makes an account's rows add up to what it will be paid.
        before = so_far.get((span.party, span.service), Fraction(0))
        so_far[span.party, span.service] = before + exact
        currency = state.currency(span.service)
        amount = None if rate is None else to_decimal(round(before + exact) - round(before), currency)
        yield Accrued(
            span.service, currency, span.party, span.first, span.last, to_decimal(span.amount, currency), rate, amount
        )
        if rate is None:
            yield Note("No rate of interest is recorded for some days; record one with set-interest-rate.")
