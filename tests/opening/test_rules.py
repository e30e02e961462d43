"""What an opening position takes and refuses, and how it crosses the rest of the book. It is of 3 February."""

from decimal import Decimal
from random import Random

import pytest

from ledger.commands import BringForwardShare, Recover, Upgrade
from tests.rules.journals import BOND, RATES, default, figures, members
from tests.support.books import sums
from tests.support.tampering import refused


def opened(service, **amounts):
    """Each is a member that holds just what is required."""
    lines = "bring-forward-member {0} {1} required={2}; bring-forward {0} {1} {2} ref=cash-{0}\n"
    return "".join(lines.format(name, service, amount) for name, amount in amounts.items())


def share(party, amount, layer="fund", more="", service="commodity", declared="2025-01-27"):
    return f"bring-forward-share {party} {service} {amount} defaulter=OLD declared={declared} layer={layer} {more}\n"


def owed(party, amount, kind, more="", service="commodity"):
    return f"bring-forward-obligation {party} {service} {amount} kind={kind} due=2025-01-30 {more}\n"


FUND = opened("commodity", A="30m", B="10m")
TOTALS = (
    "check-total - - 40m figure=requirements currency=EUR; check-total - - 40m figure=cash currency=EUR ref=total\n"
)
COMPLETE = TOTALS + "complete-opening ref=complete\n"
OLD = share("A", "6m") + share("B", "2m")


@pytest.mark.parametrize(
    ("rows", "name"),
    [
        (COMPLETE + OLD, "opening-is-over"),
        ("declare-default B;" + OLD, "opening-is-over"),
        (TOTALS + "bring-forward-member C commodity required=1m; complete-opening", "control-total-differs"),
        ("bring-forward A commodity 1m", "position-is-given-twice"),
        ("bring-forward-member A commodity required=1m", "position-is-given-twice"),
        (BOND + "bring-forward-asset A commodity 1m asset=BOND\n" * 2, "position-is-given-twice"),
        (OLD + share("A", "1m"), "position-is-given-twice"),
        ("bring-forward-exit A given=2025-01-20\n" * 2, "position-is-given-twice"),
        ("bring-forward C commodity 1m", "member-is-unknown"),
        ("bring-forward A - 1m", "field-is-invalid"),
        ("bring-forward A commodity 1m tranche=junior", "tranche-does-not-fit"),
        ("bring-forward HOUSE commodity 1m", "tranche-does-not-fit"),
        ("bring-forward HOUSE commodity 1m tranche=junior currency=SEK", "currency-does-not-match"),
        ("bring-forward A commodity 1m currency=SEK", "rate-is-missing"),
        ("bring-forward-asset A commodity 1m asset=BOND", "asset-is-not-eligible"),
        ("bring-forward-member C commodity required=1m category=exempt", "member-does-not-contribute"),
        ("bring-forward-member C commodity required=1m admitted=2025-02-04", "day-is-after-opening"),
        ("bring-forward-margin A commodity 1m day=2025-02-04", "day-is-after-opening"),
        ("bring-forward-exit A given=2025-01-20 effective=2025-01-19", "days-are-out-of-order"),
        (share("A", "1m", declared="2025-02-03"), "day-is-after-opening"),
        (share("A", "1m", declared="1900-01-01"), "day-is-outside-calendar"),
        (share("A", "1m", more="taken=2025-01-26"), "days-are-out-of-order"),
        (share("A", "1m", "funds"), "layer-is-unknown"),
        (share("A", "1m", "junior"), "layer-does-not-fit"),
        (share("HOUSE", "1m"), "layer-does-not-fit"),
        (share("OLD", "1m"), "layer-does-not-fit"),
        (share("A", "1m", "guarantee", "drawn=1m"), "layer-does-not-fit"),
        (share("OLD", "1m", "defaulter"), "share-is-inconsistent"),
        (share("A", "2m", more="borne=1m"), "share-is-inconsistent"),
        (share("A", "0"), "share-is-inconsistent"),
        (share("A", "1m") + share("B", "1m", declared="2025-01-28"), "share-is-inconsistent"),
        (share("A", "1m").replace("OLD", "HOUSE"), "name-is-reserved"),
        (owed("A", "1m", "guarantee"), "obligation-is-inconsistent"),
        (owed("A", "1m", "guarantee", "defaulter=OLD"), "default-is-not-brought-forward"),
        (owed("A", "1m", "release"), "kind-is-not-brought-forward"),
        (owed("A", "0", "refund"), "obligation-is-inconsistent"),
        (owed("A", "1m", "refund", "raised=2025-01-31"), "days-are-out-of-order"),
        (OLD + owed("A", "1m", "capital-refill", "defaulter=OLD"), "tranche-does-not-fit"),
        (OLD + "bring-forward-fence A commodity 31m defaulter=OLD", "fence-exceeds-holding"),
        (
            share("A", "1m", declared="2023-05-08") + "bring-forward-fence A commodity 1m defaulter=OLD",
            "nothing-is-fenced",
        ),
        (OLD + "open-vote OLD commodity", "default-was-brought-forward"),
    ],
)
def test_a_wrong_row_is_refused_by_name(house, rows, name):
    with refused(name):
        house("nasdaq", FUND, rows)


def test_a_balance_that_follows_admit_and_require_leaves_only_what_is_lacking_owed(house):
    ours = house("nasdaq", "admit A commodity; require A commodity 30m; bring-forward A commodity 29m")
    assert [(row.amount, str(row.due)) for row in ours.rows("obligations")] == [(1_000_000, "2025-03-03")]
    ours.record(owed("A", "1m", "contribution"))
    assert [(row.amount, str(row.due)) for row in ours.rows("obligations")] == [(1_000_000, "2025-01-30")]
    ours.record("02-04 contribute A commodity 1m")
    assert [row.status for row in ours.rows("obligations")] == ["settled"]


def test_shares_of_several_defaults_may_come_in_any_order(house):
    """The second default falls in the first one's period, and extends it to 30 days after its own day."""
    later = share("A", "1m", declared="2025-01-31").replace("OLD", "LATER")
    ours = house("nasdaq", FUND, later, share("A", "1m", declared="2025-01-10"))
    [period] = ours.rows("interim")
    assert (str(period.start), str(period.last_day), period.defaulters) == ("2025-01-10", "2025-03-02", "OLD, LATER")


def test_the_house_capital_that_an_old_default_used_counts_against_its_window(house):
    """Oslo gives 30m a day and 60m in 30 days. With 50m gone on two earlier days, 10m is left."""
    first = share("HOUSE", "30m", "equity", service="clearing", declared="2025-01-20")
    second = share("HOUSE", "20m", "equity", service="clearing").replace("OLD", "LATER")
    capital = "bring-forward HOUSE clearing 100m tranche=equity\n"
    ours = house("oslo", opened("clearing", A="50m", D="8m"), capital, first, second, default("D", "clearing", "48m"))
    assert ours.layers("D") == figures(defaulter="8m", equity="10m", fund="30m")


def test_an_open_period_needs_to_know_what_left_a_fund_in_another_currency(house):
    ours = house("nasdaq-2012", FUND, "bring-forward-member A mutual required=45m; bring-forward A mutual 25m")
    with refused("share-is-inconsistent", "how much in SEK"):
        ours.record(share("A", "2m", "mutual"))
    ours.record(share("A", "2m", "mutual", "drawn=20m"), "request-replenishment - mutual")
    assert ours.owed("replenishment") == figures(A="20m")


def test_a_sponsors_requirement_holds_that_of_its_participant(house):
    """S's default takes its 2m of A's 12m, and the other 3m falls on A's remaining 10m and B's 10m."""
    sponsored = "bring-forward-member S commodity required=2m sponsor=A\n"
    ours = house(
        "nasdaq-2012", RATES, opened("commodity", A="12m", B="10m"), sponsored, default("S", "commodity", "5m")
    )
    assert ours.layers("S") == figures(defaulter="2m", fund="3m")
    assert ours.shares("fund") == figures(A="1.5m", B="1.5m")


@pytest.mark.parametrize(
    ("rulebook", "service", "size", "settings"),
    [
        ("nasdaq", "commodity", "90m", {}),
        ("nasdaq-2012", "commodity", "90m", {}),
        ("oslo", "clearing", "-", {"sizing.margin_percent": "10"}),
        ("lch", "exchange", "-", {}),
        ("ice", "fo", "90m", {}),
    ],
)
def test_margin_history_in_any_order_sizes_the_fund_as_daily_figures_do(house, rulebook, service, size, settings):
    random = Random(rulebook)
    days = ["01-08", "01-09", "01-15", "01-22", "01-30"]
    history = [
        (day, f"{name} {service} {random.randint(100, 900)}m account={account} volume={random.randint(1, 99)}")
        for day in days
        for name in "ABC"
        for account in ("house", "segregated")
        if random.random() < 0.8
    ]
    joined = "01-02 " + RATES + "".join(f"admit {name} {service}\n" for name in "ABC")
    full = house(rulebook, joined, *(f"{day} record-margin {row}" for day, row in history), settings=settings)
    random.shuffle(history)
    entered = "".join(f"bring-forward-member {name} {service} required=0 admitted=2025-01-02\n" for name in "ABC")
    ours = house(rulebook, entered, *(f"bring-forward-margin {r} day=2025-{d}" for d, r in history), settings=settings)
    for each in (full, ours):
        each.record(
            "02-04 " + RATES, f"record-margin A {service} 50m volume=1; calculate-requirements - {service} {size}"
        )
    assert ours.held("required") == full.held("required") and len(set(ours.held("required").values())) == 3
    assert ours.book.history().state.margins.last == full.book.history().state.margins.last


def test_a_leaver_keeps_the_day_of_its_notice(house):
    """A notice that came in good time is released on the next contribution day."""
    earlier = house("nasdaq", "01-06 " + members("commodity", A="30m"), "01-14 notify-exit A; 01-15 confirm-exit A")
    ours = house("nasdaq", opened("commodity", A="30m"), "bring-forward-exit A given=2025-01-14 effective=2025-01-15")
    earlier.day = ours.day
    assert ours.rows("exits") == earlier.rows("exits")
    ours.record("repay-contribution A commodity")
    assert ours.held() == {}


def test_a_former_member_is_paid_and_can_join_anew(house):
    ours = house("oslo", opened("clearing", A="50m", D="8m"), share("GONE", "4m", service="clearing"))
    ours.record("02-04 recover OLD clearing 1m; pay-redistribution GONE clearing 1m")
    ours.record("admit GONE clearing category=gcm; contribute GONE clearing 15m", default("D", "clearing", "73m"))
    assert ours.shares("fund", defaulter="D") == figures(A="50m", GONE="15m")


def test_what_an_old_defaulter_still_holds_goes_to_those_who_bear_its_loss(house):
    ours = house("nasdaq", FUND, opened("commodity", OLD="9m"), BOND, "bring-forward-asset OLD commodity 1m asset=BOND")
    ours.record(OLD, "bring-forward-fence OLD commodity 6m defaulter=OLD; 02-04 realise")
    assert ours.owed("redistribution") == figures(A="3m", B="1m")
    ours.record("02-27 set-price asset=BOND price=1; realise")
    assert ours.owed("redistribution") == figures(A="6m", B="2m")
    assert ours.held()["OLD"] == 2_000_000
    ours.record("repay-contribution OLD commodity")
    assert "OLD" not in ours.held()


def test_the_house_can_pay_what_an_old_default_left_uncovered(house):
    ours = house("nasdaq", FUND, OLD, share("HOUSE", "5m", "uncovered"), "02-04 realise; cover-loss OLD commodity 2m")
    assert ours.layers("OLD") == figures(fund="8m", uncovered="3m", house_payment="2m")
    ours.record("recover OLD commodity 4m")
    assert ours.sums("recoveries", "layer") == figures(uncovered="3m", house_payment="1m")


def test_an_old_guarantee_that_is_written_off_and_then_paid_is_the_members_share_again(house):
    ours = house("nasdaq", FUND, share("B", "2m", "guarantee"), owed("B", "2m", "guarantee", "defaulter=OLD"))
    ours.record("02-04 write-off B commodity 2m kind=guarantee reason=disputed")
    assert ours.layers("OLD") == figures(house_payment="2m")
    ours.record("02-05 pay-guarantee B commodity 0.5m")
    assert ours.layers("OLD") == figures(guarantee="0.5m", house_payment="1.5m")


def test_late_insurance_reaches_an_old_default_and_proceeds_in_hand_a_new_one(house):
    ours = house("ice", opened("fo", A="30m", D="1m"), "bring-forward INSURER fo 2m", share("A", "6m", service="fo"))
    ours.record("02-04 receive-insurance OLD fo 1m", default("D", "fo", "4m"))
    assert ours.owed("redistribution") == figures(A="1m")
    assert ours.layers("D") == figures(defaulter="1m", insurance="2m", fund="1m")


def test_a_completed_position_is_corrected_together_with_its_totals(house):
    """With 10m and not 30m, A bears half of the 4m where it bore three quarters."""
    ours = house("nasdaq", FUND, COMPLETE, "02-10 admit D commodity", default("D", "commodity", "4m"))
    wrong = "02-11 void target=cash-A reason=slip\n"
    with refused("later-entry-would-be-refused", "control-total-differs"):
        ours.record(wrong, restate=True)
    voids = wrong + "void target=total reason=slip; void target=complete reason=slip\n"
    again = "02-03 bring-forward A commodity 10m; check-total - - 20m figure=cash currency=EUR; complete-opening"
    ours.record(voids, again, restate=True)
    ours.day = "02-11"
    assert ours.shares("fund") == figures(A="2m", B="2m")
    assert {(row.figure, row.position) for row in ours.rows("opening-position")} == {
        ("requirements", 40_000_000),
        ("cash", 20_000_000),
    }


def test_a_book_of_release_1_takes_an_old_default_once_it_is_upgraded(old_house):
    ours = old_house("nasdaq", members("commodity", A="30m"))
    with refused("book-needs-an-upgrade"):
        ours.record(OLD)
    old = BringForwardShare(
        member="A", service="commodity", amount=6, defaulter="X", declared="2023-05-08", layer="fund"
    )
    for command in (Upgrade(), old, Recover(member="X", amount=4)):
        ours.book.record(command, actor="test")
    assert sums(ours.book, "recoveries", "party", "outstanding") == {"A": Decimal(2)}
