from collections.abc import Iterator

from pydantic import Field

from ledger import History
from ledger.instants import instant
from ledger.values import Name
from projections.declaration import AUDIT, Filters, declare
from projections.statements import StatementLine, statements


class StatementOptions(Filters):
    member: Name = Field(description="The member, or HOUSE")
    since: Name | None = Field(None, description="When the period begins. Default: with the book")


@declare(StatementLine, group=AUDIT, sections=("party", "service", "currency", "account"), extras=("ref", "line", "at"))
def statement(history: History, options: StatementOptions) -> Iterator[StatementLine]:
    """A member's accounts over a period: opening, movements and closing, called beside posted."""
    since = instant(options.since, history.rulebook.zone, field="since") if options.since else None
    yield from statements(history, [options.member], since)[options.member]
