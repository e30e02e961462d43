from decimal import Decimal
from typing import NamedTuple
from zipfile import ZipFile

import pytest

from interfaces.cli.tables import Layout, cell, print_table
from projections import view
from tests.documents.letters import CALL
from tests.support.books import record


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
    party = "Nordic Power and Gas Trading Company of the North"
    large = Decimal("999999999999.99")
    lines = printed(capsys, [Row("a", "EUR", party, large, large - 1, "a minor column")])
    assert max(map(len, lines)) <= columns
    assert {*party.split(), "999,999,999,999.99", "999,999,999,998.99"} <= {
        w.rstrip(";") for w in " ".join(lines).split()
    }


@pytest.mark.parametrize("member", ["F", "NORDIC-POWER-AND-GAS-TRADING"])
def test_at_80_columns_the_uncovered_loss_and_each_payment_reference_are_whole(dfl, fund, monkeypatch, member):
    monkeypatch.setenv("COLUMNS", "80")
    journal = f"""
at,command,member,service,amount
2025-03-03T09:00,admit,{member},commodity,
2025-03-03T09:00,admit,{member}-2,commodity,
2025-03-03T10:00,declare-default,{member},,
2025-03-04T15:00,record-loss,{member},commodity,9000000000
2025-03-04T16:00,realise,,,
2025-03-04T17:00,call-guarantee,,commodity,
"""
    record(fund, journal)
    history = fund.history("2025-03-05")
    for name, column in (("defaults", "uncovered"), ("obligations", "reference"), ("payers", "reference")):
        shown = dfl(name, "--book", fund.name, "--as-of", "2025-03-05").out
        wanted = {cell(getattr(row, column)) for row in view(name, history).rows}
        assert wanted
        assert wanted <= set(shown.replace(";", "").split())
        assert max(map(len, shown.splitlines())) <= 80


@pytest.mark.parametrize("name", ["obligations", "payers"])
def test_at_80_columns_two_sums_of_one_party_are_told_apart(dfl, fund, monkeypatch, name):
    """The loss takes the junior and the senior capital, and the house must refill both."""
    monkeypatch.setenv("COLUMNS", "80")
    record(fund, CALL)
    shown = dfl(name, "--book", fund.name, "--as-of", "2025-03-05").out
    assert sorted(line.split()[1] for line in shown.splitlines() if "  tranche " in line) == ["junior", "senior"]


def test_a_title_keeps_the_hyphens_that_belong_to_its_words(dfl, fund, tmp_path):
    titles = {"write-offs": "Write-offs", "tear-ups": "Tear-ups", "non-default-losses": "Non-default losses"}
    for name, title in {**titles, "bank-accounts": "Bank accounts"}.items():
        assert dfl(name, "--book", fund.name).out.startswith(f"{title} as of")
    dfl("tear-ups", "--book", fund.name, "--output", tmp_path / "view.xlsx")
    with ZipFile(tmp_path / "view.xlsx") as workbook:
        assert b"<t>Tear-ups</t>" in workbook.read("xl/sharedStrings.xml")
        assert b'<sheet name="Tear ups"' in workbook.read("xl/workbook.xml")  # as release 1 names it
