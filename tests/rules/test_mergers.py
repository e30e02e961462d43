"""A merger, and leaving one service. Figures are model-derived, from Nasdaq 1.9A.22 to 1.9A.40."""

import pytest

from projections import view
from tests.rules.journals import BOND, RATES, bare, default, figures, loss, members
from tests.support.tampering import refused

FUND = members("commodity", A="30m", B="20m", C="50m") + bare("commodity", "D", "E")
MERGE = "merge B successor=A ref=merger\n"


def test_holdings_and_requirements_pass_in_every_service_and_currency(house):
    bonds = BOND + "deposit-asset B commodity 3m asset=BOND\n"
    ours = house("nasdaq", RATES, FUND, members("financial", B="40m"), bonds, MERGE)
    assert ours.sums("balances", "service", "held", party="A") == figures(commodity="53m", financial="40m")
    assert ours.sums("balances", "service", "required", party="A") == figures(commodity="50m", financial="40m")
    assert "B" not in ours.held()
    assert not [account for account in ours.postings() if "B" in account.split(":")]


def test_the_successor_has_the_others_part_in_revisions_and_recoveries(house):
    """Of 40m, A bore 12m and B 8m. At 60m the two bear 30m, and they have half of any recovery."""
    ours = house("nasdaq", FUND, default("D", "commodity", "40m"), "recover D commodity 10m", MERGE)
    assert ours.owed("redistribution") == figures(A="5m", C="5m")
    ours.record(loss("D", "commodity", "60m"), "recover D commodity 20m")
    assert (ours.shares("fund"), ours.held()) == (figures(A="30m", C="30m"), figures(A="20m", C="20m"))
    assert ours.owed("redistribution") == figures(A="15m", C="15m")


def test_calls_pass_with_their_references_and_count_against_the_successors_cap(house):
    """D's 160m takes guarantees of 60m: 18m, 12m and 30m. That leaves the two 20m of their caps."""
    ours = house("nasdaq", FUND, default("D", "commodity", "160m"), "call-guarantee - commodity")
    references = {row.reference for row in ours.rows("obligations") if row.kind == "guarantee"}
    ours.record(MERGE, "02-05", default("E", "commodity", "99m"))
    assert {row.reference for row in ours.rows("obligations") if row.kind == "guarantee"} == references
    assert ours.owed("guarantee") == figures(A="30m", C="30m")
    assert ours.shares("guarantee", defaulter="E") == figures(A="20m", C="20m")


def test_what_is_allocated_and_what_is_fenced_pass_too(house):
    ours = house("nasdaq", FUND, default("D", "commodity", "110m"), "request-replenishment - commodity")
    ours.record("contribute B commodity 20m", MERGE, "call-guarantee - commodity")
    assert (ours.owed("guarantee"), ours.held("ring_fenced")) == (figures(A="5m", C="5m"), figures(A="20m"))


def test_what_was_written_off_of_both_can_come_in_after_all_and_no_more(house):
    """D's 160m takes guarantees of 18m from A and 12m from B."""
    ours = house("nasdaq", FUND, default("D", "commodity", "160m"), "call-guarantee - commodity")
    ours.record("write-off A commodity 18m kind=guarantee reason=x; write-off B commodity 12m kind=guarantee reason=x")
    ours.record(MERGE, "pay-guarantee A commodity 30m")
    assert ours.shares("guarantee") == figures(A="30m", C="30m")
    with refused("payment-exceeds-obligation"):
        ours.record("pay-guarantee A commodity 1m")


def test_the_past_still_shows_both_and_the_statements_show_the_transfer(house):
    ours = house("nasdaq", FUND, "02-10", MERGE)
    ours.day = "02-09"
    assert ours.held() == figures(A="30m", B="20m", C="50m")
    for party, posted in figures(A="20m", B="-20m").items():
        lines = view("statement", ours.book.history(), member=party).rows
        assert [line.posted for line in lines if line.ref == "merger"] == [posted]


def test_a_payment_recorded_late_for_the_old_member_passes_with_the_rest(house):
    ours = house("nasdaq", FUND, "02-10", MERGE)
    ours.record("02-05 contribute B commodity 1m", restate=True)
    ours.day = "02-10"
    assert ours.held() == figures(A="51m", C="50m")


def test_the_successor_is_sized_on_the_margin_of_both(house):
    margins = "record-margin A commodity 1m; record-margin B commodity 2m; record-margin C commodity 1m\n"
    ours = house("nasdaq", members("commodity", A="30m", B="20m", C="50m"), margins, MERGE)
    ours.record("02-04 calculate-requirements - commodity 200m")
    assert ours.held("required") == figures(A="150m", C="50m")


def test_members_of_a_book_of_the_first_revision_can_merge_after_an_upgrade(old_house):
    ours = old_house(
        "oslo", members("clearing", A="30m", B="10m"), bare("clearing", "D"), default("D", "clearing", "20m")
    )
    ours.upgrade()
    ours.record(MERGE, "recover D clearing 8m")
    assert ours.owed("redistribution") == figures(A="8m")


@pytest.mark.parametrize(
    ("journal", "name"),
    [
        (MERGE + "contribute B commodity 1m", "member-has-merged"),
        (MERGE + "admit B commodity", "member-has-merged"),
        ("declare-default B;" + MERGE, "member-is-in-default"),
        ("merge A successor=A", "members-cannot-merge"),
        ("notify-exit A;" + MERGE, "members-cannot-merge"),
        ("admit S commodity sponsor=B; merge S successor=A", "members-cannot-merge"),
        ("notify-exit B commodity", "service-is-the-last"),
        ("admit B seafood; notify-exit B seafood; confirm-exit B", "exit-is-not-notified"),
        ("admit B seafood; notify-exit B; notify-exit B seafood", "exit-is-already-notified"),
    ],
)
def test_what_cannot_be_merged_or_left_is_refused(house, journal, name):
    with refused(name):
        house("nasdaq", FUND, journal)


def test_a_cured_defaulter_whose_loss_joined_an_earlier_round_cannot_be_merged(house):
    """Under these rules the defaults of one day are run together, from a position in which B was still a survivor."""
    ours = house("nasdaq-2012", RATES, members("commodity", A="30m", B="10m", D="5m"), default("D", "commodity", "1m"))
    ours.record(default("B", "commodity", "1m"), "end-default B reason=cured")
    with refused("members-cannot-merge", "B was in default"):
        ours.record(MERGE)


# B leaves financial on 3 February, and is released there on the first contribution day after, 3 March.
TWO_SERVICES = RATES + FUND + members("financial", A="60m", B="40m") + bare("financial", "D", "E")
LEFT = TWO_SERVICES + "notify-exit B financial; confirm-exit B financial\n"


def test_a_member_leaves_one_service_and_goes_on_in_the_other(house):
    ours = house("nasdaq", LEFT)
    assert [(row.service, row.party, str(row.release)) for row in ours.rows("exits")] == [
        ("financial", "B", "2025-03-03")
    ]
    assert ours.owed("exit-release") == figures(B="40m")
    ours.record("03-03 repay-contribution B financial; declare-default D", RATES)
    ours.record("record-loss D financial 10m; record-loss D commodity 10m; realise")
    assert ours.shares("fund", service="financial") == figures(A="10m")
    assert ours.shares("fund", service="commodity") == figures(A="3m", B="2m", C="5m")
    with refused("repayment-is-not-due"):
        ours.record("repay-contribution B commodity")


def test_until_its_release_it_answers_in_that_service_but_replenishes_only_the_other(house):
    ours = house("nasdaq", LEFT, "declare-default D; record-loss D financial 10m; record-loss D commodity 10m; realise")
    ours.record("request-replenishment - financial; request-replenishment - commodity")
    assert ours.shares("fund", service="financial") == figures(A="6m", B="4m")
    assert ours.sums("obligations", "service", kind="replenishment", party="B") == figures(commodity="2m")


def test_it_can_join_that_service_again_once_it_has_been_repaid(house):
    ours = house("nasdaq", LEFT, "03-03 repay-contribution B financial; admit B financial; contribute B financial 15m")
    ours.record(default("D", "financial", "10m"))
    assert (ours.shares("fund"), ours.rows("exits")) == (figures(A="8m", B="2m"), [])
    assert ours.sums("balances", "service", "held", party="B") == figures(commodity="20m", financial="13m")
