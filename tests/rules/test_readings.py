"""The examples of docs/rulebooks that no worked case has. Their figures are model-derived from the rule texts."""

import pytest

from projections import view
from tests.rules.journals import RATES, bare, default, figures, loss, members, number, release

A_AND_B = members("commodity", A="30m", B="10m") + bare("commodity", "D", "E", "F", "G")
JUNIOR = "fund-capital - commodity 20m tranche=junior\n"


def last_days(house):
    return [str(row.last_day) for row in house.rows("interim")]


def due_days(house, kind, party="A"):
    return {str(row.due) for row in house.rows("obligations") if row.kind == kind and row.party == party}


def release_day(house):
    [day] = {str(row.release) for row in house.rows("exits")}
    return day


class TestCommon:
    def test_a_spare_cent_goes_to_the_lowest_id(self, house):
        fund = house("nasdaq", members("commodity", A="1m", B="1m", C="1m"), bare("commodity", "D"))
        fund.record(default("D", "commodity", 100))
        assert fund.shares("fund") == figures(A="33.34", B="33.33", C="33.33")

    def test_defaults_rank_as_declared(self, house):
        fund = house("nasdaq", A_AND_B, JUNIOR, "03-03 declare-default D; 03-05 declare-default E; 03-06")
        fund.record(loss("E", "commodity", "15m"))
        assert fund.layers("E") == figures(junior="15m")
        fund.record("03-10", loss("D", "commodity", "12m"))
        assert fund.layers("D") == figures(junior="12m")
        assert fund.layers("E") == figures(junior="8m", fund="7m")

    @pytest.mark.parametrize(("amount", "a", "b"), [("12m", "6m", "6m"), ("19m", "10m", "9m")])
    def test_a_haircut_answers_before_the_next_layer(self, house, amount, a, b):
        fund = house("nasdaq", members("commodity", B="9m"), bare("commodity", "A", "D"), "03-03")
        fund.record("list-asset asset=BOND asset_class=sovereign-other currency=EUR haircut=10")
        fund.record("set-price asset=BOND price=1; deposit-asset A commodity 10m asset=BOND")
        fund.record("03-04", default("D", "commodity", amount))
        assert fund.shares("fund") == figures(A=a, B=b)

    def test_arrears_answer_and_a_replacement_does_not(self, house):
        fund = house("nasdaq", bare("commodity", "B", "D"), "require B commodity 10m; contribute B commodity 4m")
        fund.record("03-04", default("D", "commodity", "30m"), "04-01 contribute B commodity 10m; realise")
        assert fund.shares("fund") == figures(B="10m")

    def test_a_fall_is_credited_and_claws_back_a_recovery(self, house):
        fund = house("nasdaq", A_AND_B, "03-04", default("D", "commodity", "20m"), "06-02 recover D commodity 16m")
        fund.record("pay-redistribution A commodity 12m; 07-01", loss("D", "commodity", "12m"))
        assert fund.held() == figures(A="21m", B="7m")
        assert fund.owed("clawback") == figures(A="3m")

    def test_a_recovery_cancels_an_unpaid_call(self, house):
        fund = house("nasdaq", A_AND_B, "03-04", default("D", "commodity", "48m"), "call-guarantee - commodity")
        fund.record("pay-guarantee A commodity 6m; 06-02 recover D commodity 13m costs=1m")
        assert fund.owed("guarantee") == {}
        assert fund.owed("redistribution") == figures(A="9m", B="1m")
        assert due_days(fund, "redistribution") == {"2025-06-10"}

    def test_a_write_off_passes_to_the_next_layer(self, house):
        fund = house("nasdaq", A_AND_B, "03-04", default("D", "commodity", "48m"), "call-guarantee - commodity")
        fund.record("05-05 write-off B commodity 2m kind=guarantee reason=insolvent")
        assert fund.shares("guarantee") == figures(A="6m")
        assert fund.shares("uncovered") == figures(HOUSE="2m")


class TestNasdaq:
    def test_a_period_is_extended_to_ninety_days(self, house):
        fund = house("nasdaq", A_AND_B)
        for day, name, last in [("03-03", "D", "04-02"), ("03-25", "E", "04-24"), ("04-20", "F", "05-20")]:
            fund.record(day, default(name, "commodity", "1m"))
            assert last_days(fund) == [f"2025-{last}"]
        fund.record("05-15", default("G", "commodity", "1m"))
        assert last_days(fund) == ["2025-06-01"]

    def test_a_period_reopens(self, house):
        fund = house("nasdaq", A_AND_B, "03-03", default("D", "commodity", "1m"), "04-01 declare-default E; 04-03")
        assert [row.status for row in fund.rows("interim")] == ["ended"]
        fund.record("04-07", loss("E", "commodity", "1m"))
        assert last_days(fund) == ["2025-05-01"]

    def test_the_defaulters_money_crosses_services(self, house):
        fund = house("nasdaq", JUNIOR, members("commodity", D="4m"), members("financial", D="20m"), "03-04", RATES)
        fund.record("declare-default D; record-collateral D - 40m currency=EUR")
        fund.record("record-loss D commodity 50m margin=30m; record-loss D financial 50m margin=100m; realise")
        borne = fund.sums("waterfall", "layer", service="commodity")
        assert borne == figures(margin="35m", defaulter="6m", junior="9m")

    def test_the_fund_goes_by_what_is_held(self, house):
        fund = house("nasdaq", A_AND_B, "contribute B commodity 10m; 03-04", default("D", "commodity", "25m"))
        assert fund.shares("fund") == figures(A="15m", B="10m")

    def test_a_second_default_meets_the_cap_and_then_the_replenishment(self, house):
        fund = house("nasdaq", A_AND_B, "03-03", default("D", "commodity", "68m"), "call-guarantee - commodity")
        fund.record("request-replenishment - commodity; 03-05 contribute A commodity 30m; contribute B commodity 10m")
        fund.record("03-20", default("E", "commodity", "20m"))
        assert fund.shares("guarantee", defaulter="D") == figures(A="21m", B="7m")
        assert fund.shares("guarantee", defaulter="E") == figures(A="9m", B="3m")
        assert fund.shares("replenished-fund") == figures(A="6m", B="2m")

    @pytest.mark.parametrize(("percent", "call"), [("-", "12m"), (110, "15m")])
    def test_a_replenishment_call(self, house, percent, call):
        fund = house("nasdaq", A_AND_B, "03-04", default("D", "commodity", "16m"))
        fund.record(f"03-05 request-replenishment - commodity percent={percent}")
        assert fund.owed("replenishment")["A"] == number(call)
        assert due_days(fund, "replenishment") == {"2025-03-07"}

    def test_a_refill_regains_its_rank_on_the_thirtieth_day(self, house):
        fund = house("nasdaq", A_AND_B, JUNIOR, "03-03 declare-default D; 03-04", loss("D", "commodity", "20m"))
        fund.record("03-06", JUNIOR, "03-25", default("E", "commodity", "1m"), "04-02")
        assert fund.held("ring_fenced") == figures(HOUSE="20m")
        fund.record("04-03")
        assert fund.held("ring_fenced") == {}

    def test_senior_capital_is_shared_with_a_non_default_loss(self, house):
        fund = house("nasdaq", A_AND_B, "fund-capital - commodity 10m tranche=senior; 03-04")
        fund.record("record-non-default-loss - - 8m kind=investment currency=EUR", default("D", "commodity", "52m"))
        assert fund.layers("D")["senior"] == number("6m")
        assert fund.sums("non-default-losses", "layer")["senior"] == number("4m")

    @pytest.mark.parametrize(("notified", "due"), [("03-25", "2025-04-01"), ("03-26", "2025-05-02")])
    def test_a_requirement_needs_five_days(self, house, notified, due):
        fund = house("nasdaq", A_AND_B, f"{notified} require A commodity 35m")
        assert max(due_days(fund, "contribution")) == due

    @pytest.mark.parametrize(("exit", "released"), [("06-16", "2025-07-01"), ("06-17", "2025-08-01")])
    def test_a_late_exit_waits(self, house, exit, released):
        assert release_day(house("nasdaq", A_AND_B, f"{exit} notify-exit B; confirm-exit B")) == released

    def test_a_new_period_binds_a_leaver_from_the_next_realisation(self, house):
        fund = house("nasdaq", A_AND_B, "06-16 notify-exit B; confirm-exit B; 06-30 declare-default D")
        fund.record("07-02 declare-default E; record-loss D commodity 4m", loss("E", "commodity", "3m"))
        assert release_day(fund) == "2025-08-04"
        fund.record("07-10", default("F", "commodity", "1m"))
        assert set(fund.sums("waterfall", "defaulter", party="B")) == {"D", "F"}


class TestNasdaq2012:
    def test_periods_run_side_by_side(self, house):
        fund = house("nasdaq-2012", members("financial", A="40m"), bare("financial", "D", "E"))
        fund.record("03-03", default("D", "financial", "1m"), "04-01", default("E", "financial", "1m"))
        assert last_days(fund) == ["2025-06-01", "2025-06-30"]

    def test_the_mutual_requirement(self, house):
        fund = house("nasdaq-2012", RATES, members("financial", A="20m"), members("commodity", A="2m"))
        assert fund.held("required", service="mutual") == figures(A="6m")

    @pytest.mark.parametrize(("financial", "sek", "eur"), [("200m", "75m", "2.5m"), ("40m", "40m", "6m")])
    def test_junior_capital_goes_by_the_markets_proportions(self, house, financial, sek, eur):
        fund = house("nasdaq-2012", RATES, members("financial", A="299m"), members("commodity", A="9.88m"))
        fund.record("admit D financial; admit D commodity; fund-capital - - 100m tranche=junior; 03-04", RATES)
        fund.record(f"declare-default D; record-loss D financial {financial}", loss("D", "commodity", "9m"))
        assert fund.sums("waterfall", "service", layer="junior") == figures(financial=sek, commodity=eur)

    def test_a_replenishment_lowers_the_guarantee(self, house):
        fund = house("nasdaq-2012", members("financial", A="40m"), bare("financial", "D"))
        fund.record("03-04", default("D", "financial", "40m"), "request-replenishment - financial")
        fund.record("03-10 contribute A financial 15m; 03-20", loss("D", "financial", "80m"))
        assert fund.layers("D") == figures(fund="40m", guarantee="25m", uncovered="15m")
        assert fund.owed("replenishment") == {}

    @pytest.mark.parametrize(("exit", "released"), [("08-04", "2025-09-01"), ("08-05", "2025-10-01")])
    def test_a_late_exit_waits_thirty_days(self, house, exit, released):
        assert release_day(house("nasdaq-2012", members("financial", A="40m"), f"{exit} confirm-exit A")) == released


class TestOslo:
    @pytest.mark.parametrize(("day", "equity"), [("04-01", "5m"), ("04-02", "20m")])
    def test_equity_is_capped(self, house, day, equity):
        fund = house("oslo", members("clearing", A="30m"), bare("clearing", "D", "E", "F"))
        fund.record("fund-capital - clearing 100m tranche=equity; 03-03", default("D", "clearing", "40m"))
        fund.record("03-10", default("E", "clearing", "25m"), day, default("F", "clearing", "20m"))
        assert fund.sums("waterfall", "defaulter", layer="equity") == figures(D="30m", E="25m", F=equity)

    def test_a_member_owes_what_it_has_not_posted(self, house):
        fund = house("oslo", members("clearing", A="30m"), bare("clearing", "B"), "require B clearing 10m")
        fund.record("contribute B clearing 2m; admit D clearing; 03-04", default("D", "clearing", "20m"))
        assert fund.shares("fund") == figures(A="15m", B="5m")
        assert fund.owed("loss-share") == figures(B="3m")

    @pytest.mark.parametrize(("top_up", "share"), [("", "10m"), ("request-replenishment - clearing", "25m")])
    def test_a_top_up_restores_the_liability(self, house, top_up, share):
        fund = house("oslo", members("clearing", A="30m"), "admit D clearing; 03-04", default("D", "clearing", "20m"))
        fund.record("03-05", top_up, "admit E clearing; 03-10", default("E", "clearing", "25m"))
        assert fund.shares("fund", defaulter="E") == figures(A=share)

    def test_sizing_takes_the_higher_average(self, house):
        fund = house(
            "oslo", "admit A clearing; record-margin A clearing 56.55m", settings={"sizing.margin_percent": "10"}
        )
        fund.record("06-27 record-margin A clearing 123.45m; 06-30 calculate-requirements - clearing")
        assert fund.held("required") == figures(A="12.4m")


class TestLch:
    def test_insurance_lies_within_the_fund(self, house):
        fund = house("lch", members("swapclear", A="400m"), "admit D swapclear; insure - - 200m attachment=100m")
        fund.record("03-04", default("D", "swapclear", "370m"))
        assert fund.layers("D") == figures(capped_amount="20m", fund="100m", insurance="200m", fund_balance="50m")

    def test_a_share_is_capped_at_the_certificate(self, house):
        fund = house("lch", members("swapclear", A="60m", B="10m"), "contribute B swapclear 30m; admit D swapclear")
        fund.record("03-03 declare-default D; 03-05", release("B", "swapclear", "30m"))
        fund.record("03-10", loss("D", "swapclear", "70m"))
        assert fund.shares("fund") == figures(A="30m", B="10m")
        assert fund.shares("house") == figures(HOUSE="10m")

    @pytest.mark.parametrize(("day", "shares"), [("06-03", {"A": "9m", "D": "3m"}), ("06-04", {"A": "12m"})])
    def test_an_earlier_defaulter_counts_for_three_months(self, house, day, shares):
        fund = house("lch", members("swapclear", A="60m", D="25m"), "admit E swapclear; 03-03")
        fund.record(default("D", "swapclear", "5m"), "05-28 declare-default E", day, loss("E", "swapclear", "32m"))
        assert fund.shares("fund") == figures(**shares)

    def test_the_excluded_part_falls_on_the_house(self, house):
        fund = house("lch", members("swapclear", A="60m", D="10m"), "03-04 declare-default D")
        fund.record("record-loss D swapclear 100m excluded=30m; realise")
        assert fund.layers("D") == figures(defaulter="10m", capped_amount="20m", fund="40m", house="30m")

    def test_the_minimum_gives_the_others_a_discount(self, house):
        fund = house("lch", "01-02", bare("swapclear", "A", "B", "C"), "04-30 record-margin A swapclear 600m")
        fund.record("record-margin B swapclear 392m; record-margin C swapclear 8m")
        fund.record("05-02 calculate-requirements - swapclear")
        assert fund.held("required") == figures(A="74.396m", B="48.605m", C="2m")

    def test_only_the_whole_contribution_is_adjusted(self, house):
        fund = house("lch", "01-02", members("repoclear", A="110m"), members("swapclear", A="118m"))
        fund.record("04-30 record-margin A repoclear 1m; record-margin A swapclear 1m")
        fund.record("05-02 calculate-requirements - repoclear; calculate-requirements - swapclear")
        assert fund.owed("contribution") == figures(A="2m")
        assert fund.owed("release") == {}
        assert max(due_days(fund, "contribution")) == "2025-05-12"

    def test_the_fund_amount_falls_by_what_was_applied(self, house):
        fund = house("lch", members("swapclear", A="100m", D="14m"), "03-04", default("D", "swapclear", "84m"))
        fund.record("admit N swapclear; 04-30 record-margin A swapclear 1m; 05-02 calculate-requirements - swapclear")
        assert fund.held("required", party="N") == figures(N="1.8m")
        sizes = view("fund-size", fund.book.history(fund.as_of), service="swapclear").rows
        assert {row.figure: row.amount for row in sizes}["size"] == number("112.5m")


class TestIce:
    SPENT = (
        members("fo", A="60m", B="20m") + "admit D fo; 03-04\n" + default("D", "fo", "280m"),
        "call-guarantee - fo; 03-05 pay-guarantee A fo 120m; pay-guarantee B fo 40m",
    )

    def test_the_house_ranks_with_the_members(self, house):
        fund = house("ice", members("fo", A="60m", B="20m"), "admit D fo; fund-capital - fo 10m tranche=initial")
        fund.record("fund-capital - fo 20m tranche=fund; 03-04", default("D", "fo", "60m"))
        assert fund.shares("fund") == figures(A="30m", B="10m", HOUSE="10m")

    def test_insurance_goes_to_the_earliest_default(self, house):
        fund = house("ice", members("fo", A="60m"), bare("fo", "D", "E"), "03-03 declare-default D")
        fund.record("03-05 declare-default E; 03-06 receive-insurance E fo 40m; record-loss D fo 30m")
        fund.record(loss("E", "fo", "20m"))
        assert fund.sums("waterfall", "defaulter", layer="insurance") == figures(D="30m", E="10m")

    def test_a_haircut_follows_the_cumulative_gains(self, house):
        fund = house("ice", *self.SPENT, "03-06 record-flow A fo 60m; record-flow B fo 20m; distribute-gains D fo")
        assert fund.shares("gains-haircut") == figures(A="30m", B="10m")
        fund.record("03-07 record-flow B fo -25m; distribute-gains D fo")
        assert fund.shares("gains-haircut") == figures(A="40m")

    def test_a_termination_scales_down_what_is_owed(self, house):
        fund = house("ice", *self.SPENT, "03-10 record-termination A fo 75m; record-termination B fo 25m")
        fund.record("terminate D fo")
        assert fund.owed("termination-repayment") == figures(A="45m", B="15m")

    def test_an_investment_loss_goes_by_contribution_and_margin(self, house):
        fund = house("ice", members("fo", A="60m", B="20m"), "fund-capital - - 40m tranche=investment-loss; 03-03")
        fund.record("record-margin A fo 140m; record-margin B fo 80m")
        fund.record("03-04 record-non-default-loss - - 100m kind=investment currency=USD")
        assert fund.owed("collateral-offset") == figures(A="40m", B="20m")

    def test_a_banks_dividend_goes_by_the_payments_missed(self, house):
        fund = house("ice", bare("fo", "A", "B"), "03-04 record-missed-payment A - 3m bank=X currency=USD")
        fund.record("record-missed-payment B - 1m bank=X currency=USD")
        fund.record("06-02 recover-from-bank - - 2.1m bank=X currency=USD costs=0.1m")
        assert fund.sums("failed-banks", "party", "returned") == figures(A="1.5m", B="0.5m")
