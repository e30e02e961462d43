"""What the bank rejects, and what it must be told to stop, in the console and the API."""

import re

import pytest

from projections import view
from tests.payments.funds import reply
from tests.support.books import record
from tests.web.conftest import hidden, links, refused, words
from tests.web.treasury import a_statement, approve, describe_all, references

REPLY = "/upload/reply"


@pytest.fixture
def instructed(defaulted):
    describe_all(defaulted.book, "2025-02-03T10:00")
    record(defaulted.book, "command,kind,ref\ninstruct-payments,collections,march")
    return defaulted


def instructions(server):
    rows = view("payers", server.book.history()).rows
    return {row.party: row.instruction for row in rows if row.kind == "replenishment"}


def a_reply(server, *rejected):
    message = next(iter(server.book.history().state.banking.instructions)).rpartition("-")[0]
    verdict = "<TxSts>RJCT</TxSts><StsRsnInf><Rsn><Cd>AM04</Cd></Rsn></StsRsnInf>"
    owed = references(server)
    transactions = (f"<OrgnlEndToEndId>{owed[party]}</OrgnlEndToEndId>{verdict}" for party in rejected)
    batch = f"<OrgnlPmtInfId>{message}-EUR20250307</OrgnlPmtInfId>" if rejected else ""
    xml = reply(message, "<GrpSts>ACCP</GrpSts>", batch, *transactions)
    return xml.replace("<OrgnlPmtInfAndSts></OrgnlPmtInfAndSts>", "").encode()


def test_a_rejection_is_proposed_from_the_reply_and_the_sum_can_be_instructed_anew(instructed):
    operator = instructed.browser("operator")
    assert REPLY in links(operator.get("/collections"))
    file = {"file": ("reply.xml", a_reply(instructed, "B"))}
    preview = operator.send_form(REPLY, file)
    assert "the bank accepts 3 and rejects 1" in words(preview)
    proposal = operator.send_form(REPLY, **hidden(preview), action="submit")
    assert "Evidence File reply.xml" in words(proposal)
    assert instructions(instructed)["B"] == "instructed"
    approve(instructed)
    assert instructions(instructed) == {"A": "instructed", "B": "rejected", "C": "instructed", "E": "instructed"}
    assert "Collections that are not yet instructed: 1" in words(operator.get("/collections"))
    assert "There is nothing to record" in words(operator.send_form(REPLY, file))


def test_a_reply_through_the_api(instructed):
    api = instructed.api("operator")
    accepted = api.post("/payment-status", content=a_reply(instructed))
    assert accepted.status_code == 200
    assert "accepts 4 and rejects 0" in accepted.json()["notes"][0]
    foreign = api.post("/payment-status", content=reply("DFL0", "<GrpSts>RJCT</GrpSts>"))
    assert foreign.json()["name"] == "message-is-unknown"
    assert api.post("/payment-status", content=a_reply(instructed, "C", "E")).status_code == 202
    approve(instructed)
    assert instructions(instructed) == {"A": "instructed", "B": "instructed", "C": "rejected", "E": "rejected"}


def test_a_file_in_the_wrong_form_is_sent_to_the_right_one(instructed):
    operator = instructed.browser("operator")
    statement = {"file": ("bank.xml", a_statement(instructed))}
    answer = {"file": ("bank.xml", a_reply(instructed, "B"))}
    for address in ("/upload", REPLY):
        assert "upload it as a statement" in words(operator.send_form(address, statement))
    for address in ("/upload", "/upload/statement"):
        assert "upload it as the bank's reply" in words(operator.send_form(address, answer))
    assert refused(instructed.api("operator").post("/payment-status", content=b""), 422) == "format-is-not-supported"


def test_like_findings_keep_their_advice_when_they_are_shown_as_one(instructed):
    instructed.api("operator").post("/payments", json={"references": " ".join(references(instructed).values())})
    approve(instructed)
    page = words(instructed.browser("operator").get("/"))
    assert re.search("4 findings such as “[^”]*; recall it at the bank”", page)


def test_a_debit_of_what_has_been_paid_by_transfer_is_marked_and_its_file_is_not_for_sending(instructed):
    operator = instructed.browser("operator")
    assert "more than is owed" not in words(operator.get("/collections"))
    assert "DO-NOT-SEND" not in operator.get("/payment-files/march").headers["content-disposition"]
    owed = references(instructed)["B"]
    record(instructed.book, f"command,member,service,amount,target\ncontribute,B,commodity,10000000,{owed}")
    page = operator.get("/collections")
    assert "1 for more than is owed" in words(page)
    assert "3 instructions still under way" in words(operator.get("/"))
    assert "B 0.00 10,000,000.00 paid for more than is owed Cancel" in words(page)
    assert "DO-NOT-SEND" in operator.get("/payment-files/march").headers["content-disposition"]
    [cancel] = [link for link in links(page) if "cancel-instruction" in link]
    record(instructed.book, f"command,target,reason\ncancel-instruction,{cancel.partition('target=')[2]},recalled")
    assert instructions(instructed)["B"] == "cancelled"
    assert "more than is owed" not in words(operator.get("/collections"))
