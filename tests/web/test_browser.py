"""The demo of September 2018, with its 166 survivors, in real Chromium."""

import re

import pytest
from playwright.sync_api import expect

from interfaces.web.access.credentials import Kind
from interfaces.web.access.roles import Role
from ledger import Book
from tests.web.chromium import chromium, page_with_axe, sit_down, violations
from tests.web.conftest import PASSWORD
from tests.web.live import in_a_thread, running


class Demo:
    def __init__(self, browser, address, process, book):
        self.browser = browser
        self.output = process.stdout
        self.book = book
        self.links = {}
        self.cookies = {}
        self.complaints = []
        self.tab = browser.new_context(base_url=address).new_page()
        self.tab.on("console", lambda said: "Content Security" in said.text and self.complaints.append(said.text))
        self.tab.on("request", lambda asked: asked.url.startswith(address) or self.complaints.append(asked.url))

    def link(self, role):
        while role not in self.links:
            self.links.update(re.findall(r"(\w+) +(http\S+welcome\S+)", next(self.output)))
        return self.links[role]

    def page(self, role, address="/", width=1366):
        """Signed in by the link that the demo printed. The roles take turns in one tab, as a window is costly."""
        page = self.tab
        page.set_viewport_size({"width": width, "height": 768})
        page.context.clear_cookies()
        if role in self.cookies:
            page.context.add_cookies(self.cookies[role])
        else:
            page.goto(self.link(role))
            press(page, "Sign in")
            page.wait_for_url("/")
            self.cookies[role] = page.context.cookies()
            del self.links[role]
            if address == "/":
                return page
        page.goto(address)
        return page


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    book = tmp_path_factory.mktemp("demo") / "demo.db"
    with chromium() as browser, running("demo", "--serve", "--book", book) as (address, process):
        shown = Demo(browser, address, process, book)
        yield shown
    assert shown.complaints == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def row(page, panel, text):
    return page.locator(f"#{panel} tr", has_text=text)


def test_an_auditor_goes_back_in_time_and_opens_an_explanation(demo):
    page = demo.page("auditor")
    expect(page.get_by_role("link", name="Record", exact=True)).to_have_count(0)
    page.get_by_label("As of").fill("2018-09-12")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("You are looking at the past. As of 2018-09-12 23:59:59")
    expect(row(page, "left-commodity", "fund").first).to_contain_text("59,000,000.00")
    follow(page, "Previous entry")
    expect(row(page, "defaults", "114,000,000.00")).to_contain_text("to realise")
    follow(page, "Next entry")
    page.locator("#defaults").get_by_role("link", name="D", exact=True).click()
    row(page, "shares", "M001").get_by_role("link", name="19,337,349.40").first.click()
    expect(page.locator(".working")).to_contain_text(re.compile(r"sum of all 166 weights\s+EUR 166,000,000.00"))
    expect(page.get_by_role("status")).to_contain_text("as known at entry")
    with page.expect_download() as download:
        follow(page, "Explanation as CSV")
    assert "19,337,349.40" in download.value.path().read_text()


def test_a_member_sees_only_itself(demo):
    page = demo.page("member")
    expect(page.get_by_role("heading", level=1)).to_have_text("M001")
    page.get_by_role("main").get_by_role("link", name="Notices and history").click()
    expect(page.locator("#waterfall")).to_contain_text("19,337,349.40")
    for name in ("Obligations", "Statement", "Explanations", "Position"):
        page.get_by_role("navigation", name="Pages").get_by_role("link", name=name).click()
        expect(page).to_have_title(re.compile(name[:9].replace("Position", "M001")))
        assert set(re.findall(r"\bM\d{3}\b", page.content())) == {"M001"}
    for address in ("/member?member=M002", "/members", "/log", "/explain?member=M002"):
        assert page.goto(address).status == 403 and "12,891,566" not in page.content()


def test_a_default_is_proposed_previewed_and_approved(demo):
    """M002 holds 20m. Of a loss of 41.6m, that and 7m of junior capital leave a tenth of the others' 146m."""
    steps = {
        "Declare default": {"Member": "M002"},
        "Record loss": {"Defaulter": "M002", "Service": "commodity", "Amount": "41,600,000"},
        "Realise": {},
    }
    for command, fields in steps.items():
        operator = demo.page("operator", "/record")
        operator.get_by_role("link", name=command, exact=True).click()
        for label, value in fields.items():
            operator.get_by_label(label, exact=True).press_sequentially(value)
        press(operator, "Preview")
        expect(operator.locator(".decide")).to_contain_text("once another person approves it")
        if command == "Realise":
            press(row(operator, "effects", "M001"), "3,000,000.00")
            expect(operator.locator("#working")).to_contain_text(re.compile(r"weight of M001\s+EUR 30,000,000.00"))
            expect(operator.locator("#cautions")).to_contain_text("No margin collateral is recorded for M002")
            operator.get_by_label("I have read the warning").check()
        press(operator, "Propose")
        expect(operator.get_by_text("Another person must approve it.")).to_be_visible()
        approver = demo.page("approver")
        approver.locator("#waiting tbody a").first.click()
        if command == "Realise":
            expect(row(approver, "effects", "M001")).to_contain_text("3,000,000.00")
            expect(row(approver, "sums", "the fund layer")).to_contain_text(re.compile(r"165\s*EUR\s*14,600,000.00"))
        press(approver, "Approve and record")
        expect(approver.get_by_role("status")).to_contain_text("Approved and recorded")
    with Book.open(demo.book, read_only=True) as book:
        entry = book.log.entry(book.log.head().number)
    assert (entry.verb, entry.actor, entry.approver) == ("realise", "demo-operator", "demo-approver")


def test_a_form_can_be_filled_in_by_keyboard_alone(demo):
    page = demo.page("operator", "/record/set-rate")
    for key in ("Tab", "Enter", "Tab", *"SEK", "Tab", *"ten", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("alert")).to_contain_text("plain number")
    expect(page.get_by_label("Rate", exact=True)).to_be_focused()
    for key in ("ControlOrMeta+a", *"10.5", "Enter"):
        page.keyboard.press(key)
    record = page.get_by_role("button", name="Propose", exact=True)
    expect(record).to_be_visible()
    for _ in range(40):
        if record.evaluate("button => button === document.activeElement"):
            break
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("Proposed")
    press(page, "Withdraw")


def test_no_page_is_wider_than_a_phone_and_every_control_has_a_label(demo):
    page = demo.page("operator", "/account", width=375)
    unlabelled = (
        "[...document.querySelectorAll('input:not([type=hidden]), select')].filter(c => !c.labels.length).length"
    )
    for address in (
        "/?as_of=2018-09-14",
        "/default?defaulter=D",
        "/member?member=M001",
        "/explain?member=M001",
        "/entries/504",
        "/record/record-loss",
        "/views/stress",
        "/members",
        "/upload",
        "/audit",
        "/collections",
        "/issued-notices",
    ):
        page.goto(address)
        assert (page.evaluate("document.documentElement.scrollWidth"), page.evaluate(unlabelled)) == (375, 0), address


def test_a_sign_in_of_the_demo_works_once_and_is_printed_anew(demo):
    link = demo.link("regulator")
    page = demo.page("regulator")
    assert page.goto(link).status == 404
    del demo.cookies["regulator"]
    expect(demo.page("regulator").get_by_role("heading", level=1)).to_have_text("Today")


def test_back_after_proposing_shows_the_form_and_that_it_has_been_proposed(demo):
    page = demo.page("operator", "/record/set-rate?currency=NOK&rate=11.7")
    press(page, "Preview")
    page.get_by_label("A note for the approver").fill("From the ECB")
    press(page, "Propose")
    expect(page.locator("#note")).to_contain_text("From the ECB")
    page.go_back()
    expect(page.get_by_role("status")).to_contain_text("This has been proposed")
    follow(page, "proposal")
    press(page, "Withdraw")


PAGES = {
    None: ["/sign-in"],
    "member": ["/"],
    "approver": [
        *("/?as_of=2025-03-05", "/default?defaulter=D", "/members", "/proposals", "/proposals/1", "/entries/21"),
        *("/explain?member=A", "/record/record-loss", "/upload", "/audit", "/trail", "/account", "/account/totp"),
        *("/search?q=RF00", "/views/balances", "/log", "/", "/collections", "/issued-notices"),
        *("/record/steps/declaration", "/record/steps/waterfall?member=D&loss-commodity=90000000"),
        *("/record/steps/deliveries", "/upload/statement", "/upload/reply"),
    ],
}


def test_axe_finds_nothing_and_the_decision_stays_in_sight(demo, defaulted):
    """On a small fund, since the time that axe takes grows with the rows."""
    defaulted.site.users.add("approver", Role.approver, password=PASSWORD)
    loss = {"command": "record-loss", "member": "D", "service": "commodity", "amount": "660000000"}
    defaulted.api("operator").post("/commands?note=From the auction", json=loss)
    found = []
    with in_a_thread(defaulted.app) as address, page_with_axe(demo.browser, address) as page:
        for name, paths in PAGES.items():
            if name:
                sit_down(page, address, defaulted.token(name, Kind.session))
            for path in paths:
                assert page.goto(path).status == 200
                found += violations(page)
        page.set_viewport_size({"width": 375, "height": 667})
        page.goto("/proposals/1")
        expect(page.get_by_role("button", name="Approve and record")).to_be_in_viewport(ratio=1)
        page.evaluate("document.querySelector('label[for=reason]').remove()")
        assert [rule for _, rule, _ in violations(page)] == ["label"], "axe must be able to find a fault"
    assert found == []
