from decimal import Decimal
from typing import NamedTuple

import pytest

from interfaces.cli.tables import Layout, print_table


class Row(NamedTuple):
    service: str
    currency: str
    party: str
    held: Decimal
    required: Decimal
    note: str = ""


LAYOUT = Layout(Row._fields, ("service",), ("held", "required"), ("note",))


def printed(capsys, rows):
    print_table(LAYOUT, rows)
    return capsys.readouterr().out.splitlines()


def test_digits_are_grouped_and_aligned_and_totals_never_mix_currencies(capsys):
    rows = [
        Row("a", "EUR", "A", Decimal("1234567.00"), Decimal("1.00")),
        Row("b", "SEK", "B", Decimal("5.50"), Decimal("2.00")),
    ]
    lines = printed(capsys, [*rows, rows[1]._replace(party="C")])
    assert [line.split() for line in lines[-2:]] == [
        ["total", "EUR", "1,234,567.00", "1.00"],
        ["total", "SEK", "11.00", "4.00"],
    ]
    assert len({line.index(".") for line in lines if "." in line}) == 1


@pytest.mark.parametrize("columns", [40, 60, 80])
def test_a_narrow_terminal_cuts_no_figure_or_name(capsys, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    party, large = "Nordic Power and Gas Trading Company of the North", Decimal("999999999999.99")
    lines = printed(capsys, [Row("a", "EUR", party, large, large - 1, "a minor column")])
    assert max(map(len, lines)) <= columns
    assert {*party.split(), "999,999,999,999.99", "999,999,999,998.99"} <= {
        w.rstrip(";") for w in " ".join(lines).split()
    }
