"""What was typed outlives the session, and a database that fails."""

import re
from html import unescape

import pytest

from interfaces.web.access.roles import Role
from ledger import StoreFault
from tests.web.conftest import PASSWORD, PAYMENT, hidden, words
from tests.web.treasury import JOURNAL

FIELDS = {"member": "B", "service": "commodity", "amount": "1,000.10", "ref": '"><b>ö & x'}


def sign_in(server, browser, page, name="operator", password=PASSWORD):
    server.site.users.set_password(server.user(name), PASSWORD)
    return browser.post("/sign-in", data={**hidden(page), "name": name, "password": password})


def go_back(browser, page):
    method, address = re.search(r'<form method="(\w+)" action="([^"]*)"', page.text).groups()
    assert "Return to the form" in page.text and "<b>" not in page.text
    return browser.request(method, unescape(address), **{"params" if method == "get" else "data": hidden(page)})


def proposals(server):
    return [(each.summary, each.status) for each in server.site.desk.proposals.latest()]


def test_a_form_comes_back_after_signing_in_again_and_is_not_submitted_by_that(server, clock):
    browser = server.browser("operator")
    carried = hidden(browser.send_form("/record/contribute", **FIELDS))
    clock.advance(minutes=31)
    asked = browser.post("/record/contribute", data={**carried, **FIELDS, "action": "submit"})
    assert asked.status_code == 401 and "Your session has ended" in asked.text and "<b>" not in asked.text
    mistyped = sign_in(server, browser, asked, password="a guess")
    form = go_back(browser, sign_in(server, browser, mistyped))
    assert f'value="{FIELDS["amount"]}"' in form.text and proposals(server) == []
    browser.post("/record/contribute", data={**hidden(form), **FIELDS, "action": "submit"})
    assert proposals(server) == [("contribute B commodity 1,000.10", "pending")]


def test_a_previewed_file_outlives_a_sign_in_in_another_tab(server):
    browser = server.browser("operator")
    carried = hidden(browser.send_form("/upload", files={"file": ("day.csv", JOURNAL)}))
    sign_in(server, browser, browser.get("/sign-in"))
    stale = browser.post("/upload", data={**carried, "action": "submit"})
    assert stale.status_code == 403 and "This would add 2 entries" in words(go_back(browser, stale))
    assert proposals(server) == []


@pytest.mark.parametrize("decision", ["approve", "reject"])
def test_an_approver_comes_back_to_the_proposal_and_decides_anew(server, clock, decision):
    server.api("operator").post("/commands", json=PAYMENT)
    browser = server.browser("approver")
    clock.advance(minutes=31)
    asked = browser.send_form(f"/proposals/1/{decision}", reason="not on the statement")
    page = go_back(browser, sign_in(server, browser, asked, "approver"))
    assert 'value="not on the statement"' in page.text and proposals(server)[0][1] == "pending"


@pytest.mark.parametrize(
    "draft", ['["//other.example/upload", {"a": "b"}]', '["/sign-out", {}]', '["/upload", []]', "[1, 2]", "{", "7"]
)
def test_a_draft_leads_only_to_a_form_of_this_site(server, draft):
    server.site.users.add("operator", Role.operator, password=PASSWORD)
    browser = server.browser()
    form = {**hidden(browser.get("/sign-in")), "draft": draft, "name": "operator", "password": PASSWORD}
    assert browser.post("/sign-in", data=form).url.path == "/"


def test_a_form_from_another_site_is_not_kept(server):
    browser = server.browser("operator", headers={"Sec-Fetch-Site": "cross-site"})
    page = browser.post("/record/contribute", data=FIELDS)
    assert page.status_code == 403 and "1,000.10" not in page.text


@pytest.mark.parametrize("stays_down", [False, True])
def test_a_lost_answer_to_a_commit_is_said_to_be_in_doubt_and_is_safe_to_repeat(server, monkeypatch, stays_down):
    browser = server.browser("member")
    fields = {"service": "commodity", "amount": "5"}
    carried = hidden(browser.send_form("/record/request-release", **fields))
    append = server.book.log.append

    def fail(*_):
        raise StoreFault("book-is-unreachable", "postgresql://db.internal/fund cannot be used")

    with monkeypatch.context() as patch:

        def commit_and_fail(*given):
            append(*given)
            if stays_down:
                patch.setattr(server.book.log.database, "query", fail)
            fail()

        patch.setattr(server.book.log, "append", commit_and_fail)
        page = browser.send_form("/record/request-release", **carried, **fields, action="submit")
        page = browser.send_form("/record/request-release", **carried, **fields) if stays_down else page
    assert page.status_code == 503 and "not known whether" in page.text
    assert "Nothing was" not in page.text and "db.internal" not in page.text
    again = go_back(browser, page) if stays_down else browser.post(page.url, data={**hidden(page), **fields})
    assert "The book already holds this" in again.text and server.book.log.head().number == 19
