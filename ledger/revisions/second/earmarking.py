"""The cash accounts through which a recovery passes."""

from collections.abc import Iterable, Iterator

from ledger.events import Event
from ledger.records.fund import State
from ledger.revisions.corrections import RuleCorrection
from ledger.rules.fund import earmarking

FOLLOWS_THE_SHARES = RuleCorrection(
    2,
    "recovered-cash-follows-the-shares",
    "Nasdaq 1.9A.32",
    "The postings move recovered cash to the cash account of each service that pays it out, in that service's "
    "currency, also when a revised loss shares it out again.",
)


@FOLLOWS_THE_SHARES.replaced(earmarking.earmarked)
def _left_where_it_came_in(state: State, events: Iterable[Event]) -> Iterator[Event]:
    return iter(())
