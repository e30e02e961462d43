from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.derived.votes import electorate
from ledger.money import to_decimal
from ledger.rulebook import provisions
from projections.declaration import LAST_RESORT, DefaultFilters, Money, declare


class Ballot(NamedTuple):
    """One survivor in one vote.

    Columns:
        opened: The day on which the vote was opened.
        result: The result of the whole vote: open, passed or lost.
        choice: How this survivor voted: for, against or not cast.
        weight: The weight of its vote, which is its notified requirement.
    """

    defaulter: str
    service: str
    opened: date
    result: str
    choice: str
    party: str
    currency: str
    weight: Money


@declare(
    Ballot,
    group=LAST_RESORT,
    sections=("defaulter", "service", "opened", "result", "choice"),
    totals=("weight",),
    needs=provisions.CASH_CALLS,
)
def votes(history: History, options: DefaultFilters) -> Iterator[Ballot]:
    """Votes on voluntary cash calls: each survivor's weight and choice, and the result."""
    state = history.state
    for vote in (vote for vote in state.votes if options.defaulter in (None, vote.defaulter)):
        result = {None: "open", True: "passed", False: "lost"}[vote.passed]
        currency = state.currency(vote.service)
        weights = electorate(state, vote) if vote.passed is None else vote.weights
        for cast, choice in ((True, "for"), (False, "against"), (None, "not cast")):
            for party in (party for party in weights if vote.cast.get(party) is cast):
                yield Ballot(
                    vote.defaulter,
                    vote.service,
                    vote.opened,
                    result,
                    choice,
                    party,
                    currency,
                    to_decimal(weights[party], currency),
                )
