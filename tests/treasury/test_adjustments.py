"""What a calculation makes payable under LCH Rules 17, 18 and 22. Figures are model-derived."""

import pytest

from tests.rules.journals import figures, members
from tests.support.tampering import refused

SWAPS = "calculate-requirements - swapclear"
REPOS = "calculate-requirements - repoclear"
TWO_SERVICES = members("swapclear", A="100m", B="25m") + members("repoclear", A="5m", B="100m")
OUTSIDER = members("exchange", D="14m")
# Beyond D's own 14m and the house's 20m.
DRAW = "05-02 declare-default D; record-loss D exchange {}m; realise"


def margins(service, **amounts):
    return "03-03\n" + "".join(f"record-margin {name} {service} {amount}\n" for name, amount in amounts.items())


@pytest.fixture
def opened(house):
    return lambda *journals: house("lch", *journals)


def payable(ours):
    return ours.owed("contribution"), ours.owed("release")


@pytest.mark.parametrize("order", [(SWAPS, REPOS), (REPOS, SWAPS)])
@pytest.mark.parametrize("loss", [0, 34 + 92])
def test_only_the_change_in_the_sum_is_payable(opened, order, loss):
    """A goes from 105m to 25m + 70m, and B from 125m to 100m + 35m. The draw takes two fifths of each part."""
    ours = opened(TWO_SERVICES, OUTSIDER, margins("swapclear", A="1m", B="4m"), margins("repoclear", A="2m", B="1m"))
    ours.record(DRAW.format(loss), "05-06", *order)
    assert payable(ours) == (figures(B="10m"), figures(A="10m"))
    assert ours.held("required", party="A") == figures(A="95m")


def test_each_service_ends_with_its_own_requirement(opened):
    ours = opened(TWO_SERVICES, margins("swapclear", A="1m", B="4m"), margins("repoclear", A="80m", B="25m"))
    ours.record("05-06", SWAPS, REPOS)
    assert ours.sums("balances", "service", "held", party="A") == figures(swapclear="25m", repoclear="80m")


def test_an_excess_in_one_service_is_not_released_while_another_lacks_it(opened):
    ours = opened(TWO_SERVICES, "require A swapclear 90m; require A repoclear 12m")
    with refused("release-exceeds-excess", "lacks GBP 7,000,000.00 in its other services"):
        ours.record("request-release A swapclear 4m")
    ours.record("request-release A swapclear 3m")


def test_one_that_defaults_after_the_quarter_day_has_its_weight_and_no_requirement(opened):
    ours = opened(members("swapclear", A="75m", B="25m", D="20m"), margins("swapclear", A="3m", B="1m", D="1m"))
    ours.record("05-02 declare-default D; 05-06", SWAPS)
    assert ours.held("required") == figures(A="75m", B="25m", D="20m")
    assert payable(ours) == ({}, {})


def test_a_draw_before_the_quarter_day_lowers_the_fund_amount_though_the_defaulter_is_repaid_since(opened):
    """D's 64m is a tenth of the Fund Amount on 30 April."""
    ours = opened(members("swapclear", A="100m", B="25m"), members("exchange", D="64m"))
    ours.record(margins("swapclear", A="4m", B="1m"), "declare-default D; record-loss D exchange 4m; realise")
    ours.record("05-02 repay-contribution D exchange; 05-06", SWAPS)
    assert payable(ours) == ({}, figures(A="10m", B="2.5m"))


def test_keeping_back_part_of_an_excess_leaves_the_rest_payable_after_a_draw(opened):
    ours = opened(members("swapclear", A="110m", B="25m"), OUTSIDER, margins("swapclear", A="4m", B="1m"))
    ours.record(DRAW.format(34 + 54), "05-06", SWAPS, "retain-contribution A swapclear 4m reason=estimate")
    assert payable(ours) == ({}, figures(A="6m"))
