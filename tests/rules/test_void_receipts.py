"""The receipt of a void says which figures it withdraws, and what is owed again."""

import pytest

from tests.rules.journals import bare, default, members


@pytest.mark.parametrize(
    ("journal", "withdrawn", "again"),
    [
        ("write-off B commodity 8m kind=guarantee reason=unpaid", "guarantee written off", "B owes EUR 8,000,000.00"),
        ("pay-guarantee B commodity 3m", "pays: guarantee", "B owes EUR 3,000,000.00"),
        (
            "pay-guarantee A commodity 12m; pay-guarantee B commodity 8m; recover D commodity 10m;"
            "pay-redistribution B commodity 4m",
            "is paid: redistribution",
            "B is owed EUR 4,000,000.00",
        ),
    ],
)
def test_what_the_entry_had_settled_is_owed_again(house, dfl, journal, withdrawn, again):
    fund = members("commodity", A="30m", B="20m") + bare("commodity", "D")
    ours = house("nasdaq", fund, default("D", "commodity", "70m"), "call-guarantee - commodity")
    ours.record(f"02-04 {journal} ref=slip")
    void = ("void", "--book", ours.book.name, "--target", "slip", "--reason", "a slip")
    for heading, options in (("Would be withdrawn", ["--dry-run"]), ("Withdrawn", [])):
        said = " ".join(dfl(*void, *options).out.split())
        assert withdrawn in said.partition(heading)[2]
        assert f"{again} again" in said


def test_a_voided_call_leaves_nothing_owed_again(house, dfl):
    fund = members("commodity", A="30m") + bare("commodity", "D")
    ours = house("nasdaq", fund, default("D", "commodity", "40m"), "call-guarantee - commodity ref=call")
    said = dfl("void", "--book", ours.book.name, "--target", "call", "--reason", "too early").out
    assert "must pay: guarantee" in said.partition("Withdrawn")[2]
    assert "again" not in said
