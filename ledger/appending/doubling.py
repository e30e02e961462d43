"""Noticing two rows of one input that give a figure differently, so that the first of them counts for nothing."""

from collections.abc import Hashable
from datetime import date
from zoneinfo import ZoneInfo

from ledger import commands as c
from ledger.appending.ready import ReadyRow
from ledger.appending.subjects import FIGURES_SET, subjects
from ledger.receipts import Caution

# The book keeps one of these for each day.
_ONE_A_DAY = frozenset((c.RecordMargin, c.RecordFlow, c.RecordExposure, c.SetInterestRate))
# Each of these holds from its own instant, so a day may well have several.
_ONE_AN_INSTANT = frozenset((c.SetRate, c.SetPrice, c.RecordPosition, c.RecordQuote, c.Require))
_WATCHED = _ONE_A_DAY | _ONE_AN_INSTANT


class Doubling:
    """Is shown the new rows that take effect, in order of time."""

    def __init__(self, zone: ZoneInfo) -> None:
        self.warnings: list[Caution] = []
        self._zone = zone
        self._day: date | None = None
        self._last_given: dict[Hashable, ReadyRow] = {}  # on that day, by subject

    def note(self, row: ReadyRow) -> None:
        kind = type(row.command)
        if kind not in _WATCHED:
            return
        if (day := row.at.astimezone(self._zone).date()) != self._day:
            self._day = day
            self._last_given = {}
        [subject] = subjects(FIGURES_SET[kind], row.command, row.at, self._zone)
        earlier = self._last_given.get(subject)
        self._last_given[subject] = row
        if earlier and earlier.content != row.content and (kind in _ONE_A_DAY or earlier.at == row.at):
            message = (
                f"{earlier.source or 'an earlier row'} gives this figure differently for the same "
                f"{'day' if kind in _ONE_A_DAY else 'time'}. The two are not added up: this one replaces the other"
            )
            self.warnings.append(Caution("figure-is-given-twice", message, row.source))
