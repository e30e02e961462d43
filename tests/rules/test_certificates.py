"""LCH Rules 16, 26 and 28 over several certificates and defaults. Figures are model-derived."""

import pytest

from ledger.events.defaults import RoundOpened
from tests.rules.journals import bare, default, figures, loss, members

FUND = members("exchange", A="100m") + bare("exchange", "D", "E", "F")
INSURED = FUND + "insure - - 50m attachment=30m\n"
M = 1_000_000


def certificates(ours, *columns):
    return [tuple(getattr(row, column) for column in columns) for row in ours.rows("certificates")]


def test_the_attachment_and_the_limit_hold_over_all_certificates(house):
    ours = house("lch", INSURED, default("D", "exchange", "40m"), loss("D", "exchange", "70m"))
    assert ours.layers("D") == figures(capped_amount="20m", fund="30m", insurance="20m")
    ours.record(loss("D", "exchange", "110m"))
    assert ours.layers("D") == figures(capped_amount="20m", fund="30m", insurance="50m", fund_balance="10m")
    assert certificates(
        ours, "number", "contribution_applied", "certified", "deductible", "insured", "excess_loss"
    ) == [
        (1, 0, 40 * M, 20 * M, 0, 20 * M),
        (2, 0, 30 * M, 0, 20 * M, 10 * M),
        (3, 0, 40 * M, 0, 30 * M, 10 * M),
    ]


def test_defaults_realised_together_each_have_an_attachment_and_a_certificate(house):
    ours = house("lch", INSURED, "declare-default D; record-loss D exchange 60m", default("E", "exchange", "65m"))
    assert ours.layers("E") == figures(capped_amount="20m", fund="30m", insurance="15m")
    assert certificates(ours, "defaulter", "certified", "insured") == [("D", 60 * M, 10 * M), ("E", 65 * M, 15 * M)]


def test_excluded_transactions_count_neither_towards_the_attachment_nor_in_a_certificate(house):
    """Rule 26(a)."""
    ours = house("lch", INSURED, default("D", "exchange", "50m excluded=10m"))
    ours.record(loss("D", "exchange", "75m excluded=10m"), loss("D", "exchange", "125m excluded=10m"))
    assert ours.layers("D") == figures(
        capped_amount="20m", fund="30m", insurance="50m", fund_balance="15m", house="10m"
    )
    assert certificates(ours, "certified", "insured") == [(40 * M, 0), (25 * M, 15 * M), (50 * M, 35 * M)]


def test_what_the_defaulter_leaves_of_an_excluded_loss_is_the_houses(house):
    ours = house("lch", FUND, "contribute D exchange 10m", default("D", "exchange", "60m excluded=55m"))
    assert (ours.layers("D"), ours.rows("certificates")) == (figures(defaulter="10m", house="50m"), [])


def test_a_decrease_below_the_first_certificate_undoes_the_second_and_issues_none(house):
    ours = house("lch", FUND, default("D", "exchange", "40m"), loss("D", "exchange", "70m"))
    ours.record(loss("D", "exchange", "60m"), loss("D", "exchange", "30m"))
    assert (ours.layers("D"), ours.held()) == (figures(capped_amount="20m", fund="10m"), figures(A="90m"))
    assert certificates(ours, "number") == [(1,), (2,)]


@pytest.mark.parametrize("amount", ["5m", "0.01"])
def test_a_rise_in_one_service_is_certified_beside_a_new_default(house, amount):
    ours = house("lch", FUND, bare("swapclear", "D"), default("D", "exchange", "40m"))
    ours.record(f"record-loss D swapclear {amount} estimated=yes", default("E", "exchange", "23m"))
    assert ours.sums("waterfall", "service", defaulter="D", layer="fund") == figures(exchange="20m", swapclear=amount)
    assert certificates(ours, "defaulter", "estimated") == [("D", False), ("D", True), ("E", False)]


def test_a_revision_between_two_certificates_of_another_default_leaves_them_alone(house):
    ours = house("lch", FUND, default("D", "exchange", "40m"), default("E", "exchange", "50m"))
    ours.record(loss("D", "exchange", "70m"), loss("E", "exchange", "30m"))
    assert (ours.layers("D"), ours.held()) == (figures(capped_amount="20m", fund="50m"), figures(A="40m"))


def test_a_member_admitted_after_the_default_bears_none_of_it(house):
    """Rule 28 weighs contributions at the time of the default."""
    ours = house("lch", FUND, "declare-default D; 02-04", members("exchange", N="10m"), loss("D", "exchange", "500m"))
    assert ours.sums("waterfall", "party") == figures(A="100m", HOUSE="400m")


def test_a_pledge_is_used_up_over_defaults(house):
    """Rule 16(7)."""
    ours = house("lch", bare("exchange", "A", "B", "D", "E", "F"), "pledge A - 6m; pledge B - 2m")
    ours.record(default("D", "exchange", "24m"), default("E", "exchange", "30m"), default("F", "exchange", "21m"))
    assert ours.shares("other-guarantees", defaulter="E") == figures(A="3m", B="1m")
    assert ours.sums("waterfall", "defaulter", layer="house") == figures(E="6m", F="1m")


@pytest.mark.parametrize(
    ("resources", "borne"),
    [
        ("contribute D exchange 0.01; contribute D swapclear 0.01", {"D": "0.02"}),
        ("contribute A exchange 0.01; contribute A swapclear 0.01", {"A": "0.02"}),
        ("contribute A exchange 0.01; contribute B exchange 0.01", {"A": "0.01", "B": "0.01"}),
        ("pledge A - 0.01; pledge B - 0.01", {"A": "0.01", "B": "0.01"}),
    ],
)
def test_rounding_never_gives_the_same_cent_to_two_services(house, resources, borne):
    admitted = bare("exchange", "A", "B", "D") + bare("swapclear", "A", "D")
    ours = house("lch", admitted, resources, settings={"waterfall.capped-amount.cap_per_default": "0"})
    ours.record("declare-default D; record-loss D exchange 0.01", loss("D", "swapclear", "0.01"))
    assert (ours.sums("waterfall", "party"), ours.held(), ours.owed("loss-share")) == (figures(**borne), {}, {})


def test_an_excluded_part_that_is_found_later_moves_the_attachment_too(house):
    ours = house("lch", INSURED, default("D", "exchange", "25m"), loss("D", "exchange", "90m excluded=30m"))
    assert ours.layers("D") == figures(capped_amount="20m", fund="30m", insurance="10m", house="30m")


def test_a_later_defaulters_contribution_answers_for_an_earlier_default(house):
    """Rule 28 weighs every other member at the time of the default."""
    ours = house("lch", FUND, "contribute E exchange 100m; declare-default D; declare-default E")
    ours.record(loss("D", "exchange", "30m"))
    assert ours.shares("fund") == figures(A="5m", E="5m")


def test_a_decrease_cancels_the_pledges_of_every_certificate(house):
    ours = house("lch", bare("exchange", "A", "D"), "pledge A - 50m", default("D", "exchange", "30m"))
    ours.record(loss("D", "exchange", "40m"), "call-guarantee - exchange", loss("D", "exchange", "25m"))
    assert ours.owed("guarantee") == figures(A="5m")


def test_other_rulebooks_issue_no_certificate(house):
    ours = house("ice", members("fo", A="10m"), bare("fo", "D"), default("D", "fo", "5m"))
    assert (ours.shares("fund"), ours.rows("certificates")) == (figures(A="5m"), [])


def test_only_a_rise_above_the_latest_certificate_opens_a_round(house):
    ours = house("lch", FUND, bare("swapclear", "D"), "declare-default D; record-loss D swapclear 1m")
    ours.record(loss("D", "exchange", "40m"), loss("D", "exchange", "70m"), loss("D", "exchange", "60m"))
    assert [event.defaulters for event in ours.events(RoundOpened)] == [("D",), ("D",)]


def test_a_new_excluded_part_in_another_service_leaves_the_attachment_that_was_reached(house):
    """The first certificate put 20m on the fund. Of the next 30m, 10m is below the attachment."""
    ours = house("lch", INSURED, bare("swapclear", "D"), default("D", "exchange", "40m"))
    ours.record(loss("D", "swapclear", "40m excluded=10m"))
    assert ours.layers("D") == figures(capped_amount="20m", fund="30m", insurance="20m", house="10m")


def test_a_loss_that_moves_to_another_service_needs_no_second_certificate(house):
    """Rules 16 and 28: of 80m the house bears 20m, A its 30m of that day, and the house the rest."""
    ours = house("lch", members("exchange", A="30m"), bare("exchange", "D"), bare("swapclear", "D"))
    ours.record(default("D", "exchange", "80m"), "contribute A exchange 30m", "record-loss D exchange 0")
    ours.record(loss("D", "swapclear", "80m"), "realise")
    assert (ours.sums("waterfall", "party"), len(ours.rows("certificates"))) == (figures(A="30m", HOUSE="50m"), 1)


def test_a_default_that_needs_no_certificate_does_not_hold_up_that_of_the_next(house):
    """Rule 16(3): the house's 20m cover D's loss."""
    ours = house("lch", FUND, "declare-default D; record-loss D exchange 5m", default("E", "exchange", "65m"))
    assert certificates(ours, "defaulter", "certified") == [("E", 65 * M)]
