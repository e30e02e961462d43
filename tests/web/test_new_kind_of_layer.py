"""A kind of layer is added in one file, and the rest of the product follows from its traits."""

import pytest

import tests.rulebooks.levy  # noqa: F401
from ledger.rulebook.loading import rulebook_text
from projections.verification import verify
from tests.rules.journals import House, bare, default, figures, members
from tests.web.conftest import Server, words

LEVY = """
[[waterfall]]
name = "levy"
kind = "levy"
clause = "9.9"
per_member = 5_000_000

[replenishment]
"""


@pytest.fixture
def ours(tmp_path):
    """Under oslo, with a levy of 5m after the fund. A and B hold 30m and 10m, and there is no equity."""
    text = rulebook_text("oslo").replace("\n[replenishment]\n", LEVY).replace('[["fund"],', '[["levy"], ["fund"],')
    (rulebook := tmp_path / "house.toml").write_text(text, encoding="utf-8")
    house = House(tmp_path / "book.db", rulebook)
    house.record(members("clearing", A="30m", B="10m"), bare("clearing", "D"))
    with house.book:
        yield house


def test_liability_and_exhaustion_count_it(ours):
    assert ours.sums("liability", "party", "guarantee")["A"] == 5_000_000
    assert ours.sums("exhaustion", "layer", "available")["levy"] == 15_000_000


def test_it_is_called_posted_explained_and_shown(ours):
    ours.record(default("D", "clearing", "46m"), "call-guarantee - clearing")
    assert ours.owed("guarantee") == figures(A="3m", B="3m")
    claims = {
        account: n for account, n in ours.sums("trial-balance", "account", "debit").items() if "claims" in account
    }
    assert claims == {"assets:claims:clearing:A": 3_000_000, "assets:claims:clearing:B": 3_000_000}
    assert verify(ours.book).ok
    server = Server(ours.book)
    page = server.browser("auditor").get("/default?defaulter=D")
    assert "levy" in words(page) and "6,000,000.00" in words(page) and '<rect class="called"' in page.text
    assert "test levy NOK 5,000,000.00" in words(server.browser("member").get("/explain?layer=levy"))
