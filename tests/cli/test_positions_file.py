import json

from tests.support.books import record

AUCTIONS = """
at,command,member,service,due
2025-03-03T09:00,declare-default,D,,
2025-03-03T10:00,record-auction,D,commodity,
2025-03-04T09:00,record-auction,D,commodity,
2025-03-04T10:00,notify-tear-up,D,commodity,2025-03-06
"""


def test_a_tear_up_from_an_imported_positions_file(dfl, fund, tmp_path, monkeypatch):
    monkeypatch.setenv("DFL_BOOK", fund.name)
    record(fund, AUCTIONS)
    held = {"D": 60, "A": 40, "B": -70, "C": -30}
    rows = [f"2025-03-05;{member};commodity;Q4;{quantity}" for member, quantity in held.items()]
    (tmp_path / "positions.csv").write_text("\n".join(["Date;Member;Service;Contract;Quantity", *rows]))
    dfl("import", tmp_path / "positions.csv")
    which = ("--member", "D", "--service", "commodity", "--contract", "Q4")
    dfl("tear-up", *which, "--method", "model", "--price", "41.5", "--at", "2025-03-06")
    after = {row["party"]: row["quantity"] for row in json.loads(dfl("positions", "--format", "json").out)["rows"]}
    assert after == {"A": 57, "B": -40, "C": -17, "D": 0}
