from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from pydantic import Field

from ledger import History
from ledger.money import to_decimal
from ledger.values import Name
from projections.declaration import FUND, Filters, Money, Note, declare
from projections.stressed_days import stressed_days, twelve_months_to
from projections.year_end.period import period_start


class StressHistoryOptions(Filters):
    since: Name | None = Field(None, description="The first day. Default: twelve months back")


class StressOfDay(NamedTuple):
    """One fund's stress results at the end of one business day.

    Columns:
        fund: The service, or the rulebook's name where the services form one fund.
        day: The business day.
        largest: The greatest stress loss beyond margin on any one member or group.
        two_largest: The greatest such loss on any two, in one scenario.
        resources: The prefunded resources on that day. Empty if an exchange rate is missing.
        exceeded: Whether the loss on the two largest is more than the resources.
        repeated: Whether no new exposure was recorded for this day, so that the earlier ones stand.
        largest_is: Who the largest is, and in which scenario.
        two_largest_are: Who the two largest are, and in which scenario.
    """

    fund: str
    currency: str
    day: date
    largest: Money
    two_largest: Money
    resources: Money | None
    exceeded: bool
    repeated: bool
    largest_is: str
    two_largest_are: str


@declare(
    StressOfDay,
    group=FUND,
    sections=("fund", "currency"),
    extras=("repeated", "two_largest_are", "largest_is"),
    parties=(),
    ignores=("member",),
)
def stress_history(history: History, options: StressHistoryOptions) -> Iterator[StressOfDay | Note]:
    """Each business day's stress loss on the largest group and the two largest, beside the prefunded resources."""
    if options.since:
        first = period_start(history, options.since).astimezone(history.rulebook.zone).date()
    else:
        first = twelve_months_to(history.state.today)
    days = [each for each in stressed_days(history, first) if options.service in (None, *each.fund.services)]
    for each in sorted(days, key=lambda each: each.fund.name):
        currency = each.fund.currency
        yield StressOfDay(
            fund=each.fund.name,
            currency=currency,
            day=each.day,
            largest=to_decimal(each.one.amount, currency),
            two_largest=to_decimal(each.two.amount, currency),
            resources=None if each.resources is None else to_decimal(each.resources, currency),
            exceeded=bool(each.excess(each.two)),
            repeated=not each.is_fresh,
            largest_is=str(each.one),
            two_largest_are=str(each.two),
        )
        if each.resources is None:
            yield Note("The resources are unknown on days that lack an exchange rate; set-rate records one.")
