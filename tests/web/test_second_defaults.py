"""A member that has cured one default is a member like any other, and its next default has a name of its own."""

import re

import pytest

from tests.rules.journals import House, default, members
from tests.web.conftest import Server, words

# B's own 10m covers its first loss, and it pays that in again.
CURED = (
    members("commodity", A="10m", B="10m", C="10m", E="10m", F="10m")
    + default("B", "commodity", "10m")
    + "03-20 end-default B reason=cured; contribute B commodity 10m\n"
)
AGAIN = "06-02 declare-default B; record-loss B commodity 14m\n"


@pytest.fixture
def cured(tmp_path):
    house = House(tmp_path / "book.db", "nasdaq")
    with house.book:
        house.record(CURED)
        yield house


def test_the_first_page_counts_its_requirement(cured):
    assert "fund 50,000,000.00 50,000,000.00" in words(Server(cured.book).browser("operator").get("/"))


def test_an_approver_is_shown_the_loss_of_the_second_default_alone(cured):
    cured.record(AGAIN)
    server = Server(cured.book)
    server.api("operator").post("/commands", json={"command": "realise"})
    inputs = server.api("approver").get("/proposals/1").json()["inputs"]
    assert [line["what"] for line in inputs] == ["Put the loss on B in commodity at EUR 14,000,000"]


def test_the_defaulters_own_layer_does_not_withhold_a_notice_from_one_of_four_survivors(cured):
    cured.record(AGAIN, "realise")
    assert Server(cured.book).api("member").get("/notices/realisation").content.startswith(b"%PDF")


def test_a_view_of_one_member_has_all_its_defaults(cured):
    cured.record(AGAIN)
    rows = Server(cured.book).api("auditor").get("/views/defaults?member=B").json()["rows"]
    assert [row["defaulter"] for row in rows] == ["B", "B (2)"]


def test_a_form_suggests_the_member_and_a_view_each_default(cured):
    cured.record(AGAIN)
    browser = Server(cured.book).browser("operator")

    def suggested(address, field):
        listed = browser.get(address).text.partition(f'<datalist id="l-{field}">')[2].partition("</datalist>")[0]
        return re.findall('value="([^"]*)"', listed)

    assert suggested("/record/record-loss", "member") == ["B"]
    assert suggested("/views/waterfall", "defaulter") == ["B", "B (2)"]
