"""Noticing two rows of one input that give a figure differently, so that the first of them counts for nothing."""

from collections.abc import Container, Hashable, Iterator, Sequence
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


def given_twice(rows: Sequence[ReadyRow], known: int, voided: Container[int], zone: ZoneInfo) -> Iterator[Caution]:
    """`rows` are in order of time, and numbered on from `known`. `voided` are the entries that they withdraw."""
    last_given: dict[Hashable, ReadyRow] = {}
    for number, row in enumerate(rows, known + 1):
        kind = type(row.command)
        if kind not in _WATCHED or number in voided:
            continue
        [subject] = subjects(FIGURES_SET[kind], row.command, row.at, zone)
        earlier = last_given.get(subject)
        last_given[subject] = row
        if earlier and earlier.content != row.content and (kind in _ONE_A_DAY or earlier.at == row.at):
            message = (
                f"{earlier.source or 'an earlier row'} gives this figure differently for the same "
                f"{'day' if kind in _ONE_A_DAY else 'time'}. The two are not added up: this one replaces the other"
            )
            yield Caution("figure-is-given-twice", message, row.source)
