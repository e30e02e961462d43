import pytest

from projections.postings.agreement import trial_balance_of
from tests.support.cases import CASES, play


@pytest.mark.parametrize("name", CASES)
def test_worked_case(name, tmp_path):
    with play(name, tmp_path / "book.db") as book:
        assert trial_balance_of(book.history())[1] == []


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith(("core/", "history/"))])
def test_worked_case_on_postgresql(name, postgres):
    with play(name, postgres.new_database()) as book:
        assert trial_balance_of(book.history())[1] == []
