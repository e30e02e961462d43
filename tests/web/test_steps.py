"""The checklist in the console, the steps that go as one proposal, and the findings on Today."""

import re
from html import unescape

import pytest

from tests.support.books import FUND, first_revision_book, record, sums
from tests.web.conftest import Server, hidden, links, submitted, words

DECLARATION = "/record/steps/declaration"
WATERFALL = "/record/steps/waterfall"
TICKED = {"realise": "true", "guarantees": "true", "replenishment": "true"}
# D's 6m, 28m of the house's capital and the survivors' 80m leave 36m for guarantees.
FIGURES = {"member": "D", "loss-commodity": "160,000,000", "collateral-EUR": "10,000,000", **TICKED}
DECLARED = "at,command,member\n2025-03-03T10:00,declare-default,D"


def primaries(response):
    found = re.findall(r'<(?:a|button) [^>]*class="[^"]*primary"[^>]*>([^<]*)<', response.text)
    return list(map(unescape, found))


def verbs(server, number=1):
    proposals = server.site.desk.proposals
    return [row.command.verb for row in proposals.submission(proposals.numbered(number)).rows]


def test_a_declaration_with_its_loss_goes_with_the_waterfall_and_the_calls(server):
    page = submitted(server.browser("operator"), DECLARATION, **FIGURES)
    assert "Declare D in default; put the loss on D in commodity at EUR 160,000,000" in words(page)
    assert verbs(server) == [
        *("declare-default", "record-loss", "record-collateral", "realise", "call-guarantee", "request-replenishment")
    ]
    server.api("approver").post("/proposals/1/approve")
    owed = sums(server.book, "obligations", "kind", "outstanding")
    assert (owed["guarantee"], owed["replenishment"]) == (36_000_000, 70_000_000)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"loss-commodity": "", "collateral-EUR": ""}, ["declare-default"]),
        ({"loss-commodity": "20,000,000"}, ["declare-default", "record-loss", "record-collateral", "realise"]),
        ({"realise": ""}, ["declare-default", "record-loss", "record-collateral"]),
        ({"replenishment": ""}, ["declare-default", "record-loss", "record-collateral", "realise", "call-guarantee"]),
    ],
)
def test_only_the_steps_that_are_due_and_ticked_are_proposed(server, changes, expected):
    submitted(server.browser("operator"), DECLARATION, **FIGURES | changes)
    assert verbs(server) == expected


def test_a_second_click_proposes_nothing_more(server):
    browser = server.browser("operator")
    preview = browser.send_form(DECLARATION, **FIGURES)
    for _ in range(2):
        browser.send_form(DECLARATION, **hidden(preview) | FIGURES, action="submit")
    assert server.site.desk.proposals.count_open() == 1


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"loss-commodity": "much"}, 'id="loss-commodity-fault"'),
        ({"loss-commodity": "250.000"}, 'id="loss-commodity-fault"'),
        ({"loss-seafood": "5"}, "Loss in seafood, NOK:"),
        ({"member": "Z"}, 'id="member-fault"'),
        ({"member": ""}, 'id="member-fault"'),
        ({"percent": "131"}, 'id="percent-fault"'),
    ],
)
def test_a_fault_is_placed_and_what_was_typed_stays(server, changes, told):
    page = server.browser("operator").send_form(DECLARATION, **FIGURES | changes)
    assert told in page.text
    assert 'value="10,000,000"' in page.text
    assert primaries(page) == ["Preview"]


def test_the_one_primary_button_follows_the_default_from_person_to_person(server):
    record(server.book, DECLARED)
    operator = server.browser("operator")
    for address in ("/", "/default?defaulter=D"):
        assert primaries(operator.get(address)) == ["Record the loss, and run the waterfall"]
    submitted(operator, WATERFALL, **FIGURES)
    assert primaries(operator.get("/")) == ["See proposal 1"]
    page = server.browser("approver").get("/")
    assert primaries(page) == ["Review proposal 1"]
    assert page.text.count(">awaiting approval<") == 5
    server.api("approver").post("/proposals/1/approve")
    assert primaries(operator.get("/")) == ["Issue the notices"]


def test_the_calls_that_are_due_are_previewed_without_a_word_typed(server):
    submitted(server.browser("operator"), DECLARATION, **FIGURES | {"guarantees": "", "replenishment": ""})
    server.api("approver").post("/proposals/1/approve")
    operator = server.browser("operator")
    assert primaries(operator.get("/")) == ["Make the calls"]
    page = operator.get(f"{WATERFALL}?member=D")
    assert primaries(page) == ["Propose"]
    operator.send_form(WATERFALL, **hidden(page), **TICKED, action="submit")
    assert verbs(server, 2) == ["call-guarantee", "request-replenishment"]


def test_nobody_acts_on_the_past_an_auditor_only_reads_and_a_member_sees_no_checklist(defaulted):
    past = defaulted.browser("operator").get("/default?defaulter=D&as_of=2025-03-03")
    assert "Next: Record the loss" in words(past)
    audited = defaulted.browser("auditor").get("/")
    assert "Collect the replenishment in commodity 0 of 4 have paid" in words(audited)
    for page in (past, audited):
        assert primaries(page) == []
        assert not [link for link in links(page) if link.startswith("/record/")]
    assert "of 4 have paid" not in words(defaulted.browser("member").get("/default?defaulter=D"))


def test_a_book_of_release_1_is_led_through_the_steps_that_it_has(tmp_path, clock):
    with first_revision_book(tmp_path / "old.db", "nasdaq", actor="test", clock=clock) as book:
        record(book, FUND)
        server = Server(book, clock=clock)
        operator = server.browser("operator")
        submitted(operator, DECLARATION, **FIGURES)
        server.api("approver").post("/proposals/1/approve")
        assert primaries(operator.get("/")) == ["Record payments"]
        everybody = re.search(r'name="references" value="(RF[^"]* [^"]*)"', operator.get("/collections").text)[1]
        submitted(operator, "/record/steps/payments", references=everybody)
        server.api("approver").post("/proposals/2/approve")
        assert "Guarantees in commodity: 4 of 4 have paid" in words(operator.get("/collections"))


def test_findings_begin_with_decisions_and_like_ones_are_one_line_with_its_remedy(server):
    submitted(server.browser("operator"), DECLARATION, **FIGURES | {"guarantees": "", "replenishment": ""})
    server.api("approver").post("/proposals/1/approve")
    operator = server.browser("operator")
    findings = re.search(r'id="attention">.*?</section>', operator.get("/").text, re.DOTALL)[0]
    assert re.search("<h3>(.*?)</h3>", findings)[1] == "To decide"
    assert "<strong>4 parties:</strong> below its requirement" in findings
    remedies = [unescape(address) for address in re.findall(r'class="way"><?\s*<?a href="([^"]*)"', findings)]
    assert remedies[:2] == [
        "/record/call-guarantee?service=commodity",
        "/record/request-replenishment?service=commodity",
    ]
    assert len(remedies) == findings.count("<li>")
    assert {operator.get(address).status_code for address in set(remedies)} == {200}
