"""Every kind of finding leads to the form or the page that deals with it."""

from typing import get_args

import pytest

from interfaces.web.pages.links import figures_behind
from ledger.commands import COMMANDS
from projections import view
from projections.findings.finding import FindingTopic
from tests.support import cases
from tests.support.books import first_revision_book, record
from tests.web.conftest import DEFAULT, Server, links, usual_book, words
from tests.web.treasury import describe_all

# Worked cases that leave a fund with the kinds of finding that the book below lacks.
CASES = (
    "fund/lch-held-back",
    "fund/nasdaq-collateral",
    "fund/nasdaq-exit-notices",
    "fund/nasdaq-floors",
)
# Where something can be done without a form of its own.
PLACES_TO_ACT = {"checklist", "collections", "import", "issue-notices retraction", "reconcile", "send-notices"}
HASH = "ab" * 32


@pytest.fixture
def troubled(tmp_path, clock):
    """D's loss is beyond every layer. A's debit is rejected, B's returned, and C has paid by transfer instead."""
    with usual_book(tmp_path / "book.db", clock) as book:
        describe_all(book, "2025-02-03T10:00")
        record(book, DEFAULT.replace("66000000", "900000000"))
        record(book, "command,kind\ninstruct-payments,collections")
        orders = {row.party: row.instruction for row in view("instructions", book.history()).rows}
        record(book, f"command,target,ref\nreject-instruction,{orders['A']},\nsettle-instruction,{orders['B']},paid")
        record(book, "command,target,reason\nreturn-payment,paid,no mandate")
        record(book, "command,member,service,amount\ncontribute,C,commodity,4000000")
        record(book, "command,amount,currency,ref\nhold-in-suspense,1234,EUR,stray")
        at = "2025-03-05T09:00Z"
        record(
            book,
            f"command,member,kind,sha256,known_entry,position_at,dated\nrecord-notice,A,guarantee,{HASH},9,{at},{at}",
        )
        yield Server(book, clock=clock), orders


def findings_of_case(name, folder):
    moments = {step.get("as_of") for step in cases.load(name)["step"] if "view" in step}
    with cases.play(name, folder / f"{name.replace('/', '-')}.db") as book:
        return [row for moment in moments for row in view("status", book.history(moment)).rows]


def test_every_kind_of_finding_has_a_remedy_and_what_is_pressing_leads_to_an_act(troubled, tmp_path):
    server, _ = troubled
    findings = [row for name in CASES for row in findings_of_case(name, tmp_path)]
    for moment in ("2025-03-04", "2025-03-06", "2025-03-07T09:00"):
        findings += view("status", server.book.history(moment)).rows
    with first_revision_book(tmp_path / "old.db", "lch") as old:
        service = old.history().rulebook.markets[0]
        record(old, f"command,member,service,effective\nadmit,R,{service},\nconfirm-exit,R,,2080-06-28")
        findings += view("status", old.history()).rows
    assert set(get_args(FindingTopic)) - {finding.topic for finding in findings} == set()
    for finding in findings:
        assert finding.remedies, finding
        assert figures_behind(finding.topic)
        for remedy in finding.remedies:
            if remedy.verb in COMMANDS:
                assert set(remedy.fields) <= {*COMMANDS[remedy.verb].model_fields, "at"}, finding
            else:
                assert remedy.verb in PLACES_TO_ACT or finding.level == "notice", finding


def test_trouble_at_the_bank_leads_to_forms_that_are_filled_in_and_can_be_proposed(troubled):
    server, orders = troubled
    operator = server.browser("operator")
    offered = set(links(operator.get("/")))
    assert offered >= {
        "/record/instruct-payments?kind=collections&member=A",
        f"/record/cancel-instruction?target={orders['C']}",
        "/record/apply-suspense?target=stray",
        "/default?defaulter=D",
        "/issued-notices",
    }
    assert "Propose" in operator.send_form("/record/instruct-payments", kind="collections", member="A").text
    assert "Propose" in operator.send_form("/record/refund-suspense", target="stray").text


def test_the_view_of_all_findings_has_the_same_links_and_a_reader_is_led_to_the_figures(troubled):
    server, _ = troubled
    assert "/record/apply-suspense?target=stray" in links(server.browser("operator").get("/views/status"))
    read = links(server.browser("auditor").get("/views/status"))
    assert "/views/suspense" in read
    assert not [address for address in read if address.startswith(("/record", "/upload"))]


def test_an_instruction_is_told_by_whose_it_is_and_a_member_learns_that_its_debit_failed(troubled):
    """A has lost all that it held, and must pay in its whole requirement of 30m."""
    server, orders = troubled
    assert f"rejected {orders['A']} (A, replenishment of EUR 30,000,000.00)" in words(
        server.browser("auditor").get("/log")
    )
    assert "The bank rejected our debit of this sum on 2025-03-06" in words(server.browser("member").get("/"))
