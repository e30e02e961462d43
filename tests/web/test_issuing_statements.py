"""Statements and balance confirmations, which cover a period, issued through the console and the API."""

import pytest

from tests.documents.papers import text_of
from tests.web.conftest import hidden, links, refused, words
from tests.web.treasury import PAPERS, approve, describe_all

SHARE_IN_MARCH = "20,000,000.00"  # the default takes half of A's 40m


@pytest.fixture
def house(defaulted):
    describe_all(defaulted.book, "2025-02-03T10:00")
    return defaulted


def test_the_console_offers_last_month_and_the_approver_reads_that_period(house):
    operator = house.browser("operator")
    form = operator.get("/issued-notices").text
    assert 'name="since" value="2025-02-01"' in form
    assert 'name="as_of" value="2025-02-28"' in form
    preview = operator.send_form(PAPERS, kinds="statement", member="A", since="2025-02-01", as_of="2025-02-28")
    operator.send_form(PAPERS, **hidden(preview), action="submit")

    approver = house.browser("approver")
    page = approver.get("/proposals/1")
    assert "Statement 1, for 2025-02-01 to 2025-02-28" in words(page)
    [sample] = [link for link in links(page) if link.startswith("/notices/")]
    approve(house)
    issued = approver.get("/issued-notices/copies?notice=notice-statement-A-1")
    for paper in (approver.get(sample), issued):
        assert "28 February 2025" in text_of(paper.content)
        assert SHARE_IN_MARCH not in text_of(paper.content)
    assert SHARE_IN_MARCH in text_of(approver.get("/notices/statement?member=A&since=2025-02-01").content)


def test_a_confirmation_is_issued_once_for_each_period(house):
    api = house.api("operator")
    asked = "/issued-notices?kinds=confirmation&member=B&since=2025-02-01&as_of="
    assert api.post(asked + "2025-02-28").status_code == 202
    approve(house)
    assert refused(api.post(asked + "2025-02-28"), 404) == "nothing-to-notify"
    assert api.post(asked + "2025-03-05").status_code == 202


@pytest.mark.parametrize(
    ("query", "advice"),
    [
        ("kinds=statement", "give the field since"),
        ("kinds=statement&since=2025-03-01&as_of=2025-03-31", "leave out the field as_of"),
        ("kinds=statement&since=2025-03-01&as_of=2025-02-28", "begins after it ends"),
        ("kinds=replenishment&as_of=2025-03-05", "leave out the field as_of"),
    ],
)
def test_a_period_that_cannot_be_is_refused(house, query, advice):
    answer = house.api("operator").post(f"/issued-notices?{query}")
    assert refused(answer, 422) == "option-is-invalid"
    assert advice in answer.json()["detail"]
