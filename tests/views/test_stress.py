import json
from decimal import Decimal

import pytest

from ledger import Refusal
from projections import view
from tests.support.books import record, sums
from tests.views.stressed_funds import millions

EXPOSURES = """
at,command,member,service,scenario,amount
2025-02-04T18:00,record-exposure,A,commodity,cold,90000000
2025-02-04T18:00,record-exposure,B,commodity,cold,30000000
2025-02-04T18:00,record-exposure,C,commodity,cold,5000000
2025-02-04T18:00,record-exposure,B,commodity,mild,20000000
2025-02-04T18:00,record-exposure,C,commodity,mild,46000000
"""


def findings(answer, finding, *columns):
    return millions([row for row in answer.rows if row.finding == finding], *columns)


def test_every_pair_runs_in_its_worst_scenario(fund):
    record(fund, EXPOSURES)
    before = fund.history().entry
    answer = view("stress", fund.history())
    # After their own contributions A + B leave 60m, A + C 50m, and B + C 36m in the mild scenario.
    # Junior capital takes 20m, and the survivors hold 26m, 36m and 56m.
    assert findings(answer, "deepest case", "case", "loss", "layer", "amount") == [
        ("A + B", 120, "guarantee", 6),
        ("A + C", 95, "fund", 30),
        ("B + C", 66, "fund", 16),
    ]
    worst = {party: (case, amount) for party, case, amount in findings(answer, "worst case", "party", "case", "amount")}
    assert (worst["HOUSE"], worst["C"]) == (("A + B", 28), ("A + B", Decimal("12.4")))  # 10m, and 10/25 of 6m
    assert "No exposure is recorded in commodity for D, E." in answer.notes
    assert fund.history().entry == before


def test_a_hypothetical_default_gives_what_a_real_one_then_does(fund):
    hypothetical = sums_of(view("stress", fund.history("2025-03-03"), losses="D commodity 149000000.01"))
    record(
        fund,
        """at,command,member,service,amount
        2025-03-04T10:00,declare-default,D,,
        2025-03-04T15:00,record-loss,D,commodity,149000000.01
        2025-03-04T16:00,realise,,,""",
    )
    assert hypothetical == {party: amount for party, amount in sums(fund, "waterfall", "party").items() if party != "D"}


def sums_of(answer):
    return {row.party: row.amount for row in answer.rows if row.party}


def test_a_file_of_losses(dfl, fund, tmp_path):
    file = tmp_path / "frost.csv"
    file.write_text("member,service,amount\nD,commodity,26000000\nE,commodity,17000000\n")
    rows = json.loads(dfl("stress", file, "--book", fund.name, "--format", "json").out)["rows"]
    assert (rows[0]["case"], rows[0]["layer"], rows[0]["amount"]) == ("frost", "fund", "7000000.00")
    file.write_text("command,member\ndeclare-default,D\n")
    assert "row-is-no-stress-loss" in dfl("stress", file, "--book", fund.name, status=1).err


def test_bad_losses_are_all_named(fund):
    with pytest.raises(Refusal) as refused:
        view("stress", fund.history(), losses="Z commodity 1; A seafood 1; B commodity 1; B commodity 2")
    assert [each.name for each in refused.value] == [
        "member-is-unknown",
        "member-is-not-in-service",
        "loss-is-given-twice",
    ]


def test_without_exposures_it_says_so(fund):
    answer = view("stress", fund.history())
    assert (answer.rows, answer.notes) == ([], ["There are no stress losses; give some, or record exposures."])


def test_one_case_lists_every_share(fund):
    record(fund, EXPOSURES)
    answer = view("stress", fund.history(), case="B + C")
    assert findings(answer, "default of B", "layer", "party", "amount") == [("defaulter", "B", 20)]
    assert findings(answer, "default of C", "layer", "party", "amount")[:2] == [
        ("defaulter", "C", 10),
        ("junior", "HOUSE", 20),
    ]
    with pytest.raises(Refusal, match="case-is-unknown"):
        view("stress", fund.history(), case="C + B")
