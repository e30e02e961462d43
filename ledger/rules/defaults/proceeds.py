"""Insurance proceeds that come after a default has been realised, and how they move when a loss is revised."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import dropwhile, groupby

from msgspec import structs

from ledger.derived.defaults import borne, instalment_now, is_realised
from ledger.events import Event
from ledger.events.defaults import LayerApplied
from ledger.events.recoveries import ProceedsPassedOn, Recovered, Redistributed
from ledger.keys import ByParty, CurrencyCode, Party
from ledger.money import pro_rata, spread
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.revising import revised
from ledger.rulebook.concepts import Source, Traits
from ledger.rulebook.layers import ESTATE
from ledger.rules.deciding import Occasion, after
from ledger.rules.defaults.netting import Netting
from ledger.rules.defaults.redistribution import Redistribution, share_out
from ledger.rules.defaults.true_up import shared_out_again
from ledger.values import INSURER


def late_shares(
    state: State, traits: Traits, named: Default, currency: CurrencyCode, amount: int, *, anew: Container[Party] = ()
) -> ByParty[int]:
    """The earliest default comes first, and those of one day share. Those in `anew` count as having had none."""
    shares: ByParty[int] = {}
    since = date.min if traits.relevant_days is None else named.day - timedelta(traits.relevant_days)
    for group in _in_rank(traits, (default for default in state.defaults.values() if default.day >= since)):
        left = amount - sum(shares.values())
        if not left or (named.defaulter in group and not is_realised(state, named.defaulter)):
            break
        rooms = {
            name: (_room_at_first if name in anew else _room)(state, each, currency) for name, each in group.items()
        }
        shares |= spread(left, rooms, rooms)
    return shares


def _in_rank(traits: Traits, defaults: Iterable[Default]) -> list[ByParty[Default]]:
    groups = groupby(defaults, lambda default: default.day if traits.allocation.same_day else default.defaulter)
    return [{default.defaulter: default for default in together} for _, together in groups]


def _room(state: State, default: Default, currency: CurrencyCode) -> int:
    """All that late insurance could repay of a default."""
    name = default.defaulter
    late = instalment_now(state, Recovered(defaulter=name, currency=currency, amount=0, from_insurer=True))
    return Redistribution(state, name, borne(state, name), default.returned).room(late)


def _room_at_first(state: State, default: Default, currency: CurrencyCode) -> int:
    """The room that its first late proceeds would have found, on today's figures."""
    name = default.defaulter
    redistribution = Redistribution(state, name, borne(state, name), default.returned_before)
    for instalment in default.instalments:
        if instalment.recovered.from_insurer and instalment.recovered.currency == currency:
            return redistribution.room(instalment)
        redistribution.apply(instalment)
    return _room(state, default, currency)


def _received(default: Default) -> Counter[CurrencyCode]:
    """The late proceeds that a default has."""
    received: Counter[CurrencyCode] = Counter()
    for recovered in (each.recovered for each in default.instalments if each.recovered.from_insurer):
        received[recovered.currency] += recovered.amount
    return +received


@revised
def pass_on_freed(state: State, occasion: Occasion, events: Sequence[Event]) -> Iterator[Event]:
    """After a true-up's `events`, late proceeds go where its figures would have sent them (ICE Rule 1103(e))."""
    changed = {event.defaulter for event in events if isinstance(event, LayerApplied)}
    if not (changed and any(_received(default) for default in state.defaults.values())):
        return
    passed = list(_pass_on_spare(state, occasion, events))
    yield from passed
    yield from _rank_again(after(state, [*events, *passed]), occasion, changed)


def _rank_again(state: State, occasion: Occasion, changed: set[Party]) -> Iterator[Event]:
    """A default that has come to lack more takes from those that do not rank before it, the latest first."""
    [layer, *_] = state.rulebook.fed_by(Source.PROCEEDS)
    groups = dropwhile(changed.isdisjoint, _in_rank(layer.traits, state.defaults.values()))
    for group in reversed(list(groups)):
        for currency in sorted({currency for name in group for currency in _received(state.defaults[name])}):
            had = {name: amount for name in group if (amount := _received(state.defaults[name])[currency])}
            named = state.defaults[min(had)]
            shares = Counter(late_shares(state, layer.traits, named, currency, sum(had.values()), anew=group))
            gains = {name: n for name, n in (shares - Counter(had)).items() if state.defaults[name].day <= named.day}
            if gains:
                taken = pro_rata(sum(gains.values()), Counter(had) - shares)
                events = list(_move(state, occasion.within("ranked", named.defaulter), currency, taken, gains))
                yield from events
                state = after(state, events)


def _move(
    state: State, occasion: Occasion, currency: CurrencyCode, taken: ByParty[int], gains: ByParty[int]
) -> Iterator[Event]:
    for name, amount in taken.items():
        passed = ProceedsPassedOn(defaulter=name, currency=currency, amount=amount)
        yield passed
        without = after(state, [passed])
        netting = Netting()
        yield from shared_out_again(without, without.defaults[name], borne(state, name), netting)
        yield from netting.settle(state, occasion)
    yield from _share_out_all(state, occasion, currency, gains)


def _pass_on_spare(state: State, occasion: Occasion, events: Sequence[Event]) -> Iterator[Event]:
    """What the events would send back to the insurer goes first to the other defaults."""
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
    amount = min(freed.amounts[INSURER], _received(default)[currency])
    [layer, *_] = state.rulebook.fed_by(Source.PROCEEDS)
    shares = late_shares(state, layer.traits, default, currency, amount)
    if not (total := sum(shares.values())):
        return
    netting = Netting()
    netting.of(name, freed.service, INSURER).returned -= total
    yield ProceedsPassedOn(defaulter=name, currency=currency, amount=total)
    yield structs.replace(freed, amounts={INSURER: -total})
    yield from netting.settle(state, occasion)
    yield from _share_out_all(state, occasion, currency, shares)


def _share_out_all(state: State, occasion: Occasion, currency: CurrencyCode, shares: ByParty[int]) -> Iterator[Event]:
    for name, share in shares.items():
        recovered = Recovered(defaulter=name, currency=currency, amount=share, from_insurer=True)
        yield from share_out(state, occasion, recovered)
