"""What needs two people in a new book, and how approvers hear of it."""

import logging

import pytest

from interfaces.mail import MailServer
from interfaces.web.access.scopes import TokenScope
from interfaces.web.approvals import policy
from interfaces.web.approvals.alerts import AlertSettings
from ledger.commands import COMMANDS, Command
from tests.support.mail import Postbox
from tests.web.conftest import PAYMENT, Server, refused

RATES = "date,currency,rate\n2025-03-04,SEK,{}\n"


def test_only_market_data_can_be_recorded_by_one_person(server):
    lighter = {name for name, need in policy.in_force(server.book).items() if need != "needed"}
    assert lighter == {"set-rate", "set-price", "set-interest-rate", "record-margin", "record-exposure"}
    assert not any(row["gap"] for row in server.api("auditor").get("/policy").json()["rows"])


def test_a_command_that_is_added_needs_two_people_without_saying_so(server, monkeypatch):
    class SetColour(Command, moves_money=False):
        """Nobody has thought about its approval."""

    monkeypatch.setitem(COMMANDS, SetColour.verb, SetColour)
    assert policy.in_force(server.book)["set-colour"] == "needed"


def test_market_data_goes_alone_only_as_a_file_without_warnings_or_other_rows(server):
    api = server.api("operator")
    mixed = "at,command,member,currency,rate\n2025-03-05,set-rate,,SEK,11\n2025-03-05,notify-exit,B,,"
    files = [RATES.format("0.0909"), mixed, RATES.format("11")]
    assert [api.post("/imports", content=file).status_code for file in files] == [202, 202, 201]
    assert api.post("/commands", json={"command": "set-rate", "currency": "SEK", "rate": "11.01"}).status_code == 202


def test_a_feed_records_market_data_row_by_row_unless_it_draws_a_warning_and_gives_nothing_else(server):
    feed = server.api("operator", TokenScope.feed)
    margin = {"command": "record-margin", "member": "A", "service": "commodity", "amount": "1000"}
    rate = {"command": "set-rate", "currency": "SEK"}
    rows = [margin, rate | {"rate": "11"}, rate | {"rate": "0.0909"}, margin | {"at": "2025-03-01", "amount": "2"}]
    assert [feed.post("/commands", json=row).status_code for row in rows] == [201, 201, 202, 202]
    assert server.api("operator").post("/commands", json=margin | {"amount": "3"}).status_code == 202
    assert len(feed.get("/me").json()["commands"]) == 5

    mixed = "at,command,member,currency,rate\n2025-03-06T09:00,set-rate,,NOK,11\n2025-03-06T09:00,notify-exit,B,,"
    for answer in (feed.post("/commands", json=PAYMENT), feed.post("/imports", content=mixed), feed.post("/payments")):
        assert refused(answer, 403) == "token-lacks-scope"
    both = server.api("operator", TokenScope.feed, TokenScope.submit)
    assert both.post("/commands", json=PAYMENT).status_code == 202


@pytest.fixture
def mailing(server, clock, tmp_path):
    with Postbox(tmp_path) as postbox:
        alerts = AlertSettings(
            MailServer.at(postbox.url, postbox.authority), "fund@house.example", "https://l.example/"
        )
        mailing = Server(server.book, clock=clock, alerts=alerts)
        for name in ("approver-1", "approver-2", "approver-3", "auditor"):
            mailing.site.users.set_email(mailing.user(name), f"{name}@house.example")
        mailing.site.users.set_disabled(mailing.user("approver-3"), True)
        yield mailing, postbox


def test_the_other_approvers_are_told_once_and_of_no_figure(mailing):
    server, postbox = mailing
    for _ in range(2):
        server.api("approver-1").post("/commands", json={"command": "declare-default", "member": "D", "ref": "d"})
    server.site.finish()
    [message] = postbox.messages
    assert (postbox.recipients, message["Subject"]) == (["approver-2@house.example"], "Proposal 1 waits for approval")
    assert "https://l.example/proposals/1" in message.get_content() and "default" not in message.get_content()


def test_a_mail_that_fails_is_logged_and_counted_and_the_proposal_stands(mailing, caplog):
    server, postbox = mailing
    postbox.unknown.add("approver-2@house.example")
    with caplog.at_level(logging.ERROR, "dfl.web"):
        assert server.api("operator").post("/commands", json=PAYMENT).status_code == 202
        server.site.finish()
    assert "550" in caplog.records[-1].fields["error"] and b"dfl_failed_mails_total 1.0" in server.site.metrics.text()


def test_mail_needs_all_its_settings_and_plain_addresses(server, dfl):
    book = ("--book", server.book.name)
    assert "together" in dfl("serve", *book, "--mail-from", "fund@house.example", status=2).err
    server.user("approver")
    assert "no mail address" in dfl("user", "email", "approver", "a@b.example\nBcc: c@d.example", *book, status=1).err
