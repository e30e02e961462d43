"""Any amount leads to its explanation, also before it is recorded."""

import re
from html import unescape

import pytest

from tests.support.books import LOSS, record
from tests.web.conftest import BOND, hidden, words

# 40m is left for the fund, in which A holds 40m of the survivors' 80m.
SHARE_OF_A = "amount to split EUR 40,000,000.00 weight of A EUR 40,000,000.00 sum of all 4 weights EUR 80,000,000.00"


def behind(response, amount):
    """Where the last link or button with this text leads."""
    found = re.findall(rf'(?:href|formaction)="([^"#]*)[^>]*>{amount}<', response.text)
    return unescape(found[-1])


def unexplained(response):
    assert 'class="figure' in response.text
    return re.findall(r'<td class="figure[^>]*>(-?[\d,]+\.\d\d)<', response.text)


@pytest.mark.parametrize(
    "address",
    [
        "/",
        "/default?defaulter=D",
        "/members",
        "/member?member=A",
        "/entries/21",
        "/views/obligations",
        "/views/liability",
        "/views/stress?losses=A+commodity+90000000",
    ],
)
def test_no_amount_total_or_zero_is_without_a_link(defaulted, address):
    assert unexplained(defaulted.browser("auditor").get(address)) == []


def test_a_total_leads_to_every_weight_in_it(defaulted):
    browser = defaulted.browser("auditor")
    page = words(browser.get(behind(browser.get("/default?defaulter=D"), "40,000,000.00")))
    assert "weight of A EUR 40,000,000.00 weight of B EUR 20,000,000.00" in page


def test_a_stress_figure_leads_to_the_shares_of_its_case(server):
    """D's 6m and the 20m of junior capital leave 8m, half of it for A."""
    browser = server.browser("regulator")
    summary = browser.get("/views/stress", params={"losses": "D commodity 34000000"})
    whole, own = (words(browser.get(behind(summary, amount))) for amount in ("8,000,000.00", "4,000,000.00"))
    assert "junior 20,000,000.00" in whole and "fund 2,000,000.00" in whole
    assert "fund 4,000,000.00" in own and "fund 2,000,000.00" not in own


def test_a_share_in_a_stress_case_leads_to_its_working(server):
    browser = server.browser("regulator")
    shares = browser.get("/views/stress", params={"losses": "D commodity 66000000", "case": "given", "member": "A"})
    assert "weight of" not in shares.text and SHARE_OF_A in words(browser.get(behind(shares, "20,000,000.00")))


@pytest.mark.parametrize("role", ["auditor", "member"])
def test_collateral_leads_to_what_put_it_there(server, role):
    """1,000 of the bond at 98, less 5 per cent, is 931."""
    record(server.book, BOND)
    browser = server.browser(role)
    page = browser.get("/views/collateral?member=A")
    assert unexplained(page) == [] and "deposit 0.00 931.00" in words(browser.get(behind(page, "1,000.00")))
    assert "held EUR 40,000,931.00" in words(browser.get(behind(page, "931.00")))
    assert "BUND" in browser.get(behind(page, "98")).text


def test_both_people_can_open_the_working_before_anything_is_recorded(server):
    record(server.book, LOSS)
    operator = server.browser("operator")
    approver = server.browser("approver")
    preview = operator.send_form("/record/realise")
    assert unexplained(preview) == [] and "weight of" not in preview.text
    opened = operator.send_form("/record/realise?working=shown&of=A", **hidden(preview))
    assert re.search(r'formaction="/record/realise\?form=\w+&amp;working=shown&amp;of=A#working">20,000,', preview.text)
    assert SHARE_OF_A in words(opened) and server.site.desk.proposals.latest() == []
    [confirmed] = re.findall(r'name="confirmed" value="([^"]*)"', opened.text)  # no collateral is recorded
    operator.send_form("/record/realise", **hidden(opened), confirmed=confirmed, action="submit")
    stale = approver.send_form("/proposals/1/approve", effect="0")
    assert "result for all parties EUR 40,000,000.00" in words(approver.get(behind(stale, "40,000,000.00")))
    assert SHARE_OF_A in words(approver.get("/proposals/1?working=shown&of=A"))
    assert server.book.log.head().number == 20


def test_a_restatement_shows_the_working_before_and_after(defaulted):
    fields = {"member": "C", "service": "commodity", "amount": "20000000", "at": "2025-03-01"}
    page = words(defaulted.browser("operator").send_form("/record/contribute?working=shown&of=A", **fields))
    assert re.search("fund, before.*weights EUR 80,000,000.00.*fund, restated.*weights EUR 100,000,000.00", page)


def test_a_member_cannot_open_the_working_of_a_preview(server):
    page = server.browser("member").send_form("/record/request-release?working=shown", service="commodity", amount="5")
    assert page.status_code == 200 and 'id="working"' not in page.text


def test_a_long_preview_can_be_paged_before_it_is_proposed(server, monkeypatch):
    monkeypatch.setattr("interfaces.web.pages.grids.PAGE", 4)
    record(server.book, LOSS)
    browser = server.browser("operator")
    first = browser.send_form("/record/realise")
    assert "Rows 5 to 7 of 7" in words(browser.send_form(behind(first, "Next"), **hidden(first)))


def test_figures_that_a_calculation_went_without_are_named_to_both_people(server):
    record(server.book, "at,command,member,service,amount\n2025-03-05,record-margin,A,commodity,1000")
    fields = {"service": "commodity", "amount": "9000000"}
    proposed = server.api("operator").post("/commands", json={"command": "calculate-requirements", **fields})
    gap = "Missing from the commodity figures of B: margin on 1 of 1 days, counted as 0."
    assert gap in proposed.json()["missing"]
    assert gap in words(server.browser("operator").send_form("/record/calculate-requirements", **fields))
    assert gap in words(server.browser("approver").get("/proposals/1"))
