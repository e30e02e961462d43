"""Members of one group are taken to default together."""

from decimal import Decimal

import pytest

from ledger import Refusal
from projections import view
from projections.disclosure import RESOURCES, disclosure
from tests.rules.journals import RATES, bare, default, figures, members, number

FUND = members("commodity", A="30m", B="20m", C="10m", D="30m")
GROUP = "describe B group=Vind; describe C group=Vind\n"


def exposures(service="commodity", scenario="cold", **losses):
    return "".join(f"record-exposure {name} {service} {loss} scenario={scenario}\n" for name, loss in losses.items())


def cover(ours, figure):
    [row] = (row for row in ours.rows("fund-size") if (row.figure, row.service) == (figure, "commodity"))
    return row.amount, row.basis


def stress(ours, finding, **options):
    return [row for row in view("stress", ours.book.history("2025-02-03"), **options).rows if row.finding == finding]


def test_a_group_is_one_of_the_largest_and_of_the_next_two(house):
    ours = house("nasdaq", FUND, GROUP, exposures(A="55m", B="45m", C="15m", D="10m"))
    assert cover(ours, "cover 1") == (number("65m"), "A and D in cold")
    assert cover(ours, "cover 2") == (number("115m"), "Vind (B, C) and A in cold")


def test_a_groups_losses_are_added_within_one_scenario_only(house):
    ours = house("nasdaq", FUND, GROUP, exposures(B="45m", C="5m"), exposures(scenario="mild", B="1m", C="40m"))
    assert cover(ours, "cover 1") == (number("50m"), "Vind (B, C) in cold")


def test_a_member_that_defaults_or_is_sold_counts_in_its_group_no_more(house):
    ours = house("nasdaq", FUND, GROUP, "describe D group=Vind", exposures(A="5m", B="45m", C="15m", D="10m"))
    assert cover(ours, "cover 1")[0] == number("70m")
    ours.record("02-04 describe D clear=group")
    assert cover(ours, "cover 1") == (number("60m"), "Vind (B, C) in cold")
    ours.record("02-05", default("C", "commodity", "1m"))
    assert cover(ours, "cover 1") == (number("45m"), "B in cold")


def test_a_group_is_not_the_member_of_the_same_name(house):
    ours = house("nasdaq", FUND, "describe B group=A", exposures(A="55m", B="45m"))
    assert cover(ours, "cover 1") == (number("55m"), "A in cold")


def test_a_group_spans_services_and_currencies_where_cover_does(house):
    ours = house("nasdaq-2012", RATES, bare("commodity", "A", "B"), bare("financial", "C"), GROUP)
    ours.record(exposures(A="5m", B="4m"), exposures("financial", C="30m"))
    [finding] = (row for row in ours.rows("status") if row.topic == "cover 2")
    assert (finding.currency, finding.amount) == ("SEK", number("120m"))  # EUR 9m at 10, and nothing is held


def test_pairs_are_of_groups_and_of_members_that_stand_alone(house):
    ours = house("nasdaq", FUND, GROUP, exposures(A="55m", B="45m", C="15m", D="10m"))
    cases = {row.case: row.loss for row in stress(ours, "deepest case")}
    assert cases == {"A + Vind (B, C)": number("115m"), "Vind (B, C) + D": number("70m"), "A + D": number("65m")}
    shares = stress(ours, "default of C", case="Vind (B, C) + D")
    assert [(row.party, row.amount) for row in shares] == [("C", number("10m")), ("A", number("5m"))]


def test_an_affiliate_without_a_loss_is_no_survivor(house):
    """B's own 20m leaves 30m, which falls on the equal contributions of A and D alone."""
    ours = house("nasdaq", FUND, GROUP)
    worst = stress(ours, "worst case", losses="B commodity 50000000")
    assert {row.party: row.amount for row in worst} == figures(A="15m", D="15m")


@pytest.mark.parametrize("twin", ["vind", "Vi\u200bnd", "V\u0456nd"])
def test_a_group_cannot_be_split_by_a_spelling(house, twin):
    ours = house("nasdaq", FUND, "describe B group=Vind")
    with pytest.raises(Refusal, match=r"name-is-taken.*the group Vind"):
        ours.record(f"describe C group={twin}")
    ours.record(f"describe B group={twin}")  # its only member may correct it


def test_a_group_is_one_of_the_five_largest_in_the_disclosure(house):
    """Of twelve equal members three form a group, so there are ten, and the five largest hold seven twelfths."""
    names = [f"M{number}" for number in range(12)]
    ours = house("nasdaq", members("commodity", **dict.fromkeys(names, "1m")))
    ours.record(*(f"describe {name} group=Vind" for name in names[:3]))
    [row] = (row for row in disclosure(ours.book.history("2025-02-03")).resources if "commodity" in row)
    assert row[RESOURCES.index("18_4_1")] == Decimal("0.5833")
