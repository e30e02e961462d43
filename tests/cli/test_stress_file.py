import json

import pytest

LOSSES = "member,service,scenario,amount\nA,commodity,frost,60000000\nB,commodity,frost,50000000\n"


@pytest.fixture
def stress(dfl, fund, tmp_path):
    def run(table, *options, status=0, encoding="utf-8"):
        (file := tmp_path / "frost.csv").write_text(table, encoding=encoding)
        return dfl("stress", file, "-b", fund.name, "--as-of", "2025-03-05", "-f", "json", *options, status=status)

    return run


@pytest.mark.parametrize("total", ["Total,,,110000000", ",,Sum:,110 000 000", "Grand total,,,110000000"])
def test_a_row_of_totals_is_passed_over_with_a_note(stress, total):
    done = stress(LOSSES + total + "\n")
    assert json.loads(done.out)["rows"]
    assert done.out == stress(LOSSES).out
    assert done.err == "note: frost.csv: row 4 is a total, and was left out.\n"


def test_a_member_called_total_is_no_total(stress):
    assert "Total" in stress(LOSSES + "Total,commodity,frost,5\n", status=1).err


def test_each_fault_is_listed_once(stress):
    *faults, count = stress(LOSSES + "C,,,5\n", status=1).err.splitlines()
    assert [fault.rpartition(", ")[2] for fault in faults] == ["service is missing", "scenario is missing"]
    assert count.startswith("2 faults")


@pytest.mark.parametrize(
    ("table", "options", "encoding"),
    [
        (LOSSES.replace("amount", "amount,Remarks"), ("--ignore-column", "Remarks"), "utf-8"),
        ("Bałtyk\n" + LOSSES, ("--encoding", "cp1250"), "cp1250"),
    ],
)
def test_the_option_that_a_refusal_advises_is_there(stress, table, options, encoding):
    assert options[0] in stress(table, status=1, encoding=encoding).err
    assert stress(table, *options, encoding=encoding).out == stress(LOSSES).out


def test_a_loss_whose_point_could_part_thousands_needs_the_option(stress):
    table = "member,amount\nA,250.000\n"
    service = ("--with", "service=commodity")
    assert "number-is-ambiguous" in stress(table, *service, status=1).err
    assert stress(table, *service, "--decimal", "comma").out == stress(table.replace(".", ""), *service).out
