"""A default with 166 survivors, run by two people in real Chromium from the console alone."""

from collections import Counter
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from interfaces import examples
from interfaces.web.access.credentials import Kind
from ledger import Book
from projections import view
from tests.support.books import record, sums
from tests.web.chromium import chromium, page_with_axe, sit_down, violations
from tests.web.conftest import Server
from tests.web.live import in_a_thread
from tests.web.treasury import describe_all, statement_of

MOST_CLICKS = 25
MOST_HAND_OFFS = 3
# The survivors hold 166m and the house 7m. So 83m of a loss of 256m after margin falls on guarantees.
HELD = Decimal(166_000_000)
JUNIOR = Decimal(7_000_000)
GUARANTEES = Decimal(83_000_000)


class Office:
    """Two people take turns at one tab. Every press of the mouse is counted, and so is going back to Today."""

    def __init__(self, page, server, address):
        self.page = page
        self.clicks = 0
        self.hand_offs = 0
        self._server = server
        self._address = address

    def sit_down(self, name):
        sit_down(self.page, self._address, self._server.token(name, Kind.session))

    def click(self, target):
        self.clicks += 1
        target.click()

    def press(self, name, role="button"):
        self.click(self.page.get_by_role(role, name=name, exact=True).first)

    def press_the_primary(self, words):
        expect(self.page.locator(".primary")).to_have_text([words])
        self.click(self.page.locator(".primary"))

    def go_to(self, name):
        self.click(self.page.locator(".side nav").get_by_role("link", name=name))

    def have_approved(self, title):
        expect(self.page.get_by_role("status")).to_contain_text("Proposed")
        self.hand_offs += 1
        self.sit_down("approver")
        self.go_to("Today")
        self.click(self.page.locator("a.primary, #waiting tbody a").first)
        expect(self.page.get_by_role("heading", level=1)).to_contain_text(title)
        self.press_the_primary("Approve and record")
        expect(self.page.get_by_role("status")).to_contain_text("Approved and recorded")
        self.sit_down("operator")


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def office(tmp_path, clock, browser):
    journal = Path(examples.__file__).with_name("nasdaq.csv").read_text().splitlines()
    clock.now = datetime(2018, 9, 11, 8, tzinfo=UTC)
    with Book.create(tmp_path / "book.db", "nasdaq", actor="test", clock=clock) as book:
        record(book, "\n".join(line for line in journal if line.startswith(("at,", "2018-09-03"))))
        describe_all(book, "2018-09-03T10:00")
        server = Server(book, clock=clock)
        with in_a_thread(server.app) as address, browser.new_context(base_url=address) as context:
            context.set_default_timeout(300_000)
            yield Office(context.new_page(), server, address), book


@pytest.mark.usefixtures("unset")
def test_from_the_declaration_to_a_reconciled_statement(office, clock):
    people, book = office
    page = people.page
    people.sit_down("operator")
    page.goto("/")

    people.press("Declare a default", "link")
    expect(page.get_by_label("Member", exact=True)).to_be_focused()
    for text in ("D", "missed a margin call", "296,000,000", "40,000,000"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    people.press_the_primary("Preview")
    people.press_the_primary("Propose")
    people.have_approved("Declare D in default")

    people.go_to("Today")
    people.press_the_primary("Issue the notices, and write the bank's file")
    people.click(page.get_by_label("I have read the warning"))
    people.press_the_primary("Propose")
    people.have_approved("Issue 499 notices; write the file of collections")

    clock.advance(days=2, hours=8)
    people.sit_down("operator")
    people.go_to("Collections")
    expect(page.locator(".tile strong")).to_contain_text(["0 of 166 have paid"] * 2)
    with page.expect_download() as download:
        people.press("Download the file", "link")
    debits = _debits(download.value.path().read_bytes())
    assert (len(debits), sum(debits.values())) == (332, HELD + GUARANTEES)

    unpaid = {row.reference for row in view("obligations", book.history(), member="M007").rows}
    lines = [(amount, {"end_to_end": reference}) for reference, amount in debits.items() if reference not in unpaid]
    lines.append((Decimal(1234), {"payer": "Somebody Else", "text": "invoice 17"}))
    content = statement_of(lines, "2018-09-13", opening=HELD + JUNIOR)
    with page.expect_file_chooser() as chooser:
        people.click(page.get_by_label("Statement, as camt"))
    chooser.value.set_files(_as_upload(content))
    people.press_the_primary("Reconcile")
    people.click(page.get_by_label("Line 331 is"))
    page.keyboard.type("put in suspense\n")
    people.press("Apply these choices")
    people.press_the_primary("Propose")
    people.have_approved("from statement.xml")

    assert people.clicks <= MOST_CLICKS
    assert people.hand_offs <= MOST_HAND_OFFS
    page.goto("/collections")
    expect(page.locator(".tile strong")).to_contain_text(["165 of 166 have paid"] * 2)
    expect(page.locator(".collection", has_text="Guarantees").locator("tbody tr").first).to_contain_text("M007")
    now = book.history()
    issued = Counter(row.kind for row in view("issued-notices", now).rows)
    assert issued == {"realisation": 167, "guarantee": 166, "replenishment": 166}
    assert sums(book, "obligations", "kind", kind="guarantee") == {"guarantee": GUARANTEES}
    assert {row.party for row in view("obligations", now, unsettled=True).rows} == {"M007", "HOUSE", "D"}
    assert [row.amount for row in view("suspense", now).rows] == [1234]


def _debits(pain):
    payments = ElementTree.fromstring(pain).iterfind(".//{*}DrctDbtTxInf")
    return {each.findtext(".//{*}EndToEndId"): Decimal(each.findtext("{*}InstdAmt")) for each in payments}


def test_axe_finds_nothing_in_notices_payments_and_statements(defaulted, clock, browser):
    """On a small fund, since the time that axe takes grows with the rows."""
    describe_all(defaulted.book, "2025-02-03T10:00")
    clock.advance(hours=9)
    found = []
    with in_a_thread(defaulted.app) as address, page_with_axe(browser, address) as page:
        people = Office(page, defaulted, address)

        def check(heading):
            expect(page.get_by_role("heading", level=1)).to_contain_text(heading)
            found.extend(violations(page))

        people.sit_down("operator")
        page.goto("/")
        people.press_the_primary("Issue the notices, and write the bank's file")
        check("Issue notices")
        page.get_by_label("I have read the warning").check()
        people.press_the_primary("Propose")
        people.have_approved("Issue 9 notices")
        page.locator("main").get_by_role("link", name="Entry").click()
        check("Entry")
        people.go_to("Notices")
        check("Notices")
        people.go_to("Collections")
        check("Collections")
        people.press("Record all 4 as paid")
        check("Record payments")
        people.go_to("Collections")
        content = statement_of([(Decimal(1234), {"payer": "Somebody Else"})], "2025-03-06")
        page.get_by_label("Statement, as camt").set_input_files(_as_upload(content))
        people.press_the_primary("Reconcile")
        check("Reconcile a statement")
    assert found == []


def _as_upload(content):
    return {"name": "statement.xml", "mimeType": "application/xml", "buffer": content}
