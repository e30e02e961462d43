"""One entry in several messages, such as a notification and the statement that follows it, counts once."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from heapq import merge
from itertools import combinations, product
from typing import NamedTuple

from projections.reconciliation.parties import may_be_one
from projections.reconciliation.statements import (
    BankAmount,
    BankLine,
    Booking,
    Flowing,
    MessageKind,
    Statement,
    days_apart,
    nearly_equal,
)

_ANY = "any"
_UNQUOTING = "without a reference"


class Likeness(Enum):
    """Whether two tellings are of one entry. Each overrules those below it."""

    LINKED = auto()  # by a UETR or the bank's reference
    OTHER = auto()
    SAME = auto()  # in all that they say
    MAYBE = auto()


class Telling(NamedTuple):
    """An entry, as one message tells it."""

    booking: Booking
    statement: Statement

    @property
    def teller(self) -> Hashable:
        """A run of statements books an entry once, but each of them may announce it."""
        return self.statement.run if self.booking.booked else self.statement.prefixes


class Repeat(NamedTuple):
    line: BankLine
    of: BankLine


class PossibleRepeat(NamedTuple):
    """An entry that may be another told again, or the sum of several."""

    booking: Booking
    of: Sequence[Booking]


@dataclass
class DistinctBookings:
    booked: list[Booking] = field(default_factory=list)
    pending: list[Booking] = field(default_factory=list)
    repeats: list[Repeat] = field(default_factory=list)
    possible_repeats: list[PossibleRepeat] = field(default_factory=list)


def distinct_bookings(statements: Sequence[Statement], days: int) -> DistinctBookings:
    """Of an entry's tellings the fullest is kept. `days` is how far apart two messages may date it."""
    tellings = [Telling(booking, statement) for statement in statements for booking in statement.bookings]
    by_amount: dict[BankAmount, list[Telling]] = defaultdict(list)
    for telling in sorted(tellings, key=_fullness, reverse=True):
        whole = telling.booking.whole
        by_amount[BankAmount(whole.amount, whole.currency)].append(telling)
    found = DistinctBookings()
    kept = {telling.booking for equal in by_amount.values() for telling in _sifted(equal, days, found)}
    found.booked = [each.booking for each in tellings if each.booking in kept and each.booking.booked]
    found.pending = [each.booking for each in tellings if each.booking in kept and not each.booking.booked]
    for statement in statements:
        _doubt_doubles(statement, found)
    _doubt_sums(found)
    _doubt_amendments(tellings, days, found)
    return found


def _fullness(telling: Telling) -> tuple[int, ...]:
    booking = telling.booking
    quoting = sum(bool(line.quotes) for line in booking.lines)
    named = sum(bool(line.counterparty) for line in booking.lines)
    return booking.booked, len(booking.lines), quoting, named, not booking.whole.fingerprint.undated


def _sifted(equal: list[Telling], days: int, found: DistinctBookings) -> list[Telling]:
    """Entries of one amount, fullest first. A weak likeness must not take an entry that a strong one has a claim to."""
    groups = [[telling] for telling in equal]
    # One telling may link two others, by its UETR and by the bank's reference.
    while len(linked := _merged(groups, Likeness.LINKED, days)) < len(groups):
        groups = linked
    groups = _merged(groups, Likeness.SAME, days)
    for original, *repeats in groups:
        booked = (each.booking for each in repeats if each.booking.booked)
        found.repeats += [Repeat(booking.whole, original.booking.whole) for booking in booked]
    distinct = {group[0].booking: group[0] for group in groups}
    for original, *others in _merged(groups, Likeness.MAYBE, days):
        doubted = (each.booking for each in others if each.booking in distinct)
        found.possible_repeats += [PossibleRepeat(booking, [original.booking]) for booking in doubted]
    return list(distinct.values())


def _merged(groups: list[list[Telling]], likeness: Likeness, days: int) -> list[list[Telling]]:
    """Each group joins the first before it that is so like it. Only those that share a mark with it can be."""
    merged: list[list[Telling]] = []
    places: dict[str, dict[frozenset[Hashable], list[int]]] = defaultdict(dict)  # by mark, and then by their tellers
    for group in groups:
        tellers = frozenset(telling.teller for telling in group)
        marked = (each for mark in _marks(group, likeness, sought=True) for each in places[mark].items())
        earlier = merge(*(own for others, own in marked if tellers.isdisjoint(others)))
        place = next((each for each in earlier if _among_groups(group, merged[each], days) is likeness), len(merged))
        if place == len(merged):
            merged.append([])
        merged[place] += group
        for mark in _marks(group, likeness, sought=False):
            places[mark].setdefault(tellers, []).append(place)
    return merged


def _marks(group: list[Telling], likeness: Likeness, *, sought: bool) -> set[str]:
    """What another group is `sought` under, or what this one is found under."""
    lines = [telling.booking.whole for telling in group]
    if likeness is Likeness.LINKED:
        return {mark for line in lines for mark in (line.uetr, line.fingerprint.booking) if mark}
    if likeness is Likeness.SAME:
        return {content for line in lines for content in (line.fingerprint.content, *line.contents)}
    quotes = lines[0].quotes
    if sought:
        return {*quotes, _UNQUOTING} if quotes else {_ANY}
    return {*(quotes or [_UNQUOTING]), _ANY}


def _among_groups(group: list[Telling], other: list[Telling], days: int) -> Likeness:
    """What one telling says counts for its whole group."""
    pairs = list(product(group, other))
    if any(one.teller == two.teller or one.statement is two.statement for one, two in pairs):
        return Likeness.OTHER
    found = {_likeness(one, two, days) for one, two in pairs}
    return next(likeness for likeness in Likeness if likeness in found)


def _likeness(one: Telling, other: Telling, days: int) -> Likeness:
    line = one.booking.whole
    twin = other.booking.whole
    if line.uetr and twin.uetr:
        return Likeness.LINKED if line.uetr == twin.uetr else Likeness.OTHER
    if days_apart(line.day, twin.day) > days or (line.quotes and twin.quotes and not line.quotes & twin.quotes):
        return Likeness.OTHER
    undated = line.fingerprint.undated or twin.fingerprint.undated
    if line.fingerprint.booking and line.fingerprint.booking == twin.fingerprint.booking:
        return Likeness.LINKED if line.day == twin.day or undated else Likeness.MAYBE
    if (line.day != twin.day and not undated) or not may_be_one(line.other_side, twin.other_side):
        return Likeness.OTHER
    alike = bool(line.contents & twin.contents) and not line.fingerprint.differs(twin.fingerprint)
    if alike:
        return Likeness.SAME
    if line.kind != twin.kind:
        return Likeness.MAYBE
    return _among_one_kind(one, other)


def _among_one_kind(one: Telling, other: Telling) -> Likeness:
    """Two messages of one kind, whose entries look alike but are marked differently."""
    line = one.booking.whole
    twin = other.booking.whole
    same_content = line.fingerprint.content == twin.fingerprint.content
    if one.statement.account != other.statement.account:
        return Likeness.OTHER
    if one.statement.copy or other.statement.copy or one.statement.id == other.statement.id:
        return Likeness.SAME if same_content and line.at == twin.at else Likeness.MAYBE
    if line.kind is MessageKind.NOTIFICATION or line.at != twin.at or line.fingerprint.booked_apart(twin.fingerprint):
        return Likeness.OTHER
    # That overlapping statements agree is proved by their balances. Reports have no such check.
    proved = line.kind is MessageKind.STATEMENT and one.statement.ties and other.statement.ties
    return Likeness.SAME if proved and same_content else Likeness.MAYBE


def _doubt_doubles(statement: Statement, found: DistinctBookings) -> None:
    """An entry that one message lists twice under one reference, with no balances to prove it booked twice."""
    if statement.balanced:
        return
    first: dict[tuple[str, str], Booking] = {}
    for booking in statement.booked:
        whole = booking.whole
        if reference := whole.uetr or whole.fingerprint.booking:
            original = first.setdefault((whole.fingerprint.content, reference), booking)
            if original is not booking:
                found.possible_repeats.append(PossibleRepeat(booking, [original]))


def _doubt_sums(found: DistinctBookings) -> None:
    """A bank may notify payments one by one, and then book their sum under a reference of its own."""
    stated = {repeat.of for repeat in found.repeats if repeat.line.kind is not MessageKind.NOTIFICATION}
    notified: dict[Flowing, list[Booking]] = defaultdict(list)
    for booking in found.booked:
        if booking.whole.kind is MessageKind.NOTIFICATION and booking.whole not in stated:
            notified[booking.whole.flowing].append(booking)
    sums = {key: sum(part.whole.amount for part in parts) for key, parts in notified.items() if len(parts) > 1}
    for booking in found.booked:
        whole = booking.whole
        if whole.kind is not MessageKind.NOTIFICATION and sums.get(whole.flowing) == whole.amount:
            found.possible_repeats.append(PossibleRepeat(booking, notified[whole.flowing]))


def _doubt_amendments(tellings: Sequence[Telling], days: int, found: DistinctBookings) -> None:
    """A bank may tell an entry again with another amount or day. Either may be the right one, so both wait."""
    explained = {repeat.of for repeat in found.repeats}
    explained.update(each.whole for repeat in found.possible_repeats for each in (repeat.booking, *repeat.of))
    single = {booking for booking in found.booked if booking.whole not in explained}
    by_mark: dict[Hashable, dict[Hashable, list[Telling]]] = defaultdict(lambda: defaultdict(list))
    for telling in (each for each in tellings if each.booking in single):
        whole = telling.booking.whole
        for mark in filter(None, (whole.entry_reference, *sorted(whole.quotes))):
            # A reference of the book's links only messages of different kinds, since instalments share it too.
            source = whole.kind if mark in whole.quotes else telling.teller
            by_mark[mark][source].append(telling)
    for by_source in by_mark.values():
        for ones, others in combinations(by_source.values(), 2):
            for one, other in product(ones, others):
                if _may_be_amended(one, other, days):
                    found.possible_repeats.append(PossibleRepeat(one.booking, [other.booking]))
                    found.possible_repeats.append(PossibleRepeat(other.booking, [one.booking]))


def _may_be_amended(one: Telling, other: Telling, days: int) -> bool:
    line = one.booking.whole
    twin = other.booking.whole
    if line.currency != twin.currency or line.amount * twin.amount <= 0 or days_apart(line.day, twin.day) > days:
        return False
    if line.fingerprint.excludes(twin.fingerprint) or not may_be_one(line.other_side, twin.other_side):
        return False
    if line.quotes and twin.quotes and not line.quotes & twin.quotes:
        return False
    if line.entry_reference and line.entry_reference == twin.entry_reference and line.day == twin.day:
        return True
    lacking = one.statement.would_show(twin.day, twin.currency) or other.statement.would_show(line.day, line.currency)
    return lacking and line.kind != twin.kind and nearly_equal(line.amount, twin.amount)
