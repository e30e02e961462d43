import re
from datetime import UTC, datetime, timedelta
from html import unescape
from pathlib import Path

import pytest
from argon2 import PasswordHasher
from starlette.testclient import TestClient

from interfaces.web.access import users
from interfaces.web.access.credentials import Kind
from interfaces.web.access.roles import Role
from interfaces.web.app import create_app
from interfaces.web.approvals import policy
from interfaces.web.pages.sessions import form_token
from interfaces.web.site import Settings
from ledger import Book
from tests.support.books import FUND, record

PASSWORD = "correct horse battery"
# D's loss takes its 6m, the 20m of junior capital and half of the survivors' 80m.
DEFAULT = """
at,command,member,service,amount
2025-03-03T10:00,declare-default,D,,
2025-03-04T15:00,record-loss,D,commodity,66000000
2025-03-04T16:00,realise,,,
2025-03-05T09:00,request-replenishment,,commodity,
"""
BOND = """
command,member,service,amount,asset,asset_class,currency,haircut,per,price
list-asset,,,,BUND,sovereign-other,EUR,5,100,
set-price,,,,BUND,,,,,98
deposit-asset,A,commodity,1000,BUND,,,,,
"""
PAYMENT = {"command": "contribute", "member": "B", "service": "commodity", "amount": "1000.10"}
RATE = {"command": "set-rate", "currency": "SEK", "rate": "11"}


class Clock:
    def __init__(self):
        self.now = datetime(2025, 3, 6, 8, tzinfo=UTC)

    def __call__(self):
        return self.now

    def advance(self, **time):
        self.now += timedelta(**time)


class Browser(TestClient):
    def send_form(self, address, files=None, **fields):
        return self.post(address, data={"csrf": form_token(self.cookies.get("dfl", "")), **fields}, files=files)


class Server:
    """A server in this process. Users are made on demand: `server.api("approver-2")` has the role approver."""

    def __init__(self, book, member="A", **settings):
        self.book = book
        self.member = member
        self.app = create_app(book, Settings(**settings))
        self.site = self.app.state.site

    def user(self, name):
        role = Role(name.partition("-")[0])
        return self.site.users.find(name) or self.site.users.add(name, role, self.member if role == "member" else None)

    def token(self, name, kind=Kind.token, scopes=()):
        return self.site.credentials.issue(self.user(name), kind, timedelta(days=30), scopes=scopes)

    def waive(self, *verbs):
        policy.change(self.site.trail, "test", dict.fromkeys(verbs, False))

    def api(self, name=None, *scopes, token=None):
        token = self.token(name, scopes=scopes) if name else token
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return TestClient(self.app, base_url="http://testserver/api/v1", headers=headers)

    def browser(self, name=None, **options):
        browser = Browser(self.app, **options)
        if name:
            browser.cookies.set("dfl", self.token(name, Kind.session), "testserver.local")
        return browser


def hidden(response):
    """The hidden fields of a page's forms, as a browser would send them back."""
    fields = re.findall(r'<input type="hidden"[^>]* name="([^"]*)" value="([^"]*)"', response.text)
    return {name: unescape(value) for name, value in fields}


def submitted(browser, address, **fields):
    preview = browser.send_form(address, **fields)
    return browser.send_form(address, **hidden(preview) | fields, action="submit")


def sign_in(server, name="operator-1", password=PASSWORD, *, next="/", code="", **options):
    browser = server.browser(**{"follow_redirects": False, **options})
    form = hidden(browser.get("/sign-in")) | {"name": name, "password": password, "next": next, "code": code}
    return browser, browser.post("/sign-in", data=form)


def grants(role):
    """The statements that the deployment page gives for a database role."""
    page = (Path(__file__).parents[2] / "docs" / "administration" / "deployment.md").read_text()
    return re.findall(rf"^GRANT [^;]* TO {role};", page, re.MULTILINE)


def links(response):
    return [unescape(address).partition("#")[0] for address in re.findall(r'<a [^>]*href="(/[^"]*)"', response.text)]


def words(response):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def refused(response, status):
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json"), (
        response.text
    )
    return response.json()["name"]


@pytest.fixture(autouse=True)
def _cheap_hashes(monkeypatch):
    monkeypatch.setattr(users, "HASHER", PasswordHasher(time_cost=1, memory_cost=8, parallelism=1))


@pytest.fixture
def clock():
    return Clock()


def usual_book(location, clock):
    book = Book.create(location, "nasdaq", actor="test", clock=clock)
    record(book, FUND)
    return book


@pytest.fixture
def server(tmp_path, clock):
    """The usual fund on SQLite, on the morning of 6 March 2025."""
    with usual_book(tmp_path / "book.db", clock) as book:
        yield Server(book, clock=clock)


@pytest.fixture
def on_each_store(location, clock):
    with usual_book(location, clock) as book:
        yield Server(book, clock=clock)


@pytest.fixture
def live(tmp_path):
    """On the system's clock, as the command line is."""
    with Book.create(tmp_path / "live.db", "nasdaq") as book:
        yield Server(book)


@pytest.fixture
def defaulted(server):
    record(server.book, DEFAULT)
    return server
