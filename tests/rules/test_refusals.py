"""Refusals that no worked case meets. Each gives its name, says why, and records nothing."""

import pytest

from ledger import Book
from ledger.commands.defaults import Realise
from ledger.rulebook.settings import parse_settings
from tests.rules.journals import default, members
from tests.support.tampering import refused

NASDAQ = members("commodity", A="30m", B="20m", D="5m") + "fund-capital - commodity 20m tranche=junior\n"
FINANCIAL = members("financial", A="30m", D="5m")
OLD = "set-rate currency=SEK rate=10\n" + members("financial", A="30m", D="5m")
ICE = members("fo", A="30m", B="20m", D="5m")
LCH = members("exchange", A="30m", D="5m")
# 5m of its own, 20m of junior capital, the fund's 50m and 50m of guarantees leave 10m uncovered.
SPENT = NASDAQ + default("D", "commodity", "135m") + "call-guarantee - commodity\n"
VOTING = SPENT + "open-vote D commodity\n"
# 5m of its own, the fund's 50m and 100m of assessments leave 10m uncovered.
ICE_SPENT = ICE + default("D", "fo", "165m") + "call-guarantee - fo; pay-guarantee A fo 60m; pay-guarantee B fo 40m\n"
TEARING = NASDAQ + (
    "declare-default D; record-auction D commodity; record-auction D commodity\n"
    "record-position D commodity contract=Q4 quantity=10; record-position A commodity contract=Q4 quantity=-10\n"
    "notify-tear-up D commodity due=2025-02-03\n"
)
RELEASING = NASDAQ + "contribute A commodity 1m; request-release A commodity 1m ref=r1\n"
INVESTED = ICE + "record-non-default-loss - - 10m kind=investment currency=USD ref=bond\n"

# By book: the rulebook and what it holds; then each name, a row that meets it, and words of its message.
REFUSALS = {
    ("nasdaq", NASDAQ): [
        ("member-is-already-admitted", "admit A commodity", "on 2025-02-03"),
        ("name-is-reserved", "admit House commodity", "no member"),
        ("name-is-taken", "admit a commodity", "the member A"),
        ("category-is-unknown", "admit N commodity category=gcm", "sponsored, exempt"),
        ("category-differs", "admit A seafood category=exempt", "one category"),
        ("sponsor-does-not-fit", "admit N commodity category=sponsored", "needs a sponsor"),
        ("tranche-is-unknown", "fund-capital - commodity 1m tranche=equity", "junior, senior"),
        ("tranche-needs-a-service", "fund-capital - - 1m tranche=junior", "financial, commodity, seafood"),
        ("currency-does-not-match", "fund-capital - commodity 1m tranche=junior currency=SEK", "paid in EUR"),
        ("withdrawal-exceeds-capital", "withdraw-capital - commodity 20000000.01 tranche=junior", "EUR 20,000,000.00"),
        ("euro-has-no-rate", "set-rate currency=EUR rate=1.1", "per euro"),
        ("member-is-not-in-default", "record-loss A commodity 1m", "A has not been declared"),
        ("nothing-to-realise", "realise", "no loss has been recorded"),
        ("nothing-to-call", "call-guarantee - commodity", "allocated nothing"),
        ("kind-is-not-a-claim", "record-payment A commodity 1 kind=contribution", "not paid this way"),
        ("payment-is-ambiguous", "record-payment A - 1 kind=refund", "give the service"),
        ("auction-is-unknown", "record-bid A target=a1", "a1"),
        ("basket-part-exceeds-requirement", "appoint-provider A commodity 30000000.01", "EUR 30,000,000.00"),
        ("time-is-out-of-range", "admit N commodity at=1970-12-31", "1971"),
        ("parameter-is-unknown", "amend set=waterfall.mezzanine.due_days=1", "waterfall.mezzanine"),
    ],
    ("nasdaq", NASDAQ + "declare-default D; record-loss D commodity 1m"): [
        ("capital-is-needed", "withdraw-capital - commodity 1 tranche=junior", "loss of D"),
        ("default-is-not-realised", "recover D commodity 1", "realise first"),
        ("collateral-service-does-not-fit", "record-collateral D commodity 1m currency=EUR", "give no service"),
    ],
    ("nasdaq", FINANCIAL + "declare-default D; record-loss D financial 9m margin=2m"): [
        ("baskets-exceed-service", "record-basket-loss D - 9000000.01 basket=B1 margin=2m", "SEK 9,000,000.01"),
        ("baskets-exceed-service", "record-basket-loss D - 9m basket=B1 margin=2000000.01", "SEK 2,000,000.01"),
    ],
    ("nasdaq", NASDAQ + default("D", "commodity", "30m")): [
        ("service-has-no-loss", "recover D seafood 1", "none in seafood"),
        ("deductions-exceed-recovery", "recover D commodity 100 costs=100.01", "EUR 100.01"),
    ],
    (
        "nasdaq",
        NASDAQ + "admit D seafood; declare-default D; record-loss D seafood 0; record-loss D commodity 1m; realise",
    ): [
        ("recovery-needs-a-currency", "recover D - 1", "EUR, NOK"),
    ],
    ("nasdaq", RELEASING): [("release-is-not-approved", "settle-release target=r1", "r1")],
    ("nasdaq", RELEASING + "approve-release target=r1"): [
        ("release-is-already-approved", "approve-release target=r1", "2025-02-04"),
    ],
    ("nasdaq", RELEASING + default("D", "commodity", "40m")): [
        ("release-was-realised", "approve-release target=r1", "taken all"),
    ],
    ("nasdaq", SPENT + "record-loss D commodity 140m"): [
        ("figures-are-not-realised", "open-vote D commodity", "figures of D"),
    ],
    ("nasdaq", VOTING + "vote A commodity choice=for; admit N commodity"): [
        ("vote-is-already-open", "open-vote D commodity", "default of D"),
        ("vote-is-already-cast", "vote A commodity choice=against", "A has voted"),
    ],
    ("nasdaq", VOTING + "vote A commodity choice=for; close-vote D commodity"): [
        ("cash-call-is-unpaid", "open-vote D commodity", "still being paid"),
    ],
    ("nasdaq", NASDAQ + "admit N commodity; notify-exit N; confirm-exit N; 06-02\n" + VOTING.removeprefix(NASDAQ)): [
        ("member-has-no-vote", "vote N commodity choice=for", "no longer takes part"),
    ],
    ("nasdaq", TEARING): [
        ("contract-is-unknown", "record-quote A commodity contract=Q1 price=4", "Q1"),
        (
            "contract-kind-differs",
            "record-position B commodity contract=Q4 quantity=1 kind=netted margin=1",
            "exchange",
        ),
        (
            "counterparty-does-not-fit",
            "record-position B commodity contract=S quantity=1 kind=bilateral",
            "names another",
        ),
        ("day-has-passed", "notify-tear-up D commodity due=2025-02-02", "before 2025-02-03"),
        ("price-does-not-fit-method", "tear-up D commodity contract=Q4 method=model", "give a price"),
        ("quantity-cannot-be-torn-up", "tear-up D commodity contract=Q4 method=model price=4 quantity=11", "D has 10"),
    ],
    ("nasdaq-2012", OLD): [
        ("tranche-is-shared", "fund-capital - financial 1m tranche=junior", "give none"),
        ("service-follows-others", "admit N mutual", "financial, commodity"),
    ],
    ("nasdaq-2012", OLD + default("D", "financial", "40m")): [
        ("guarantee-is-unpaid", "assign-claim A financial defaulter=D", "has not paid"),
    ],
    ("nasdaq-2012", OLD + default("D", "financial", "40m") + "call-guarantee - financial"): [
        ("guarantee-is-unpaid", "assign-claim A financial defaulter=D", "has not paid"),
    ],
    ("oslo", members("clearing", A="10m")): [("nothing-to-replenish", "request-replenishment - clearing", "realised")],
    ("lch", LCH + default("D", "exchange", "30m")): [
        ("excluded-exceeds-loss", "record-loss D exchange 30m excluded=30000000.01", "GBP 30,000,000.01"),
        ("insurer-share-exceeds-cover", "recover D - 1m insurer_share=0.01", "only GBP 0.00"),
    ],
    ("ice", ICE_SPENT): [
        ("flows-are-missing", "distribute-gains D fo", "record-flow"),
        ("net-sums-are-missing", "terminate D fo", "record-termination"),
    ],
    ("ice", ICE_SPENT + "record-termination A fo 50m"): [
        ("discount-exceeds-loss", "terminate D fo 39999999.99", "USD 10,000,000.01 unpaid"),
    ],
    ("ice", ICE_SPENT + "record-termination A fo 4m; terminate D fo"): [
        ("contracts-are-terminated", "terminate D fo", "has been terminated"),
        ("distribution-period-is-unavailable", "distribute-gains D fo", "is over"),
    ],
    ("ice", INVESTED + "recover-non-default-loss - - 4m target=bond"): [
        ("loss-kind-is-unknown", "record-non-default-loss - - 1 kind=fraud currency=USD", "investment, custodial"),
        ("loss-is-unknown", "revise-non-default-loss - - 1 target=share", "share"),
        ("loss-is-below-recoveries", "revise-non-default-loss - - 3999999.99 target=bond", "USD 4,000,000.00"),
        ("recovery-exceeds-loss", "recover-non-default-loss - - 6000000.01 target=bond", "USD 6,000,000.00"),
    ],
}


@pytest.mark.parametrize(("book", "refusals"), REFUSALS.items(), ids=[rows[0][0] for rows in REFUSALS.values()])
def test_a_refusal_says_why_and_records_nothing(house, book, refusals):
    ours = house(*book)
    before = ours.book.history().entry
    for name, row, words in refusals:
        with refused(name, words):
            ours.record(row)
    assert ours.book.history().entry == before


def test_a_deadline_cannot_be_counted_outside_the_calendar(house):
    with refused("day-is-outside-calendar", "1971"):
        house("oslo").record("admit A clearing at=1971-06-01; require A clearing 9m at=1971-06-01")


@pytest.mark.parametrize("setting", ["interim.days", "=30", "interim.days= "])
def test_a_setting_needs_a_key_and_a_value(setting):
    with refused("setting-is-unreadable", "KEY=VALUE"):
        parse_settings([setting])


def test_a_user_whom_the_system_cannot_name_must_give_an_actor(tmp_path, monkeypatch):
    def nameless():
        raise KeyError("uid not found")

    with Book.create(tmp_path / "book.db", "nasdaq", actor="test") as book:
        monkeypatch.setattr("getpass.getuser", nameless)
        with refused("actor-is-unknown", "give an actor"):
            book.record(Realise())
