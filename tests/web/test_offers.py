"""The menus and forms leave out what a book's rulebook or revision has no use for."""

import re

from interfaces.web.pages.offers import OF_THE_FIRST_REVISION
from ledger import Book
from ledger.commands import COMMANDS
from tests.support.books import FUND, first_revision_book, record
from tests.web.conftest import Server, links, words


def offered(browser, address):
    return {link.rpartition("/")[2] for link in links(browser.get(address)) if link.startswith(("/record/", "/views/"))}


def fields(browser, verb):
    return set(re.findall(r'id="f-(\w+)"', browser.get(f"/record/{verb}").text))


def test_the_menus_follow_the_rulebook_and_can_show_the_rest(server, tmp_path):
    nasdaq = server.browser("operator")
    assert {"open-vote", "call-guarantee"} <= offered(nasdaq, "/record")
    assert not {"distribute-gains", "upgrade", "record-notice"} & offered(nasdaq, "/record")
    assert "gains" in offered(nasdaq, "/views?all=yes") - offered(nasdaq, "/views")
    assert set(COMMANDS) <= offered(nasdaq, "/record?all=yes")
    assert "rulebook does not provide for this" in words(nasdaq.get("/record/distribute-gains"))
    with Book.create(tmp_path / "ice.db", "ice") as book:
        record(book, f"command,member,service\nadmit,A,{book.history().rulebook.markets[0]}")
        assert "distribute-gains" in offered(Server(book).browser("operator"), "/record")
        assert "vote" not in offered(Server(book).browser("member"), "/record")


def test_a_field_that_the_rulebook_refuses_is_left_out_unless_it_is_filled_in(server):
    browser = server.browser("operator")
    assert "excluded" not in fields(browser, "record-loss")
    assert "excluded" in fields(browser, "record-loss?excluded=5")
    assert "percent" in fields(browser, "request-replenishment")


def test_an_opening_position_is_offered_only_until_the_first_default(server):
    assert "bring-forward" in offered(server.browser("operator"), "/record")
    record(server.book, "command,member\ndeclare-default,D")
    assert "bring-forward" not in offered(server.browser("operator"), "/record")


def test_a_book_of_release_1_is_offered_the_later_commands_once_it_is_upgraded(tmp_path, clock):
    with first_revision_book(tmp_path / "old.db", "nasdaq", clock=clock) as book:
        record(book, FUND)
        browser = Server(book, clock=clock).browser("operator")
        assert offered(browser, "/record") & set(COMMANDS) - OF_THE_FIRST_REVISION == {"upgrade"}
        assert "suspense" not in offered(browser, "/views")
        assert not {"target", "note"} & fields(browser, "contribute")
        assert "must be upgraded" in words(browser.get("/record/write-off"))
        record(book, "command\nupgrade")
        assert "write-off" in offered(browser, "/record")
        assert "suspense" in offered(browser, "/views")
        assert {"target", "note"} <= fields(browser, "contribute")
