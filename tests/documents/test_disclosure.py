import csv
from datetime import date

import pytest

from ledger import Book, Refusal
from projections.disclosure import quarter_end
from tests.support.books import record

LEVEL = ["ReportDate", "ReportLevel", "ReportLevelIdentifier", "Currency"]


@pytest.fixture
def disclosed(dfl, tmp_path):
    """The rows of both files, the first by identifier and the second by identifier and description."""

    def call(book, last="2025-03-31"):
        dfl("disclosure", "--book", book, "--quarter", last, "--output", tmp_path)
        resources, assets = (
            list(csv.DictReader((tmp_path / f"disclosure-{last}-{name}.csv").read_text().splitlines()))
            for name in ("resources", "assets")
        )
        return (
            {row["ReportLevelIdentifier"]: row for row in resources},
            {(row["ReportLevelIdentifier"], row["Description"]): row for row in assets},
        )

    return call


def millions(row, columns):
    return [row[column] and int(row[column].removesuffix(".00")) / 1e6 for column in columns.split()]


def test_the_usual_fund(default, disclosed):
    resources, assets = disclosed(default)
    row = resources["commodity"]
    kept = assets["commodity", "PostHaircut"]
    numbers = "4_1_1 4_1_2 4_1_3 4_1_4 4_1_5 4_1_8 4_1_9 18_4_1 18_4_2 18_4_3"
    assert list(row) == [*LEVEL, *numbers.split()]
    assert list(kept) == [*LEVEL, "Description", *(f"4_3_{n}" for n in range(1, 16))]
    assert [row[column] for column in LEVEL] == ["2025-03-31", "DefaultFund", "commodity", "EUR"]
    # Guarantees are the requirement once (1.9A.28), and a replenishment is at most 130% of it (1.9A.29).
    assert millions(row, numbers) == [20, 0, 8, 75, 86, 75, 97.5, "", "", ""]
    assert millions(kept, "4_3_1 4_3_2 4_3_3 4_3_4 4_3_5 4_3_15") == ["", "", "", "", 0, 114]


def test_after_a_default_the_defaulter_and_what_was_used_are_gone(default, disclosed):
    row = disclosed(default, "2025-06-30")[0]["commodity"]
    # 35m of the survivors' 70m of guarantees is used in the period that is still open.
    assert millions(row, "4_1_1 4_1_3 4_1_4 4_1_5 4_1_8") == [0, 0, 70, 0, 35]


def test_assets_before_and_after_haircut(fund, disclosed):
    record(
        fund,
        """at,command,member,service,asset,asset_class,currency,haircut,per,price,amount
        2025-03-03,list-asset,,,EUR,cash-central-bank,EUR,0,,,
        2025-03-03,list-asset,,,BUND,sovereign-other,EUR,4,100,,
        2025-03-03,list-asset,,,LC,guarantee,EUR,0,,,
        2025-03-31,set-price,,,BUND,,,,,98,
        2025-03-31,deposit-asset,B,commodity,BUND,,,,,,10000000
        2025-03-31,deposit-asset,C,commodity,LC,,,,,,2000000""",
    )
    resources, assets = disclosed(fund.name)
    columns = "4_3_1 4_3_4 4_3_6 4_3_14 4_3_15"
    assert millions(assets["commodity", "PreHaircut"], columns) == [114, 0, 9.8, 2, 125.8]
    assert millions(assets["commodity", "PostHaircut"], columns) == [114, 0, 9.408, 2, 125.408]
    assert millions(resources["commodity"], "4_1_5") == [97.408]


@pytest.mark.parametrize(
    ("count", "shares"),
    # Member n holds n parts: 40 of 55, 110 of 300, then 115 and 205 of 325.
    [(9, ["", "", ""]), (10, ["0.7273", "", ""]), (24, ["0.3667", "", ""]), (25, ["", "0.3538", "0.6308"])],
)
def test_concentration_depends_on_the_number_of_members(tmp_path, disclosed, count, shares):
    rows = [f"2025-02-03,admit,M{n},fo,\n2025-02-03,contribute,M{n},fo,{n}00000" for n in range(1, count + 1)]
    with Book.create(tmp_path / "book.db", "ice") as book:
        record(book, "\n".join(["at,command,member,service,amount", *rows]))
    row = disclosed(tmp_path / "book.db")[0]["fo"]
    assert [row[f"18_4_{n}"] for n in (1, 2, 3)] == shares


def test_house_money_alongside_members_and_a_cap_that_is_not_set(tmp_path, disclosed):
    with Book.create(tmp_path / "book.db", "ice") as book:
        record(
            book,
            """at,command,member,service,amount,tranche
            2025-02-03,admit,A,fo,,
            2025-02-03,require,A,fo,6000000,
            2025-02-03,admit,A,fx,,
            2025-02-03,require,A,fx,1000000,
            2025-02-03,fund-capital,,fo,3000000,initial
            2025-02-03,fund-capital,,fo,2000000,fund
            2025-02-03,fund-capital,,,9000000,investment-loss""",
        )
    resources, _ = disclosed(tmp_path / "book.db")
    assert list(resources) == ["fo", "cds", "fx"]
    assert millions(resources["fo"], "4_1_1 4_1_2 4_1_3 4_1_8") == [3, 2, 0, 12]
    assert resources["fx"]["4_1_8"] == ""


def test_one_fund_over_all_services_is_one_row(played, disclosed):
    resources, _ = disclosed(played("rulebooks/lch"))
    assert list(resources) == ["lch"]
    assert millions(resources["lch"], "4_1_1 4_1_5 4_1_8 4_1_9") == [0, 50, 0, 0]


def test_shared_capital_is_given_once(tmp_path, disclosed):
    with Book.create(tmp_path / "book.db", "nasdaq-2012") as book:
        record(book, "at,command,tranche,amount\n2025-02-03,fund-capital,junior,100000000")
    resources, _ = disclosed(tmp_path / "book.db")
    assert resources["nasdaq-2012"]["ReportLevel"] == "CCP"
    assert millions(resources["nasdaq-2012"], "4_1_1 4_1_3 4_1_4") == [100, 0, ""]
    assert millions(resources["financial"], "4_1_1 4_1_2 4_1_3") == ["", 0, ""]


@pytest.mark.parametrize(
    ("text", "last"), [(None, "2024-12-31"), ("2024Q2", "2024-06-30"), ("2024-q3", "2024-09-30"), ("2024-03-31",) * 2]
)
def test_naming_a_quarter(text, last):
    assert quarter_end(text, date(2025, 3, 31)) == date.fromisoformat(last)


@pytest.mark.parametrize(
    ("text", "refusal"),
    [("2025Q1", "quarter-has-not-ended"), ("2024-03-30", "option-is-invalid"), ("2024Q5", "option-is-invalid")],
)
def test_only_a_quarter_that_has_ended(text, refusal):
    with pytest.raises(Refusal, match=refusal):
        quarter_end(text, date(2025, 3, 31))
