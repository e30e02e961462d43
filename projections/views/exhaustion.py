from collections.abc import Iterator
from typing import NamedTuple

from pydantic import Field

from ledger import History
from ledger.money import to_decimal
from ledger.rules.lookups import member_named, not_in_default
from ledger.rules.waterfall.order import shares_by_day
from ledger.rules.waterfall.what_if import BOUNDLESS, OUTSIDER
from ledger.values import Name
from projections.declaration import FUND, Filters, Money, Note, declare
from projections.hypothetical import caveats, spent, what_if_in


class ExhaustionFilters(Filters):
    defaulter: Name | None = Field(None, description="The member who defaults; otherwise one with nothing in the fund")


class Depth(NamedTuple):
    """One layer of a service's waterfall.

    Columns:
        available: The most that this layer could bear. Empty if it has no limit.
        exhausted_at: The loss after margin that would use up this layer and all before it.
    """

    service: str
    layer: str
    currency: str
    available: Money | None
    exhausted_at: Money | None
    clause: str


@declare(Depth, group=FUND, sections=("service", "currency"), parties=(), ignores=("member",))
def exhaustion(history: History, options: ExhaustionFilters) -> Iterator[Depth | Note]:
    """What each layer could bear of a default declared now, and the loss after margin at which it is exhausted."""
    state = history.state
    what_if = what_if_in(history)
    if options.defaulter:
        not_in_default(state, member_named(state, options.defaulter, "defaulter").name, field="defaulter")
    yield from caveats(what_if, state)
    todays = [name for name, default in state.defaults.items() if default.day == state.today and not default.ended]
    if todays and shares_by_day(state.rulebook):
        yield Note(f"A default declared today would share some layers with {', '.join(todays)}. This ranks it after.")
    for service in (s for s in state.rulebook.markets if options.service in (None, s) and state.contributions(s)):
        shares = spent(what_if, options.defaulter or OUTSIDER, service)
        currency = state.currency(service)
        total = 0
        if isinstance(shares, Note):
            yield shares
            continue
        for layer in state.rulebook.waterfall:
            available = sum(share.amount for share in shares if share.layer == layer.name)
            total += available
            if total == BOUNDLESS:  # a layer without a limit
                yield Depth(service, layer.name, currency, None, None, layer.clause)
                break
            # A standing layer is shown even when it is empty; the others only when they would serve.
            if available or ((layer.traits.is_capital or layer.traits.is_mutual) and not layer.replenished):
                yield Depth(
                    service,
                    layer.name,
                    currency,
                    to_decimal(available, currency),
                    to_decimal(total, currency),
                    layer.clause,
                )
