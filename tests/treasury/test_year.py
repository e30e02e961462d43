"""The example year. Margins stay in the ratio 80:50:40:20:10, so each figure follows from the rule text by hand."""

import pytest

from interfaces.examples import load_example
from projections import view
from projections.agreement import trial_balance_of
from tests.support.books import sums

M = 1_000_000


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    with load_example("year", str(tmp_path_factory.mktemp("year") / "year.db")) as book:
        yield book


@pytest.mark.parametrize(
    ("day", "required"),
    [
        # Aurora's and Boreal's exposures, less 28m of house capital: 80m, then 95m, then 85m.
        ("2025-02-03", {"Aurora": 32, "Boreal": 20, "Cirrus": 16, "Delta": 8, "Esker": 4}),
        ("2025-07-01", {"Aurora": 40, "Boreal": 25, "Cirrus": 20, "Delta": 10}),
        ("2025-12-31", {"Aurora": 40, "Boreal": 25, "Cirrus": 20, "Delta": 10}),
    ],
)
def test_requirements_follow_stress_and_margin(year, day, required):
    found = sums(year, "balances", "party", "required", as_of=day, tranche="contribution")
    assert found == {party: amount * M for party, amount in required.items()}


def test_the_default_takes_cash_and_then_bonds_and_half_comes_back(year):
    assert sums(year, "waterfall", "layer") == {"defaulter": 10 * M, "junior": 20 * M, "fund": 17 * M}
    assert sums(year, "realised-assets", "party", "value") == {"Boreal": 2_800_000}
    assert sums(year, "recoveries", "party") == {"Aurora": 4 * M, "Boreal": 2_500_000, "Cirrus": 2 * M}


def test_the_leaver_is_repaid_and_the_year_ends_in_order(year):
    assert sums(year, "obligations", "party", kind="exit-release", status="settled") == {"Esker": 4 * M}
    assert sums(year, "obligations", "kind", "outstanding") == {}
    assert {row.level for row in view("status", year.history("2025-12-31")).rows} == {"notice"}
    assert trial_balance_of(year.history())[1] == []


def test_explain_shows_the_sizing(year):
    steps = view("explain", year.history("2025-07-01"), member="Boreal", subject="requirement").rows
    figures = {step.figure: step.value for step in steps}
    assert (figures["fund size"], figures["share"]) == ("EUR 95,000,000.00", "EUR 25,000,000.00")


@pytest.mark.parametrize(
    ("day", "level", "status"),
    [
        ("2025-09-11", "alert", 1),
        ("2025-09-11", None, 0),
        ("2025-04-08T10:00", "alert", 0),
        ("2025-04-08T10:00", "today", 1),
    ],
)
def test_status_can_set_its_exit_status(year, dfl, day, level, status):
    done = dfl("status", "--book", year.name, "--as-of", day, *(["--fail-on", level] if level else []), status=status)
    assert max(len(line) for line in done.out.splitlines()) <= 80
