"""What a server works out once for all members shows none of them another's figures, or a book that has moved on."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from interfaces.web.access.credentials import Kind
from interfaces.web.access.member_views import VETTED
from interfaces.web.access.roles import Role
from ledger import Book, History
from ledger.state import State
from ledger.store.entries import encode
from projections.notices import KINDS
from tests.support.books import record
from tests.web.conftest import Server, words
from tests.web.test_members import HELD, fund_of

SURVIVORS = [name for name in HELD if name != "DOGWOOD"]
TOUR = [
    "/",
    "/member?member=",
    "/default?defaulter=DOGWOOD",
    "/explain?defaulter=DOGWOOD",
    "/views/obligations?unsettled=true",
]
REVISED = "command,member,service,amount\nrecord-loss,DOGWOOD,commodity,44753596\nrealise,,,"
PAYMENT = "command,member,service,amount,ref\ncontribute,BIRCH,commodity,7,payment"


@pytest.fixture
def crowded(tmp_path, clock):
    with Book.create(tmp_path / "book.db", "nasdaq", actor="test", clock=clock) as book:
        record(book, fund_of(HELD))
        yield Server(book, clock=clock)


def browser_of(server, member):
    users = server.site.users
    user = users.find(member) or users.add(member, Role.member, member)
    browser = server.browser()
    secret = server.site.credentials.issue(user, Kind.session, timedelta(hours=1))
    browser.cookies.set("dfl", secret, "testserver.local")
    return browser


def tour(browser):
    responses = [browser.get(address) for address in TOUR]
    assert {response.status_code for response in responses} == {200}
    return [words(response) for response in responses]


def test_members_who_ask_at_once_get_the_pages_of_a_server_that_keeps_nothing(crowded, clock, monkeypatch):
    browsers = [browser_of(crowded, member) for member in SURVIVORS]
    with Book.open(crowded.book.name, clock=clock) as elsewhere:
        monkeypatch.setattr(elsewhere, "keep_waypoints", lambda: None)
        forgetful = Server(elsewhere, clock=clock)
        alone = [browser_of(forgetful, member) for member in SURVIVORS]
        for change in (PAYMENT, "command,target,reason\nvoid,payment,mistyped", REVISED):
            earlier = tour(browsers[1])
            record(elsewhere, change)  # by another program, and in the very instant of the last page
            with ThreadPoolExecutor(len(browsers)) as members:
                pages = list(members.map(tour, browsers))
            assert pages == list(map(tour, alone))
            assert pages[1] != earlier
    for member, own in zip(SURVIVORS, pages, strict=True):
        assert [name for name in SURVIVORS if name in " ".join(own).split()] == [member]


def test_a_page_is_never_a_whole_second_behind_and_leaves_out_no_entry(crowded, clock):
    clock.advance(milliseconds=600)
    record(crowded.book, PAYMENT)
    behind = []
    for _ in range(4):
        shared = crowded.book.history().for_a_crowd()
        assert list(shared.entries())[-1].ref == "payment"
        behind.append((clock.now - shared.as_of) // timedelta(milliseconds=1))
        clock.advance(milliseconds=450)
    assert behind == [0, 450, 900, 950]


def test_one_reading_of_the_book_serves_only_those_who_had_asked_before_it(crowded):
    present = crowded.site.present
    waiting = [time.perf_counter() for _ in range(2)]
    first = present.since(waiting[0])
    record(crowded.book, PAYMENT)
    assert present.since(waiting[1]) is first
    assert present.since(time.perf_counter()).entry == first.entry + 1


def test_an_entry_recorded_while_a_member_waits_does_not_make_its_page_one_of_the_past(crowded, monkeypatch):
    browser = browser_of(crowded, "ME")
    undisturbed = words(browser.get("/"))

    def overtaken(history, choose=History.for_a_crowd):
        record(crowded.book, PAYMENT)
        return choose(history)

    monkeypatch.setattr(History, "for_a_crowd", overtaken)
    assert words(browser.get("/")) == undisturbed


def test_nothing_that_a_member_can_ask_for_changes_the_shared_state(crowded, monkeypatch):
    """Not even for a moment, in which another member's page could read it."""
    shared = crowded.book.history().for_a_crowd().state
    before = encode(shared)
    handed_out = []

    def for_a_crowd(history, choose=History.for_a_crowd):
        handed_out.append(choose(history))
        return handed_out[-1]

    def set_unless_shared(state, name, value):
        assert state is not shared, name
        object.__setattr__(state, name, value)

    monkeypatch.setattr(History, "for_a_crowd", for_a_crowd)
    monkeypatch.setattr(State, "__setattr__", set_unless_shared)
    browser = browser_of(crowded, "ME")
    views = (f"/views/{name}" for name in VETTED)
    periods = (f"/views/{name}?since=2025-03-04" for name, each in VETTED.items() if "since" in each.options)
    for address in (*TOUR, *views, *periods, *(f"/notices/{kind}" for kind in KINDS), "/record", "/views"):
        assert browser.get(address).status_code < 500
    browser.send_form("/record/request-release", service="commodity", amount="5")
    assert len(handed_out) > len(VETTED) and all(history.state is shared for history in handed_out)
    assert encode(shared) == before
