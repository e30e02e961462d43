import pytest

from projections import VIEWS, view

IGNORED = [(name, option) for name, declared in VIEWS.items() for option in declared.ignores]


@pytest.mark.parametrize(("name", "option"), IGNORED)
def test_a_filter_that_narrows_nothing_says_so(fund, name, option):
    history = fund.history("2025-03-03")
    whole = view(name, history)
    narrowed = view(name, history, **{option: {"member": "A", "service": "commodity"}[option]})
    assert narrowed.rows == whole.rows
    assert set(narrowed.notes) - set(whole.notes) == {f"This is the same for every {option}."}
