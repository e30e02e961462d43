"""How defaults end. Figures are model-derived, from Nasdaq 1.9A.25 to 1.9A.33 unless another rulebook is named."""

import pytest

from tests.rules.journals import RATES, bare, default, figures, loss, members
from tests.support.tampering import refused

FUND = members("commodity", A="30m", B="20m") + bare("commodity", "D", "E")
# D's 120m takes the fund of 50m and guarantees of 50m, and 20m is uncovered.
UNCOVERED = FUND + default("D", "commodity", "120m") + "call-guarantee - commodity\n"
PAID = UNCOVERED + "pay-guarantee A commodity 30m; pay-guarantee B commodity 20m\n"
DRAWN = FUND + default("D", "commodity", "40m")  # A bears 24m and B 16m


def estate(ours, *columns):
    [row] = ours.rows("estates")
    return {column: getattr(row, column) for column in columns}


def test_the_house_pays_an_uncovered_loss_and_is_repaid_before_the_guarantors(house):
    ours = house("nasdaq", PAID, "cover-loss D commodity 15m")
    assert ours.layers("D") == figures(fund="50m", guarantee="50m", house_payment="15m", uncovered="5m")
    ours.record("recover D commodity 30m")
    assert ours.sums("recoveries", "layer") == figures(uncovered="5m", house_payment="15m", guarantee="10m")
    assert ours.owed("redistribution") == figures(HOUSE="20m", A="6m", B="4m")


def test_a_fall_in_the_loss_relieves_the_house_before_the_guarantors(house):
    ours = house("nasdaq", PAID, "cover-loss D commodity", loss("D", "commodity", "108m"))
    assert ours.layers("D") == figures(fund="50m", guarantee="50m", house_payment="8m")


def test_a_replenishment_that_is_paid_later_relieves_the_house(house):
    """E's 120m takes the 10m that is left, guarantees of 50m, and then the 40m that is replenished."""
    ours = house("nasdaq", DRAWN, "request-replenishment - commodity", default("E", "commodity", "120m"))
    ours.record("cover-loss E commodity; contribute A commodity 24m; contribute B commodity 16m; realise")
    assert ours.layers("E") == figures(fund="10m", guarantee="50m", replenished_fund="40m", house_payment="20m")


def test_a_voided_payment_leaves_the_loss_uncovered(house):
    ours = house("nasdaq", PAID, "cover-loss D commodity ref=paid")
    ours.record("void target=paid reason=mistaken", restate=True)
    assert ours.shares("uncovered") == figures(HOUSE="20m")


def test_a_gain_in_one_service_goes_to_the_losses_in_the_others_by_margin(house):
    """NOK 120m is EUR 12m. By margins of 3m and 1m, commodity has 9m and financial 3m, which is SEK 30m."""
    others = members("financial", A="500m") + bare("financial", "D") + bare("seafood", "D")
    ours = house("nasdaq", RATES, FUND, others, "declare-default D; record-gain D seafood 120m")
    ours.record("record-loss D financial 100m margin=10m", "record-loss D commodity 20m margin=3m", "realise")
    assert ours.sums("waterfall", "service", layer="fund") == figures(commodity="11m", financial="70m")
    ours.record(loss("D", "seafood", "0"))
    assert ours.sums("waterfall", "service", layer="fund") == figures(commodity="20m", financial="100m")


def test_collateral_counts_in_every_currency_and_each_figure_replaces_its_own(house):
    ours = house("nasdaq", RATES, FUND, "declare-default D; record-collateral D - 9m currency=EUR")
    [receipt] = [ours.record("record-collateral D - 50m currency=SEK")]
    assert [warning.name for warning in receipt.warnings] == ["collateral-is-added"]
    ours.record("record-collateral D - 10m currency=EUR", loss("D", "commodity", "40m"))
    assert ours.layers("D") == figures(margin="15m", fund="25m")


def test_under_the_first_revision_collateral_in_another_currency_replaced_the_last(old_house):
    collateral = "record-collateral D - 9m currency=EUR; record-collateral D - 50m currency=SEK"
    ours = old_house("nasdaq", RATES, FUND, "declare-default D", collateral, loss("D", "commodity", "40m"))
    assert ours.layers("D") == figures(margin="5m", fund="35m")


def test_costs_without_a_recovery_come_out_of_the_next_ones(house):
    ours = house("nasdaq", DRAWN, "record-costs D - 3m currency=EUR", "recover D commodity 2m")
    assert (ours.owed("refund"), ours.owed("redistribution")) == (figures(HOUSE="2m"), {})
    assert estate(ours, "unmet_costs") == {"unmet_costs": 1_000_000}
    ours.record("recover D commodity 11m")
    assert (ours.owed("refund"), ours.owed("redistribution")) == (figures(HOUSE="3m"), figures(A="6m", B="4m"))


def test_where_recoveries_are_shared_before_costs_the_house_keeps_its_costs(house):
    """LCH Rule 30. The house's own 20m comes first in the waterfall, and so last in a recovery."""
    ours = house("lch", members("exchange", A="30m"), bare("exchange", "D"), default("D", "exchange", "40m"))
    ours.record("record-costs D - 3m currency=GBP", "recover D exchange 5m")
    assert (ours.owed("redistribution"), ours.owed("refund")) == (figures(A="5m"), {})


CLAIMED = DRAWN + "record-claim D - 41m stage=filed currency=EUR; record-claim D - 38m stage=admitted currency=EUR\n"


def test_an_estate_pays_part_of_the_claim_and_the_rest_is_written_off(house):
    """SEK 40m is EUR 4m. With 7m, less costs of 1m, the members have had 10m of their 40m."""
    ours = house("nasdaq", RATES, CLAIMED, "recover D commodity 40m currency=SEK; recover D commodity 7m costs=1m")
    assert ours.postings()["assets:estates:D"] == 27_000_000
    ours.record("close-estate D reason=wound-up")
    shown = estate(ours, "filed", "admitted", "paid", "written_off")
    assert list(shown.values()) == [41_000_000, 38_000_000, 11_000_000, 27_000_000]
    assert ours.sums("recoveries", "party", "written_off") == figures(A="18m", B="12m")
    assert ours.sums("recoveries", "party", "outstanding") == {}
    assert "assets:estates:D" not in ours.postings()


def test_a_dividend_after_the_estate_was_closed_is_still_shared_out(house):
    ours = house("nasdaq", CLAIMED, "close-estate D reason=wound-up; recover D commodity 5m")
    assert ours.owed("redistribution") == figures(A="3m", B="2m")
    assert ours.sums("recoveries", "party", "written_off") == figures(A="21m", B="14m")


def test_a_default_withdrawn_before_any_loss_leaves_a_survivor(house):
    ours = house("nasdaq", FUND, "declare-default B; end-default B reason=withdrawn", default("D", "commodity", "40m"))
    assert ours.shares("fund") == figures(A="24m", B="16m")
    assert ours.sums("defaults", "status", "loss") == figures(realised="40m")
    assert not [row for row in ours.rows("status") if "in default" in row.what]


# B's 35m takes its own 20m and 15m of A's. It pays that back, and is readmitted in March.
CURED = FUND + default("B", "commodity", "35m") + "03-20 recover B commodity 15m; end-default B reason=cured\n"


def test_a_member_that_cures_its_default_owes_its_contribution_again(house):
    ours = house("nasdaq", CURED)
    assert ours.sums("obligations", "party", "outstanding", kind="contribution", party="B") == figures(B="20m")
    ours.record("contribute B commodity 20m", default("D", "commodity", "7m"))
    assert ours.shares("fund", defaulter="D") == figures(A="3m", B="4m")


def test_a_second_default_is_kept_apart_from_the_first(house):
    ours = house("nasdaq", CURED, "contribute B commodity 20m; 06-02 declare-default B")
    ours.record("record-collateral B - 1m currency=EUR", loss("B", "commodity", "25m"), "recover B commodity 5m")
    assert ours.layers("B") == figures(defaulter="20m", fund="15m")
    assert ours.layers("B (2)") == figures(margin="1m", defaulter="20m", fund="4m")
    assert ours.sums("recoveries", "party", defaulter="B (2)") == figures(A="4m", B="1m")
    assert {row.defaulter for row in ours.rows("explain") if row.subject == "share"} == {"B", "B (2)"}


def test_money_paid_in_after_a_cure_does_not_answer_for_that_default_when_it_is_run_again(house):
    """D's loss, which came first, rises from 0 to 5m: A bears 3m and B 2m. That leaves B 18m for its own 35m."""
    cured = default("B", "commodity", "35m") + "03-20 recover B commodity 15m; end-default B reason=cured"
    ours = house("nasdaq", FUND, default("D", "commodity", "0"), cured, "contribute B commodity 20m")
    ours.record(loss("D", "commodity", "5m"))
    assert ours.layers("B") == figures(defaulter="18m", fund="17m")


def test_a_default_of_the_first_revision_can_be_ended_after_an_upgrade(old_house):
    ours = old_house("nasdaq", FUND, "declare-default B")
    with refused("book-needs-an-upgrade"):
        ours.record("end-default B reason=withdrawn")
    ours.upgrade()
    ours.record("end-default B reason=withdrawn", default("D", "commodity", "40m"))
    assert ours.shares("fund") == figures(A="24m", B="16m")


@pytest.mark.parametrize(
    ("journal", "name"),
    [
        (PAID + "cover-loss D commodity 21m", "payment-exceeds-uncovered-loss"),
        (DRAWN + "cover-loss D commodity", "payment-exceeds-uncovered-loss"),
        (PAID + "record-loss D commodity 1m; cover-loss D commodity", "figures-are-not-realised"),
        (DRAWN + "record-claim D - 1m stage=admitted currency=EUR", "admission-exceeds-claim"),
        (CLAIMED + "record-claim D - 1m stage=filed currency=SEK", "currency-does-not-match"),
        (DRAWN + "close-estate D reason=done; close-estate D reason=again", "estate-is-closed"),
        (DRAWN + "end-default D reason=cured", "default-is-not-made-good"),
        (
            FUND + "declare-default D; record-loss D commodity 1m; end-default D reason=cured",
            "figures-are-not-realised",
        ),
        (CURED + "record-loss B commodity 1m", "member-is-not-in-default"),
        (PAID + "open-vote D commodity; recover D commodity 120m; end-default D reason=cured", "last-resort-is-open"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_what_does_not_fit_the_default_is_refused(house, journal, name):
    with refused(name):
        house("nasdaq", journal)


def test_what_a_sponsor_in_default_has_contributed_for_a_participant_is_no_survivors(house):
    """1.9A.19. A alone bears E's 40m: its 30m, and 10m as a guarantee. S's 10m answers for S's own default."""
    sponsored = "admit S commodity sponsor=E; require S commodity 10m; contribute S commodity 10m"
    ours = house("nasdaq", members("commodity", A="30m"), bare("commodity", "E"), sponsored)
    ours.record(default("E", "commodity", "40m"), "call-guarantee - commodity; request-replenishment - commodity")
    assert (ours.shares("fund"), ours.owed("guarantee")) == (figures(A="30m"), figures(A="10m"))
    assert ours.owed("replenishment") == figures(A="30m")
    ours.record(default("S", "commodity", "4m"))
    assert ours.layers("S") == figures(defaulter="4m")


def test_a_member_whose_default_is_withdrawn_bears_its_share_of_one_that_was_realised_meanwhile(house):
    ours = house("nasdaq", FUND, "declare-default D; 02-04 declare-default B", loss("D", "commodity", "40m"))
    assert ours.sums("waterfall", "party") == figures(A="40m")
    ours.record("02-05 end-default B reason=withdrawn")
    assert ours.shares("fund") == ours.sums("waterfall", "party") == figures(A="24m", B="16m")


def test_a_member_can_make_good_what_a_revision_adds_to_its_cured_default(house):
    """B's own 20m covered its loss, until D's earlier loss rose and took 2m of that."""
    ours = house("nasdaq", FUND, default("D", "commodity", "0"), "02-04", default("B", "commodity", "20m"))
    ours.record("end-default B reason=cured", loss("D", "commodity", "5m"), "recover B commodity 2m")
    assert ours.owed("redistribution") == figures(A="2m")


def test_collateral_that_is_realised_later_counts_at_the_rate_of_its_own_day_and_keeps_it(house):
    ours = house("nasdaq", RATES, DRAWN, "02-05 set-rate currency=SEK rate=20; record-collateral D - 200m currency=SEK")
    ours.record("realise", "02-06 set-rate currency=SEK rate=16", loss("D", "commodity", "41m"))
    assert ours.layers("D") == figures(margin="10m", fund="31m")


def test_collateral_that_is_split_without_any_margin_is_warned_of(house):
    ours = house("nasdaq", RATES, FUND, bare("financial", "D"), "declare-default D")
    ours.record("record-loss D commodity 20m; record-loss D financial 200m; record-collateral D - 20m currency=EUR")
    assert [warning.name for warning in ours.record("realise").warnings] == ["margins-are-not-given"]


def test_a_repayment_to_a_defaulter_is_owed_back_when_a_late_row_leaves_others_out_of_pocket(house):
    """B was repaid 20m. Of a loss of 9m its 4m meet part and A bears 5m, since the replenished 16m are fenced."""
    ours = house("nasdaq", DRAWN, "request-replenishment - commodity; contribute B commodity 16m")
    ours.record(
        "02-04 declare-default B; record-loss B commodity 0; 02-05 realise; 02-06 repay-contribution B commodity"
    )
    ours.record("02-04 record-loss B commodity 9m", restate=True)
    ours.day = "02-06"
    assert ours.owed("clawback") == figures(B="20m")


def test_a_sponsor_gets_back_what_it_contributed_for_the_defaulter_before_the_estate_gets_anything(house):
    """Nasdaq 2012, 7.1(b): A's contribution for S bears the first 10m, and B the other 5m."""
    sponsored = "admit A commodity; admit S commodity sponsor=A; require S commodity 10m; contribute A commodity 10m"
    ours = house("nasdaq-2012", RATES, members("commodity", B="20m"), sponsored, default("S", "commodity", "15m"))
    ours.record("recover S commodity 18m")
    assert ours.sums("recoveries", "party") == figures(A="10m", B="5m", S="3m")


def test_repaying_a_defaulter_that_has_not_paid_its_guarantee_is_warned_of(house):
    ours = house("nasdaq", UNCOVERED, "04-01 contribute B commodity 5m; declare-default B", loss("B", "commodity", "0"))
    assert [warning.name for warning in ours.record("repay-contribution B commodity").warnings] == ["defaulter-is-paid"]


def test_a_member_shares_in_recoveries_for_what_it_bears_after_its_claim_was_assigned(house):
    """Nasdaq 2012, 10.1. A's claim for 12m is assigned. Then it bears 6m more, beside B's 12m in all."""
    ours = house("nasdaq-2012", RATES, FUND, default("D", "commodity", "20m"), "assign-claim A commodity defaulter=D")
    ours.record(loss("D", "commodity", "30m"), "recover D commodity 9m")
    assert ours.owed("redistribution") == figures(A="3m", B="6m")
