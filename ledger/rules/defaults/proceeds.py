"""Insurance proceeds that come after a default has been realised, or that it ceases to need."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby

from msgspec import structs

from ledger.derived.defaults import borne, instalment_now, is_realised
from ledger.events import Event
from ledger.events.recoveries import ProceedsPassedOn, Recovered, Redistributed
from ledger.keys import ByParty, CurrencyCode
from ledger.money import spread
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.revising import revised
from ledger.rulebook.concepts import Source, Traits
from ledger.rulebook.layers import ESTATE
from ledger.rules.deciding import Occasion, after
from ledger.rules.defaults.netting import Netting
from ledger.rules.defaults.redistribution import Redistribution, share_out
from ledger.values import INSURER


def late_shares(state: State, traits: Traits, named: Default, currency: CurrencyCode, amount: int) -> ByParty[int]:
    """The earliest default comes first, and those of one day share."""
    shares: ByParty[int] = {}
    since = date.min if traits.relevant_days is None else named.day - timedelta(traits.relevant_days)
    defaults = (default for default in state.defaults.values() if default.day >= since)
    for _, together in groupby(
        defaults, lambda default: default.day if traits.allocation.same_day else default.defaulter
    ):
        group = {default.defaulter: default for default in together}
        left = amount - sum(shares.values())
        if not left or (named.defaulter in group and not is_realised(state, named.defaulter)):
            break
        rooms = {name: _room(state, default, currency) for name, default in group.items()}
        shares |= spread(left, rooms, rooms)
    return shares


def _room(state: State, default: Default, currency: CurrencyCode) -> int:
    """All that late insurance could repay of a default."""
    name = default.defaulter
    late = instalment_now(state, Recovered(defaulter=name, currency=currency, amount=0, from_insurer=True))
    return Redistribution(state, name, borne(state, name), default.returned).room(late)


@revised
def pass_on_freed(state: State, occasion: Occasion, events: Sequence[Event]) -> Iterator[Event]:
    """What a true-up's `events` would send back to the insurer goes first to the other defaults (ICE Rule 1103(e))."""
    freed = [
        event
        for event in events
        if isinstance(event, Redistributed) and event.layer == ESTATE and event.amounts.get(INSURER, 0) > 0
    ]
    for each in freed:
        state = after(state, events)
        events = list(_pass_on(state, occasion.within(each.defaulter, each.service), each))
        yield from events


def _pass_on(state: State, occasion: Occasion, freed: Redistributed) -> Iterator[Event]:
    name = freed.defaulter
    currency = freed.currency
    default = state.defaults[name]
    received = (each.recovered for each in default.instalments if each.recovered.currency == currency)
    amount = min(freed.amounts[INSURER], sum(recovered.amount for recovered in received if recovered.from_insurer))
    [layer, *_] = state.rulebook.fed_by(Source.PROCEEDS)
    shares = late_shares(state, layer.traits, default, currency, amount)
    if not (total := sum(shares.values())):
        return
    netting = Netting()
    netting.of(name, freed.service, INSURER).returned -= total
    yield ProceedsPassedOn(defaulter=name, currency=currency, amount=total)
    yield structs.replace(freed, amounts={INSURER: -total})
    yield from netting.settle(state, occasion)
    for other, share in shares.items():
        recovered = Recovered(defaulter=other, currency=currency, amount=share, from_insurer=True)
        yield from share_out(state, occasion, recovered)
