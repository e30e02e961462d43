"""A book at which rows are tried one by one, with a note of those it took."""

import shutil
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from ledger import Book, Refusal, parse_row
from projections import view

# The rates never move, so that sums in several currencies can be compared.
RATES = {"EUR": Decimal(1), "SEK": Decimal("10.37"), "NOK": Decimal("11.5"), "USD": Decimal("1.08"), "GBP": Decimal(1)}
SETTINGS = {"ice": {"waterfall.assessment.cap_per_default.fx": "1"}}

_numbers = count()


@cache
def _folder():
    return TemporaryDirectory(prefix="properties-", dir="/dev/shm" if Path("/dev/shm").is_dir() else None)


@cache
def _empty(rulebook, opening):
    path = Path(_folder().name) / f"{rulebook}-{opening.__name__}.db"
    opening(path, rulebook, settings=SETTINGS.get(rulebook), actor="test").close()
    return path


class Desk:
    def __init__(self, rulebook, opening=Book.create):
        self.rulebook, self.path = rulebook, Path(_folder().name) / f"{next(_numbers)}.db"
        self.book = Book.open(shutil.copy(_empty(rulebook, opening), self.path))
        self.rows, self.refused, self.seen = [], [], {}

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.book.close()
        self.path.unlink()

    def record(self, *rows, restate=False):
        """Whether the book took them. Anything but a named refusal is a crash, and fails the test."""
        before = self.book.history().entry
        try:
            self.book.record_all([parse_row(row, self.book.zone) for row in rows], actor="test", restate=restate)
        except Refusal as refusal:
            assert type(refusal).__name__ != "StoreFault" and refusal.name and refusal.message, refusal
            assert self.book.history().entry == before, f"{refusal.name} left an entry behind"
            self.refused.append((rows[0], refusal))
            return False
        except Exception as error:
            error.add_note(f"while recording {rows[-1]}")
            raise
        self.rows += rows
        self.seen = {}
        return True

    def then(self, command, **fields):
        """Record a row a second after the last."""
        at = datetime.fromisoformat(self.rows[-1]["at"]) + timedelta(seconds=1)
        return self.record({"at": at.isoformat(), "ref": f"then-{len(self.rows)}", "command": command, **fields})

    @property
    def history(self):
        """As of the last row taken."""
        if not self.seen:
            self.seen[None] = self.book.history(self.rows[-1]["at"])
        return self.seen[None]

    def view(self, name, **where):
        if name not in self.seen:
            self.seen[name] = view(name, self.history).rows
        return [row for row in self.seen[name] if all(getattr(row, key) == value for key, value in where.items())]

    def taken(self, *commands, **where):
        rows = (row for row in self.rows if row["command"] in commands)
        return [row for row in rows if all(row.get(key) == value for key, value in where.items())]

    @property
    def currencies(self):
        return {name: service.currency for name, service in self.history.rulebook.services.items()}
