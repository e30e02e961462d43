"""The people of a drill, its pages and its report."""

from datetime import timedelta

import pytest

from interfaces.mail import MailServer
from interfaces.web.access.credentials import Kind
from interfaces.web.approvals import policy
from interfaces.web.approvals.alerts import AlertSettings
from interfaces.web.drills.people import DrillPeople
from interfaces.web.drills.report import DrillReport, span
from interfaces.web.pages.sessions import form_token
from interfaces.web.trail import TrailAction
from ledger import Book
from tests.documents.papers import text_of
from tests.drills.conftest import drill_of, shown
from tests.frozen.consoles import thawed
from tests.web.conftest import PAYMENT, Server, links, refused, sign_in, words


class DrillServer(Server):
    def browser(self, name=None, **options):
        browser = super().browser(**options)
        if name:
            browser.cookies.set("dfl-drill", secret := self.token(name, Kind.session), "testserver.local")
            browser.send_form = lambda address, **fields: browser.post(
                address, data={"csrf": form_token(secret), **fields}
            )
        return browser


@pytest.fixture
def server(real, tmp_path, clock):
    """The drill's clock is five days behind the real one."""
    with drill_of(real, tmp_path / "practice.db", "2025-03-01T09:00") as book:
        yield DrillServer(book, clock=clock)


def test_people_of_release_1_sign_in_but_nothing_that_acts_for_them_comes_along(location, tmp_path, clock):
    secrets = thawed(location)
    with Book.open(location, read_only=True, clock=clock) as real, drill_of(real, tmp_path / "practice.db") as book:
        DrillPeople(real).bring_into(book, "dora")
        assert "dfl_trail" not in real.log.database.tables()
        server = DrillServer(book, clock=clock)
        users = "SELECT name, role, member, disabled FROM dfl_users ORDER BY folded"
        assert book.log.database.query(users) == real.log.database.query(users)
        assert policy.in_force(book) == policy.in_force(real)
        assert server.site.trail.lines([TrailAction.user_found, TrailAction.policy_found]) == []
        assert server.site.desk.proposals.latest() == []
        assert {server.api(token=token).get("/me").status_code for token in secrets["tokens"].values()} == {401}
        assert server.browser(cookies={"dfl-drill": secrets["session"]}).get("/").url.path == "/sign-in"
        browser, answer = sign_in(server, "olga", secrets["password"])
        assert answer.status_code == 303 and list(browser.cookies) == ["dfl-drill"]


def test_every_page_and_download_says_so(server):
    operator = server.browser("operator")
    menu = {address for address in links(operator.get("/")) if "?" not in address}
    pages = [*map(operator.get, [*menu, "/nowhere", "/?as_of=soon"]), server.browser("member").get("/")]
    for page in [*pages, server.browser().get("/sign-in"), server.browser().get("/nowhere")]:
        assert "<title>DRILL" in page.text and 'class="drill-band"' in page.text, page.url
    for address in ("/export", "/views/balances?download=balances.csv", "/notices/statement?member=A"):
        assert 'filename="DRILL-' in operator.get(address).headers["content-disposition"], address
    assert server.api("auditor").get("/entries").headers["x-drill"] == "Spring test"
    assert "DRILL" in server.api("member").get("/views/balances").json()["drill"]


def test_every_page_of_a_notice_says_so(server):
    text = text_of(server.browser("member").get("/notices/statement").content)
    assert text.count("Nothing in it is owed") == text.count("SHA-256") > 0


def test_a_real_console_has_no_drill_and_says_how_to_start_one(real, clock):
    server = Server(real, clock=clock)
    operator = server.browser("operator")
    assert "drill" not in operator.get("/").text.lower()
    assert "/drill" in links(operator.get("/defaults"))
    assert "dfl drill --book BOOK" in words(operator.get("/drill"))
    assert refused(server.api("operator").post("/drill/clock?days=1"), 404) == "book-is-no-drill"
    assert real.name not in server.api("member").get("/drill").text
    assert "book-is-no-drill" in operator.send_form("/drill", by="1 day", seen="18").text


def test_a_second_click_does_not_move_the_clock_again(server):
    operator = server.browser("operator")
    assert "The clock shows Saturday 2025-03-08 09:00" in words(operator.send_form("/drill", by="7 days", seen="19"))
    assert "clock-has-been-moved" in operator.send_form("/drill", by="7 days", seen="19").text
    assert "clock-cannot-go-back" in operator.send_form("/drill", to="2025-03-02", seen="20").text
    assert "tick the box" in operator.send_form("/drill", action="end").text.lower()
    assert shown(server.book) == "2025-03-08 09:00"


def test_a_program_moves_the_clock_once_ends_the_drill_and_has_its_report(server):
    api = server.api("operator")
    start = {"name": "Spring test", "clock": "2025-03-01T09:00:00+01:00", "ended": False, "entry": 19}
    assert server.api("member").get("/drill").json() == start
    move = "/drill/clock?days=90&hours=2&after=19&reason=nobody+pays"
    assert api.post(move).json() == start | {"clock": "2025-05-30T11:00:00+02:00", "entry": 20}
    assert refused(api.post(move), 409) == "clock-has-been-moved"
    assert refused(api.post("/drill/clock?to=2025-07-01&days=1"), 422) == "option-is-invalid"
    assert refused(api.post("/drill/end?dry_run=true"), 422) == "option-is-invalid"
    assert api.post("/drill/end").json()["ended"]
    assert refused(api.post("/drill/clock?to=2025-07-01"), 409) == "drill-has-ended"

    auditor = server.api("auditor")
    report = auditor.get("/drill/report").json()
    assert [row["what"] for row in report["rows"]] == ["start-drill", "move-clock", "end-drill"]
    assert {row["person"]: row["steps_given"] for row in report["people"]} == {"dora": 1, "operator": 2}
    assert "nobody pays" in auditor.get("/drill/report?format=csv").text
    assert 'filename="DRILL-report.pdf"' in auditor.get("/drill/report?format=pdf").headers["content-disposition"]


def test_approvers_get_no_mail(practice, clock, monkeypatch):
    told = []
    monkeypatch.setattr("interfaces.web.approvals.alerts.ApproverAlerts.tell", lambda *given: told.append(given))
    alerts = AlertSettings(MailServer.at("smtp://mail.example"), "dfl@house.example", "https://drill.example")
    server = DrillServer(practice, clock=clock, alerts=alerts)
    assert server.api("operator").post("/commands", json=PAYMENT).json()["proposal"]
    assert told == []


def test_the_report_has_who_did_what_in_real_time(server, clock):
    operator = server.api("operator")
    approver = server.api("approver")
    clock.advance(minutes=2)
    operator.post("/commands", json=PAYMENT)
    assert "/proposals/1" in links(server.browser("approver").get("/"))
    clock.advance(minutes=3, seconds=20)
    approver.post("/proposals/1/approve", json={})
    clock.advance(seconds=40)
    server.browser("operator").send_form("/drill", by="90 days", seen="20")
    operator.post("/commands", json=PAYMENT | {"amount": "5"})
    clock.advance(hours=1, minutes=5)
    approver.post("/proposals/2/reject", json={"reason": "too little"})
    clock.advance(seconds=9)
    page = server.browser("approver").send_form("/drill", action="end", sure="on")
    report = DrillReport(server.book)
    assert [(s.who, s.what, s.outcome, s.decider, s.took, s.waited) for s in report.steps] == [
        ("dora", "start-drill", "recorded", "", "0 s", ""),
        ("operator", "contribute", "recorded", "approver", "5 min 20 s", "3 min 20 s"),
        ("operator", "move-clock", "recorded", "", "40 s", ""),
        ("operator", "proposal 2", "rejected", "approver", "1 h 5 min", "1 h 5 min"),
        ("approver", "end-drill", "recorded", "", "9 s", ""),
    ]
    assert report.people()[0] == ("approver", 1, 2, "1 h 5 min")
    assert "which is 1 h 11 min" in words(page) and "Move the clock" not in page.text
    assert "too little" in text_of(server.browser("auditor").get("/drill/report.pdf").content)
    assert refused(operator.post("/commands", json=PAYMENT), 409) == "drill-has-ended"
    assert span(timedelta(days=90, minutes=61)) == "90 d 1 h"
