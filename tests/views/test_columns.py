from typing import NamedTuple

from interfaces.cli import run
from interfaces.web.api.schemas import table
from projections import VIEWS
from projections.columns import SHARED_MEANINGS, meanings_of, stated_meanings


class Payment(NamedTuple):
    """One payment.

    Columns:
        party: Who paid.
        amount: What came in: the whole
            sum.
    """

    party: str
    currency: str
    amount: int
    unexplained: str


def test_a_rows_own_meaning_comes_before_the_shared_one_and_may_run_on():
    assert meanings_of(Payment) == {
        "party": "Who paid.",
        "currency": SHARED_MEANINGS["currency"],
        "amount": "What came in: the whole sum.",
        "unexplained": "",
    }


def test_every_column_of_every_view_has_a_meaning():
    meanings = ((name, column, text) for name, view in VIEWS.items() for column, text in view.meanings.items())
    assert [(name, column) for name, column, text in meanings if not text.endswith(".")] == []


def test_no_meaning_is_given_for_a_column_that_is_not_there():
    stated = ((name, column) for name, view in VIEWS.items() for column in stated_meanings(view.row))
    assert [(name, column) for name, column in stated if column not in VIEWS[name].columns] == []


def test_the_help_of_a_generated_and_of_a_hand_written_verb_explains_the_columns(capsys):
    for name in ("balances", "status"):
        assert run([name, "--help"]) == 0
        shown = " ".join(capsys.readouterr().out.split())
        assert [column for column, text in VIEWS[name].meanings.items() if f"{column} {text}" not in shown] == []


def test_the_apis_schema_explains_the_columns():
    described = table(VIEWS["balances"].row)["properties"]["rows"]["items"]["properties"]
    assert {name: schema["description"] for name, schema in described.items()} == VIEWS["balances"].meanings
