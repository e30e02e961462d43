"""Questions that the index answers alone, for whoever compares new rows with those that a book holds."""

from collections.abc import Collection
from datetime import datetime
from itertools import groupby

from ledger.instants import micros
from ledger.store.database import INDEX, Mark
from ledger.store.log import Log


def taking_effect(
    log: Log, verbs: Collection[str], first: datetime, last: datetime, *, after: int, known: int
) -> list[int]:
    """The entries in force, numbered above `after`, that have one of these commands and lie between two instants."""
    sql = f"""SELECT number FROM {INDEX} WHERE number > ? AND number <= ? AND effective + 0 BETWEEN ? AND ?
        AND verb IN ({", ".join("?" * len(verbs))}) ORDER BY number"""
    numbers = [row[0] for row in log.database.query(sql, (after, known, micros(first), micros(last), *verbs))]
    replaced = log.replacements(known, numbers[0], numbers[-1]) if numbers else {}
    return [number for number in numbers if number not in replaced]


def first_recorded(log: Log, verbs: Collection[str], *, known: int, after: int = 0) -> list[int]:
    """The entries that brought one of these commands into the book, whatever has become of them since."""
    sql = f"""SELECT number FROM {INDEX} WHERE number > ? AND number <= ? AND slot = number
        AND verb IN ({", ".join("?" * len(verbs))}) ORDER BY number"""
    return [row[0] for row in log.database.query(sql, (after, known, *verbs))]


def first_effective(log: Log, *, after: int, known: int) -> int | None:
    """The earliest time, later than `after`, at which an entry takes effect."""
    sql = f"SELECT min(effective) FROM {INDEX} WHERE effective > ? AND number <= ?"
    [(time,)] = log.database.query(sql, (after, known))
    return None if time is None else int(time)


def corrections(log: Log, *, known: int) -> list[list[Mark]]:
    """The entries of each append that changed the past."""
    sql = f"SELECT {', '.join(Mark._fields)} FROM {INDEX} WHERE last IS NOT NULL AND number <= ? ORDER BY number"
    marks = (Mark(*row) for row in log.database.query(sql, (known,)))
    return [list(own) for _, own in groupby(marks, key=lambda mark: mark.last)]


def references(log: Log, *, after: int, known: int, without: str) -> list[str]:
    """Those of the entries numbered above `after`, less the ones that begin with `without`."""
    sql = f"SELECT ref FROM {INDEX} WHERE number > ? AND number <= ? AND substr(ref, 1, {len(without)}) <> ?"
    return [row[0] for row in log.database.query(sql, (after, known, without))]


def any_replacing(log: Log, *, after: int, known: int) -> bool:
    """Whether an entry numbered above `after` voids or restates another."""
    sql = f"SELECT 1 FROM {INDEX} WHERE number > ? AND number <= ? AND replaces + 0 IS NOT NULL LIMIT 1"
    return bool(log.database.query(sql, (after, known)))
