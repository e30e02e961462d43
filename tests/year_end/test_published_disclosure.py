import csv
from decimal import Decimal

import pytest

from ledger import Refusal
from projections import view
from tests.rules.journals import RATES, default, members, stressed

LEVEL = ["ReportDate", "ReportLevel", "ReportLevelIdentifier"]
FUND = members("commodity", A="30m", B="20m", C="10m") + "fund-capital - commodity 5m tranche=junior\n"


@pytest.fixture
def published(dfl, tmp_path):
    """By file, the rows of one fund. `told` is what the command printed."""

    def call(fund, *options, quarter="2025Q1", of="commodity"):
        told = dfl("disclosure", "--book", fund.book.name, "--quarter", quarter, "-o", tmp_path / quarter, *options).out
        files = {"told": " ".join(told.split())}
        for path in (tmp_path / quarter).iterdir():
            rows = csv.DictReader(path.read_text().splitlines())
            files[path.stem.rpartition("-")[2]] = [row for row in rows if row["ReportLevelIdentifier"] == of]
        return files

    return call


def millions(row, columns):
    return [row[column] and float(Decimal(row[column]) / 10**6) for column in columns.split()]


@pytest.mark.parametrize("opener", ["house", "old_house"])
def test_the_layout_is_that_of_the_published_files(request, published, opener):
    files = published(request.getfixturevalue(opener)("nasdaq", FUND), "--close-out-days", 2)
    [row] = files["AggregatedDataFile"]
    items = "4_2_1 4_4_1 4_4_2 4_4_4 4_4_8 13_1_1 13_1_2 18_4_1 18_4_2 18_4_3"
    assert list(row) == [*LEVEL, "Currency", *(f"4_1_{n}" for n in range(1, 11)), *items.split()]
    assert millions(row, "4_1_1 4_1_5 4_1_6 4_1_7 4_1_10 4_2_1 4_4_4 13_1_2") == [5, 60, "", "", "", "", "", ""]
    assert (row["4_4_1"], row["4_4_2"]) == ("Cover 2", "2")
    described = [*LEVEL, "Description", "Currency"]
    assert list(files["DataFile_4_3"][0]) == [*described, *(f"4_3_{n}" for n in range(1, 16))]
    assert list(files["DataFile_4_4a"][0]) == [*described, "4_4_3", "4_4_6", "4_4_7", "4_4_10"]
    assert list(files["DataFile_4_4b"][0].values())[3:] == ["AmountExceeded", "EUR", "", ""]
    assert "no stress exposures are recorded" in files["told"]


def test_options_decide_on_house_capital_and_headings_and_leave_the_short_files_alone(house, published):
    fund = house("nasdaq", FUND)
    usual = published(fund)
    other = published(fund, "--house-capital", "--dots")
    assert millions(usual["DataFile_4_3"][1], "4_3_15") == [60]
    assert millions(other["DataFile_4_3"][1], "4.3.15") == [65]
    assert (usual["assets"], usual["resources"]) == (other["assets"], other["resources"])
    assert millions(usual["assets"][1], "4_3_15") == [65]


def test_stress_losses_are_by_group_scenario_and_business_day(house, published):
    # Resources are 65m. There are five business days, from Tuesday 25 to Monday 31 March.
    fund = house(
        "nasdaq",
        FUND,
        "03-25",
        stressed("cold", A="40m", B="20m", C="10m") + stressed("wet", C="45m"),
        "03-27 describe A group=North; describe B group=North",
        "03-28",
        stressed("cold", A="900m") + stressed("cold", A="50m"),  # a slip, put right on its day
        "03-29",
        stressed("cold", A="800m"),  # a Saturday
        "03-31",
        stressed("cold", A="10m"),
    )
    rows = view("stress-history", fund.book.history("2025-03-31")).rows
    assert [(row.day.day, row.largest / 10**6, row.two_largest / 10**6) for row in rows] == [
        *((25, 45, 60), (26, 45, 60), (27, 60, 70), (28, 70, 80), (31, 45, 45))
    ]
    assert (rows[2].largest_is, rows[2].repeated) == ("North (A, B) in cold", True)
    files = published(fund)
    peak, mean = files["DataFile_4_4a"]
    assert (peak["Description"], mean["Description"]) == (
        "PeakDayAmountInPast12Months",
        "MeanAverageOverPrevious12Months",
    )
    assert millions(peak, "4_4_3 4_4_6 4_4_7 4_4_10") == [70, "", 80, ""]
    assert millions(mean, "4_4_3 4_4_7") == [53, 63]
    assert [files["AggregatedDataFile"][0][column] for column in ("4_4_4", "4_4_8")] == ["1", "2"]
    assert [millions(row, "4_4_5 4_4_9") for row in files["DataFile_4_4b"]] == [[0, 5], [5, 15]]
    assert "5 business days from 2025-03-25, 3 with new exposures" in files["told"]


def test_a_peak_leaves_after_twelve_months_and_a_void_takes_it_out_at_once(house, published):
    fund = house("nasdaq", FUND, "03-31 record-exposure A commodity 90m scenario=cold ref=peak")
    fund.record("04-01", stressed("cold", A="30m"))
    assert millions(published(fund, quarter="2025Q4")["DataFile_4_4a"][0], "4_4_3") == [90]
    later = published(fund, quarter="2026Q1")
    assert millions(later["DataFile_4_4a"][0], "4_4_3") == [30]
    assert [millions(row, "4_4_5 4_4_9") for row in later["DataFile_4_4b"]] == [[0, 0]]
    fund.record("04-02 void target=peak reason=wrong")
    assert millions(published(fund, quarter="2025Q4")["DataFile_4_4a"][0], "4_4_3") == [30]


def test_a_defaulter_counts_until_its_default_and_its_loss_in_the_quarters_that_change_it(house, published):
    fund = house("nasdaq", FUND, "03-27", stressed("cold", A="40m", B="20m"), "03-28")
    fund.record("declare-default A; record-collateral A - 8m currency=EUR; record-loss A commodity 58m; realise")
    rows = view("stress-history", fund.book.history("2025-03-28")).rows
    # After the margin, A's 30m and the junior 5m, the survivors' 30m bear 15m.
    assert [(row.largest, row.resources) for row in rows] == [(40_000_000, 65_000_000), (20_000_000, 15_000_000)]
    [row] = published(fund)["AggregatedDataFile"]
    assert (row["13_1_1"], row["13_1_2"]) == ("Loss of 50000000.00 beyond margin of 8000000.00", "50000000.00")
    fund.record("04-01 merge C successor=B; 07-01 record-loss A commodity 48m; realise")
    assert [published(fund, quarter=q)["AggregatedDataFile"][0]["13_1_2"] for q in ("2025Q2", "2025Q3")] == [
        *("", "40000000.00")
    ]


def test_shared_capital_in_another_currency_counts_once_it_has_a_rate(house, published):
    fund = house("nasdaq-2012", "set-rate currency=SEK rate=10", settings={"tranches.junior.currency": "NOK"})
    fund.record(members("commodity", A="3m"), "fund-capital - - 20m tranche=junior")
    fund.record("03-28", stressed("cold", A="6m"), "03-31", RATES)
    rows = view("stress-history", fund.book.history("2025-03-31")).rows
    assert [row.resources for row in rows] == [None, 5_000_000]
    files = published(fund)
    assert files["AggregatedDataFile"][0]["4_4_4"] == "" and "a rate is lacking on 2025-03-28" in files["told"]


def test_the_houses_commitment_and_what_is_left_of_a_policy(house, published):
    fund = house(
        "lch", members("exchange", A="40m", D="10m"), "insure - - 50m attachment=4m", default("D", "exchange", "40m")
    )
    [row] = published(fund, of="lch")["AggregatedDataFile"]
    # After D's 10m and the Capped Amount of 20m, the fund bears 4m and the insurer 6m.
    assert millions(row, "4_1_7 4_1_10 13_1_2") == [20, 44, 40]


def test_insurance_proceeds_in_hand_are_other_prefunded_money(house, published):
    fund = house("ice", members("fo", A="4m"), "admit D fo; declare-default D; receive-insurance D fo 7m")
    assert millions(published(fund, of="fo")["AggregatedDataFile"][0], "4_1_5 4_1_6") == [4, 7]


def test_kccp_holds_from_its_date(house, published):
    fund = house("nasdaq", FUND, "03-31", RATES, "record-kccp - commodity 42m currency=SEK")
    receipt = fund.record("07-01 record-kccp - commodity 5m")
    assert [(each.before, each.after) for each in receipt.changes] == [(4_200_000, 5_000_000)]
    quarters = [published(fund, quarter=quarter) for quarter in ("2025Q1", "2025Q2", "2025Q3")]
    assert [millions(each["AggregatedDataFile"][0], "4_2_1") for each in quarters] == [[4.2], [4.2], [5]]
    assert ["K_CCP dates from 2025-03-31" in each["told"] for each in quarters] == [False, True, False]


def test_kccp_needs_an_upgrade(old_house):
    with pytest.raises(Refusal, match="book-needs-an-upgrade"):
        old_house("nasdaq", FUND).record("record-kccp - commodity 1m")
