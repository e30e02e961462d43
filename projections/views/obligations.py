from collections.abc import Iterator
from datetime import date, time
from typing import NamedTuple

from pydantic import Field

from ledger import History, Refusal
from ledger.derived.deadlines import current_obligations, due_time, is_overdue, on_its_day
from ledger.derived.demands import DEMANDS
from ledger.events.obligations import KINDS
from ledger.instants import instant
from ledger.money import show, to_decimal
from ledger.records.obligations import Obligation
from ledger.state import State
from ledger.values import Name, Word
from projections.declaration import FUND, DefaultFilters, Money, Note, declare
from projections.settled import with_settled, with_settled_of


class ObligationFilters(DefaultFilters):
    defaulter: Name | None = Field(None, description="Only those that this default caused")
    kind: Word | None = Field(None, description="Only this kind, such as guarantee")
    since: Name | None = Field(None, description="Leave out those settled before this time")
    unsettled: bool = Field(False, description="Only those open or overdue, which is much faster on a long book")


class Due(NamedTuple):
    """One obligation.

    Columns:
        kind: Why it is due, such as contribution, guarantee or redistribution. The kind says who pays whom.
        party: Who owes the house, or is owed by it.
        amount: The whole sum, after any cuts.
        outstanding: The part of that which is still unpaid.
        due: The day by which it must be paid.
        status: open, overdue, settled or cancelled.
        raised: The day on which it arose.
        due_time: The time of day by which it must be paid, where the rulebook fixes one.
    """

    kind: str
    party: str
    service: str
    currency: str
    amount: Money
    outstanding: Money
    due: date
    status: str
    reference: str
    cause: str
    tranche: str
    raised: date
    clause: str
    due_time: time | None


@declare(
    Due,
    group=FUND,
    sections=("kind", "service", "currency"),
    totals=("amount", "outstanding"),
    extras=("due_time", "cause", "clause", "raised", "tranche"),
)
def obligations(history: History, options: ObligationFilters) -> Iterator[Due | Note]:
    """What is owed to the house and by it, by when, and whether it has been paid."""
    if options.kind not in (None, *KINDS):
        message = f"there is no kind {options.kind!r}; there are {', '.join(sorted(KINDS))}"
        raise Refusal("option-is-invalid", message, field="kind")
    state, every = _listed_for(history, options)
    wanted = (o for o in every if options.member in (None, o.party) and options.defaulter in (None, o.cause))
    for o in sorted(wanted, key=lambda o: (o.kind, o.service, o.currency, o.due, o.party, o.id)):
        superseded = o.kind in DEMANDS and not (o.amount or o.cancelled)
        if options.kind in (None, o.kind) and not superseded and (o.outstanding or not options.unsettled):
            amount = to_decimal(o.amount, o.currency)
            outstanding = to_decimal(o.outstanding, o.currency)
            yield Due(
                o.kind.value,
                o.party,
                o.service,
                o.currency,
                amount,
                outstanding,
                o.due,
                status(state, o),
                o.id,
                o.cause,
                o.tranche,
                o.raised,
                o.clause,
                due_time(state, o),
            )
            if o.cancelled and options.service in (None, o.service):
                unpaid = show(o.cancelled, o.currency)
                yield Note(f"{unpaid} of the {o.kind} {o.id}, owed by {o.party}, was unpaid when it was cancelled.")


class _ListedObligations(NamedTuple):
    state: State
    every: list[Obligation]


def _listed_for(history: History, options: ObligationFilters) -> _ListedObligations:
    """With the settled ones that are asked for, by the least reading. Other threads may read them too."""
    since = instant(options.since, history.rulebook.zone, field="since") if options.since else None
    defaulter = options.defaulter
    if options.unsettled or defaulter not in (None, *history.state.defaults):
        return history.shared("unsettled", lambda: _listed_in(history.state))
    if defaulter and not since:
        return history.shared(("settled of", defaulter), lambda: _listed_in(with_settled_of(history, [defaulter])))
    return history.shared(("settled", since), lambda: _listed_in(with_settled(history, since)))


def _listed_in(state: State) -> _ListedObligations:
    archived = (on_its_day(state, each) for each in state.archive or ())
    return _ListedObligations(state, [*current_obligations(state), *archived])


def status(state: State, obligation: Obligation) -> str:
    if not obligation.outstanding:
        return "cancelled" if obligation.cancelled else "settled"
    return "overdue" if is_overdue(state, obligation) else "open"
