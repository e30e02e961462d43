import pytest

from projections.verification import verify
from tests.support.cases import CASES, play


@pytest.mark.parametrize("name", CASES)
def test_worked_case(name, tmp_path):
    with play(name, tmp_path / "book.db") as book:
        assert verify(book).findings == []


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith(("core/", "history/"))])
def test_worked_case_on_postgresql(name, postgres):
    with play(name, postgres.new_database()) as book:
        assert verify(book).findings == []
