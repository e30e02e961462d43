from datetime import date

from ledger import Book
from projections import view
from projections.verification import verify
from scripts.benchmarks.builder import build
from scripts.benchmarks.seeded import Fund, write_appends


def test_the_seeded_book_has_its_defaults_and_corrections_and_verifies(tmp_path):
    write_appends(Fund(600, members=6, defaults=2, last=date(2016, 3, 31)).days(), tmp_path / "appends.jsonl")
    build(tmp_path / "fund.db", tmp_path / "appends.jsonl")
    with Book.open(tmp_path / "fund.db", read_only=True) as book:
        history = book.history()
        entries = list(history.recorded())
        assert sum(entry.slot == entry.number for entry in entries) == 600
        assert any(entry.correction and entry.verb == "contribute" for entry in entries)
        assert any(entry.verb == "void" for entry in entries)
        reached = {(row.defaulter, row.service) for row in view("waterfall", history).rows if row.layer == "fund"}
        assert len(reached) == 2 * 3
        assert verify(book).findings == []
