"""The entries that changed the past or the rules, how late each was, and what it changed."""

from collections.abc import Iterator
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

from pydantic_core import to_json

from ledger import Entry, History, Refusal
from ledger.calendar import DAY
from ledger.commands.book import Upgrade, Void
from ledger.commands.closing import ClosePeriod, ReopenPeriod
from ledger.derived.valuation import value
from ledger.events import Movement
from ledger.events.collateral import AssetListed, PriceSet
from ledger.events.contributions import RateSet
from ledger.instants import instant
from ledger.receipts import Restated, totals_of_movements
from ledger.records.accounts import Account
from ledger.state import State, evolve
from projections.year_end.period import WITH_THE_BOOK


class LateKind(StrEnum):
    LATE = "late"  # it was recorded on a later day, but in its order
    BACKDATED = "backdated"  # it was put before an entry that the book already had
    VOID = "void"
    RESTATEMENT = "restatement"
    UPGRADE = "upgrade"
    REOPENING = "reopening"


class ReopenedDays(NamedTuple):
    """Without `first`, every day up to `last`."""

    first: date | None
    last: date


class Lateness(NamedTuple):
    """`reach` is the instant from which the entry changes the book, and `replaced` what it voids or restates.

    It is `after_closing` if the accounts of that instant had been closed before, and so had to be reopened.
    `revalued` is what its correction's prices, rates and haircuts did to the period's closing holdings.
    """

    entry: Entry
    kind: LateKind
    reach: datetime
    days: int | None
    after_closing: bool
    replaced: Entry | None
    reopened: ReopenedDays | None
    revalued: tuple["LateChange", ...] = ()

    def changes(self) -> Iterator["LateChange"]:
        yield from self.revalued
        if self.kind is LateKind.RESTATEMENT and self.replaced:
            for before, after in Restated(self.replaced, self.entry.events).differences():
                yield LateChange(after, before.amount, after.amount)
        elif self.replaced:
            for figure, amount in totals_of_movements(self.replaced.events).items():
                yield LateChange(figure, amount, None)
        else:
            for figure, amount in totals_of_movements(self.entry.events).items():
                yield LateChange(figure, None, amount)


class LateChange(NamedTuple):
    """One figure of an entry. There is none `before` a new entry, and none `after` a void."""

    figure: Movement
    before: int | None
    after: int | None

    @property
    def change(self) -> int:
        return (self.after or 0) - (self.before or 0)


def days_late(history: History, entry: Entry) -> int | None:
    """Calendar days from when the entry changes the book to when it was recorded. None if it has no date."""
    reach = history.numbered(entry.replaces).at if entry.verb == Void.verb and entry.replaces else entry.at
    if reach <= WITH_THE_BOOK:
        return None
    zone = history.rulebook.zone
    return max(0, (entry.recorded.astimezone(zone).date() - reach.astimezone(zone).date()).days)


def late_entries_of(history: History, start: datetime) -> Iterator[Lateness]:
    """Those recorded from `start` on that change the book at or before the history's instant.

    So a period's list holds what was put into it afterwards, and what was put into earlier periods during it.
    """
    passed = max(1, history.recorded_before(start))
    watch = _Watch(history, passed)
    last_revalued = None
    for entry in history.recorded(passed):
        found = watch.see(entry)
        if not found or found.reach > history.as_of:
            continue
        correction = entry.correction
        if correction and correction != last_revalued and entry.recorded > history.as_of and _sets_values(found):
            last_revalued = correction
            found = found._replace(revalued=tuple(_revalued(history, correction.last)))
        yield found


def _sets_values(late: Lateness) -> bool:
    versions = filter(None, (late.entry, late.replaced))
    return any(isinstance(event, (PriceSet, RateSet, AssetListed)) for each in versions for event in each.events)


def _revalued(history: History, last: int) -> Iterator[LateChange]:
    """Each closing holding, valued without and with the correction that ends at the entry `last`."""
    before = history.as_known(entry=last - 1).state
    after = history.as_known(entry=last).state
    for account in after.accounts.values():
        for asset, quantity in account.assets.items():
            old = _value_if_any(before, account, asset, quantity)
            new = _value_if_any(after, account, asset, quantity)
            if old is not None and new is not None and old != new:
                what = f"holds {asset} at the period's end, worth"
                yield LateChange(Movement(account.party, account.service, what, account.currency, 0), old, new)


def _value_if_any(state: State, account: Account, asset: str, quantity: int) -> int | None:
    """None if the correction itself gave or withdrew the asset's listing, or its only price or rate."""
    try:
        return value(state, account, asset, quantity)
    except Refusal:
        return None


class _Watch:
    """Follows the entries in the order recorded, from the one after `passed` on."""

    def __init__(self, history: History, passed: int) -> None:
        self._history = history
        self._zone = history.rulebook.zone
        self._horizon = history.horizon_at(passed)
        self._periods = State()  # of closes and reopenings alone
        self._ever_closed = date.min
        for entry in history.recorded(holding=[to_json(kind.verb) for kind in (ClosePeriod, ReopenPeriod)]):
            if entry.number <= passed:
                self._follow_periods(entry)

    def see(self, entry: Entry) -> Lateness | None:
        reopened = self._follow_periods(entry)
        days = days_late(self._history, entry)
        kind = self._kind(entry, days)
        self._horizon = max(self._horizon, entry.at)
        if kind is None:
            return None
        if reopened:
            reach = instant(reopened.first, self._zone) if reopened.first else WITH_THE_BOOK
            days = max(0, (entry.recorded.astimezone(self._zone).date() - reopened.last).days)
            return Lateness(entry, kind, reach, days, False, None, reopened)
        replaced = self._history.numbered(entry.replaces) if entry.replaces else None
        reach = replaced.at if replaced else entry.at
        after_closing = entry.verb != ClosePeriod.verb and reach.astimezone(self._zone).date() <= self._ever_closed
        return Lateness(entry, kind, reach, days, after_closing, replaced, None)

    def _kind(self, entry: Entry, days: int | None) -> LateKind | None:
        if entry.slot != entry.number:
            return LateKind.RESTATEMENT
        if kind := _BY_VERB.get(entry.verb):
            return kind
        if entry.at < min(self._horizon, entry.recorded):
            return LateKind.BACKDATED
        return LateKind.LATE if days else None

    def _follow_periods(self, entry: Entry) -> ReopenedDays | None:
        if entry.verb not in (ClosePeriod.verb, ReopenPeriod.verb) or entry.slot != entry.number:
            return None
        before = self._periods.closed_until
        evolve(self._periods, entry.at, entry.events)
        after = self._periods.closed_until
        self._ever_closed = max(self._ever_closed, after or date.min)
        if entry.verb == ReopenPeriod.verb and before:
            return ReopenedDays(after + DAY if after else None, before)
        return None


_BY_VERB = {Void.verb: LateKind.VOID, Upgrade.verb: LateKind.UPGRADE, ReopenPeriod.verb: LateKind.REOPENING}
