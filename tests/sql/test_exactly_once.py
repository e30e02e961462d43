"""Each entry counts once, through kills, failures and rivals."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, Event

import pytest
from eventsourcing.projection import Projection

from ledger import Book, StoreFault
from ledger.commands import Admit, Contribute
from projections.sql import StandardTables, TrackedTables, catch_up, feeding, follow
from tests.faults.processes import Child, command_line
from tests.sql.answers import everything, project
from tests.support.books import record
from tests.support.tampering import defaulted, refused, sql


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """Entries 22 and 23 are one correction."""
    return defaulted(tmp_path_factory.mktemp("sql") / "fund.db", late=True)


@pytest.fixture
def book(source):
    with Book.open(source, read_only=True) as opened:
        yield opened


def rows_in(location):
    """Without their times, which each database gives in its own way."""
    columns = "entry, recorded_entry, withdrawn_entry, party"
    with TrackedTables(location) as tables:
        return [
            sorted(tables.query(query), key=repr)
            for query in (
                "SELECT entry, hash, withdrawn_entry FROM entries",
                f"SELECT {columns}, account, CAST(amount_minor AS bigint) FROM postings",
                f"SELECT {columns}, reference, CAST(outstanding_minor AS bigint) FROM obligations",
                f"SELECT {columns}, layer, CAST(amount_minor AS bigint) FROM shares",
            )
        ]


def killed_after(tell, source, location, number):
    """Dies with that entry's rows written, and its transaction still open."""

    class Doomed(StandardTables):
        name = StandardTables.name

        def process_event(self, entry, tracking):
            super().process_event(entry, tracking)
            if entry.number == number:
                os.kill(os.getpid(), signal.SIGKILL)

    feeding.PAGE = 2
    with Book.open(source, read_only=True) as book, TrackedTables(location) as tables:
        catch_up(book, Doomed(tables, book))


def test_kills_lose_nothing_and_double_nothing(source, book, location, tmp_path):
    for number, kept in [(1, None), (8, 6), (23, 20)]:
        with Child(killed_after, source, location, number) as child:
            child.rest()
            assert child.process.exitcode == -signal.SIGKILL
        with TrackedTables(location) as tables:
            assert tables.max_tracking_id(StandardTables.name) == kept
    assert project(book, location) == range(21, 24)
    project(book, tmp_path / "at-once.db")
    assert rows_in(location) == rows_in(tmp_path / "at-once.db")


def test_a_rival_that_comes_first_is_not_repeated(book, location, tmp_path, monkeypatch):
    pages = feeding._pages

    def overtaken(entries):
        monkeypatch.setattr(feeding, "_pages", pages)
        project(book, location)
        return pages(entries)

    monkeypatch.setattr(feeding, "_pages", overtaken)
    assert not project(book, location)
    project(book, tmp_path / "alone.db")
    assert rows_in(location) == rows_in(tmp_path / "alone.db")


def test_rivals_that_start_together_share_the_work(book, location, tmp_path, monkeypatch):
    monkeypatch.setattr(feeding, "PAGE", 3)
    together = Barrier(3)

    def run(tables):
        with tables:
            together.wait()
            catch_up(book, StandardTables(tables, book))

    with ThreadPoolExecutor(3) as threads:
        list(threads.map(run, [TrackedTables(location) for _ in range(3)]))
    project(book, tmp_path / "alone.db")
    assert rows_in(location) == rows_in(tmp_path / "alone.db")


def test_following_outlasts_a_database_that_is_away(book, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(feeding, "PAGE", 5)
    monkeypatch.setattr(feeding, "PAUSE_SECONDS", 0)
    failing = [8, 21]

    class Interrupted(StandardTables):
        def process_event(self, entry, tracking):
            super().process_event(entry, tracking)
            if failing[:1] == [entry.number]:
                failing.pop(0)
                raise StoreFault("book-is-unreachable", "the server has gone")

    stop = Event()
    with TrackedTables(tmp_path / "followed.db") as tables:
        follow(book, Interrupted(tables, book), stop, tell=lambda taken: stop.set())
    project(book, tmp_path / "at-once.db")
    assert everything(tmp_path / "followed.db") == everything(tmp_path / "at-once.db")
    assert caplog.text.count("the server has gone") == 1


def test_the_verb_follows_until_it_is_stopped(fund, tmp_path):
    into = tmp_path / "tables.db"
    with Child(command_line, ["project", "--book", fund.name, "--into", into, "--follow"]) as child:
        assert child.hear().startswith("Added entries 1 to 18 to")
        fund.record(Admit(member="F", service="commodity"))
        assert child.hear().startswith("Added entry 19 to")
        child.process.terminate()
        assert child.rest() == [0]
    assert sql(into, "SELECT count(*) FROM entries") == [(19,)]


def test_a_projection_of_the_houses_own_has_its_own_place(book, location):
    class Counts(Projection):
        def process_event(self, entry, tracking):
            if entry.number == 1:
                self.view.execute("CREATE TABLE seen (entry bigint, share text)")
            self.view.execute("INSERT INTO seen VALUES (?, '5%')", entry.number)

    project(book, location)
    with TrackedTables(location) as tables:
        assert [len(catch_up(book, Counts(tables))) for _ in range(2)] == [23, 0]
        assert tables.query("SELECT count(*), max(share) FROM seen") == [(23, "5%")]


@pytest.mark.parametrize("statement", ["INSERT INTO unmade VALUES (?)", "SELECT ?, ?"])
def test_a_mistake_in_a_houses_own_statement_is_not_waited_out_as_an_outage(book, location, statement):
    stop = Event()

    class Mistaken(Projection):
        def process_event(self, entry, tracking):
            stop.set()
            self.view.execute(statement, entry.number)

    with TrackedTables(location) as tables, refused("statement-is-invalid"):
        follow(book, Mistaken(tables), stop)


def test_a_void_that_comes_before_its_row_in_one_file_withdraws_it(fund, tmp_path):
    journal = """
        at,command,member,service,amount,ref,target,reason
        2025-02-04T09:00,void,,,,,slip,wrong
        2025-02-05T09:00,contribute,A,commodity,5,slip,,
    """
    record(fund, journal)
    project(fund, into := tmp_path / "tables.db")
    assert sql(into, "SELECT entry, withdrawn_entry FROM entries WHERE ref = 'slip'") == [(20, 20)]
    assert sql(into, "SELECT * FROM postings WHERE entry = 20") == []


def test_the_tables_of_another_book_are_left_alone(dfl, source, fund, tmp_path):
    into = tmp_path / "tables.db"
    dfl("project", "--book", fund.name, "--into", into)
    before = everything(into)
    assert "tables-are-of-another-book" in dfl("project", "--book", source, "--into", into, status=1).err
    assert "is up to date, at entry 18" in dfl("project", "--book", fund.name, "--into", into).out
    assert everything(into) == before


def test_unsuitable_destinations_are_refused_untouched(dfl, source, tmp_path):
    text = tmp_path / "notes.txt"
    text.write_text("not a database, but long enough to be taken for the start of one\n" * 5)
    sql(other := tmp_path / "other.db", "CREATE TABLE entries (mine)")
    for into in (source, text, other, tmp_path, tmp_path / "absent" / "t.db", tmp_path / "t.zip"):
        assert "destination-is-unsuitable" in dfl("project", "--book", source, "--into", into, status=1).err
    assert sql(other, "SELECT name FROM sqlite_master") == [("entries",)]
    assert text.read_text().startswith("not a database")


def test_a_number_that_sqlite_would_round_is_refused(fund, tmp_path):
    with TrackedTables(tmp_path / "t.db") as tables, refused("destination-is-unsuitable", "exactly"):
        tables.query("SELECT ?", 2**63)
    fund.record(Contribute(member="A", service="commodity", amount="999999999999999.99"))
    project(fund, tmp_path / "t.db")
    assert sql(tmp_path / "t.db", "SELECT max(cash_minor) FROM accounts") == [(99999999999999999,)]
