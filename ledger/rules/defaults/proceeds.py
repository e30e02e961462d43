"""Insurance proceeds that come after a default has been realised, and how they move when a loss is revised."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import dropwhile, groupby
from operator import attrgetter

from ledger.derived.defaults import borne, home_of, instalment_now, is_realised
from ledger.events import Event
from ledger.events.defaults import LayerApplied
from ledger.events.obligations import ObligationKind
from ledger.events.recoveries import ProceedsPassedOn, Recovered
from ledger.keys import ByParty, CurrencyCode, Party
from ledger.money import pro_rata, spread
from ledger.records.defaults import Default, Instalment
from ledger.records.fund import State
from ledger.records.obligations import outstanding
from ledger.revising import revised
from ledger.rulebook.concepts import Source, Traits
from ledger.rules.deciding import Occasion, after
from ledger.rules.defaults.netting import Netting
from ledger.rules.defaults.redistribution import Redistribution, share_out
from ledger.rules.defaults.true_up import shared_out_again
from ledger.values import INSURER


def late_shares(
    state: State, traits: Traits, named: Default, currency: CurrencyCode, amount: int, *, anew: Iterable[Party] = ()
) -> ByParty[int]:
    """The earliest default comes first, and those of one day share. Those in `anew` count as having had none."""
    shares: ByParty[int] = {}
    since = date.min if traits.relevant_days is None else named.day - timedelta(traits.relevant_days)
    for group in _in_rank(traits, (default for default in state.defaults.values() if default.day >= since)):
        left = amount - sum(shares.values())
        if not left or (named.defaulter in group and not is_realised(state, named.defaulter)):
            break
        if group.keys() & anew:
            rooms = _rooms_at_first(state, group, currency)
        else:
            rooms = {name: _room(state, default, currency) for name, default in group.items()}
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


def _rooms_at_first(state: State, group: ByParty[Default], currency: CurrencyCode) -> ByParty[int]:
    """The room that the group's first late proceeds would have found in each default, on today's figures."""
    proceeds = (each for default in group.values() for each in default.instalments if _is_proceeds(each, currency))
    first = min(proceeds, key=attrgetter("number"))
    rooms = {}
    for name, default in group.items():
        redistribution = Redistribution(state, name, borne(state, name), default.returned_before)
        for instalment in default.instalments:
            if instalment.number < first.number:
                redistribution.apply(instalment)
        rooms[name] = redistribution.room(first)
    return rooms


def _is_proceeds(instalment: Instalment, currency: CurrencyCode) -> bool:
    return instalment.recovered.from_insurer and instalment.recovered.currency == currency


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
    state = after(state, events)
    passed = list(_pass_on_spare(state, occasion.within("spare")))
    yield from passed
    yield from _rank_again(after(state, passed), occasion, changed)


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


def _pass_on_spare(state: State, occasion: Occasion) -> Iterator[Event]:
    """What is to go back to the insurer goes first to the other defaults, for as long as the house has it."""
    [layer, *_] = state.rulebook.fed_by(Source.PROCEEDS)
    for name in list(state.defaults):
        for currency in sorted(_received(state.defaults[name])):
            default = state.defaults[name]
            shares = late_shares(state, layer.traits, default, currency, _spare(state, default, currency))
            if total := sum(shares.values()):
                events = list(_move(state, occasion.within(name, currency), currency, {name: total}, shares))
                yield from events
                state = after(state, events)


@revised
def spare_proceeds(state: State) -> Counter[CurrencyCode]:
    """Those that the next default would get."""
    spare: Counter[CurrencyCode] = Counter()
    for default in state.defaults.values():
        spare.update({currency: _spare(state, default, currency) for currency in _received(default)})
    return +spare


def _spare(state: State, default: Default, currency: CurrencyCode) -> int:
    """The late proceeds that a default had no room for, and that have not been paid back."""
    name = default.defaulter
    home = home_of(state, default, currency)
    redistribution = Redistribution(state, name, borne(state, name), default.returned_before)
    spare = 0
    to_go_back = 0  # the same, in the currency in which it is owed
    for instalment in default.instalments:
        if _is_proceeds(instalment, currency):
            rest = max(0, instalment.recovered.amount - redistribution.room(instalment))
            spare += rest
            to_go_back += redistribution.rates_of(instalment).convert(rest, currency, state.currency(home))
        redistribution.apply(instalment)
    owed = state.owed(INSURER, ObligationKind.REDISTRIBUTION, service=home)
    unpaid = outstanding(each for each in owed if each.cause == name)
    return spare if unpaid >= to_go_back else spare * unpaid // to_go_back


def _share_out_all(state: State, occasion: Occasion, currency: CurrencyCode, shares: ByParty[int]) -> Iterator[Event]:
    for name, share in shares.items():
        recovered = Recovered(defaulter=name, currency=currency, amount=share, from_insurer=True)
        yield from share_out(state, occasion, recovered)
