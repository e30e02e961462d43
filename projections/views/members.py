from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from projections.declaration import FUND, Filters, declare


class Admission(NamedTuple):
    """One member in one service.

    Columns:
        party: The member.
        admitted: The day on which it was admitted to the service.
        category: Its class of member under the rulebook, such as sponsored or exempt.
        sponsor: The member that sponsors it, if any.
        in_default_since: The day on which it was declared in default. Empty if it is not in default.
    """

    party: str
    service: str
    admitted: date
    category: str
    sponsor: str
    in_default_since: date | None


@declare(Admission, group=FUND, sections=("service",))
def members(history: History, options: Filters) -> Iterator[Admission]:
    """Who has been admitted to each service, and who is in default."""
    state = history.state
    for service in state.rulebook.markets:
        for name, member in sorted(state.members.items()):
            if service in member.admitted:
                since = default.day if (default := state.current_default(name)) else None
                yield Admission(name, service, member.admitted[service], member.category, member.sponsor, since)
