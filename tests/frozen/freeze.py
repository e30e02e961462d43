"""Freezes a book and an export of the current format: `python -m tests.frozen.freeze FOLDER`.

Run it once for each new format, when that is released. The files of a released format are never made again.
"""

import json
import shlex
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from interfaces.cli import run
from ledger import Book
from projections import view
from tests.support.books import first_revision_book

HERE = Path(__file__).parent
# Views of what was recorded. Those that run a rule, such as stress, may be corrected by a later release.
VIEWS = (
    *("balances", "waterfall", "recoveries", "interim", "obligations", "collateral", "trial-balance", "certificates"),
    *("auctions", "tear-ups", "votes", "gains", "terminations", "non-default-losses", "failed-banks", "exits"),
)
DAYS = ("2025-03-13", "2025-12-31")


def record_every_event(path):
    """Returns the commands, of which the last is backdated."""
    first_revision_book(path, HERE / "every-table.toml", actor="treasury").close()
    lines = ["upgrade --restate", *(HERE / "every-event.txt").read_text(encoding="utf-8").splitlines()]
    for words in map(shlex.split, lines):
        words = [word.replace("HERE", str(HERE)) for word in words]
        assert run([*words, "--book", path, "--actor", "treasury"]) == 0, words
    return lines


def freeze(folder):
    with tempfile.TemporaryDirectory() as scratch:
        path = f"{scratch}/book.db"
        lines = record_every_event(path)
        assert run(["export", str(folder / "export.zip"), "--book", path]) == 0
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("VACUUM INTO ?", [str(folder / "book.db")])
        with Book.open(path, read_only=True) as book:
            questions = [(day, book.history().entry) for day in DAYS] + [(DAYS[0], len(lines))]
            answers = [
                {"view": name, **view(name, book.history(day, known_entry=entry)).content()}
                for day, entry in questions
                for name in VIEWS
            ]
    text = "".join(json.dumps(answer, ensure_ascii=False) + "\n" for answer in answers)
    (folder / "views.jsonl").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
