"""PostgreSQL as administrators set it up: schemas, encodings, versions and poolers."""

import subprocess
import sys
from urllib.parse import quote

import pytest
from eventsourcing.persistence import IntegrityError

from ledger import Book
from ledger.store import postgres as store
from ledger.store.log import NO_MARK
from tests.support.books import FUND, record, sums
from tests.support.pooler import pooled
from tests.support.postgres import PASSWORD
from tests.support.tampering import defaulted, lines_of, refused, sql

RATE = ["set-rate", "--currency", "SEK", "--rate", "11"]
TABLES = "SELECT DISTINCT schemaname FROM pg_tables WHERE starts_with(tablename, 'dfl_')"
# The check for gaps as release 1 installs it.
BOUND_GAP_CHECK = """
CREATE OR REPLACE FUNCTION dfl_refuse_gap() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
    DECLARE low bigint; high bigint; total bigint; own boolean;
    BEGIN
        SELECT min(originator_version), max(originator_version), count(*), bool_and(originator_id = 'book')
            INTO low, high, total, own FROM added;
        IF NOT own OR high - low + 1 <> total OR (low <> 1 AND NOT EXISTS (
            SELECT FROM dfl_entries WHERE originator_id = 'book' AND originator_version = low - 1))
        THEN RAISE EXCEPTION 'the entries of a book are append-only' USING ERRCODE = 'check_violation'; END IF;
        RETURN NULL;
    END $$"""
NOTE_SETTINGS = """CREATE TABLE seen (durable text, patience text, prepared bigint);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        INSERT INTO seen SELECT current_setting('synchronous_commit'), current_setting('lock_timeout'), count(*)
            FROM pg_prepared_statements;
        RETURN NULL; END $$;
    CREATE TRIGGER note AFTER INSERT ON dfl_entries EXECUTE FUNCTION note()"""


def on_path(url, path):
    return f"{url}&options={quote(f'-csearch_path={path}', safe='')}"


@pytest.fixture
def url(postgres):
    return postgres.new_database()


def test_a_schema_named_after_the_role_hides_no_book(url, dfl):
    defaulted(url)
    sql(url, "CREATE SCHEMA dfl")
    assert "entry 21," in dfl("balances", "--book", url).out
    assert "book-already-exists" in dfl("init", "--rulebook", "oslo", "--book", url, status=1).err
    sql(url, "DROP TABLE dfl_index")
    dfl(*RATE, "--book", url)
    dfl("user", "add", "ann", "--role", "auditor", "--book", url)
    assert "22 entries" in dfl("verify", "--book", url).out
    assert sql(url, TABLES) == [("public",)]


def test_two_books_on_one_search_path_have_two_names_and_a_warning(url, caplog):
    defaulted(url)
    sql(url, "CREATE SCHEMA dfl")
    Book.create(on_path(url, "dfl"), "oslo").close()
    with Book.open(url) as first, Book.open(on_path(url, "public")) as second:
        assert (first.history().entry, second.history().entry) == (1, 21)
        assert first.name == f"{second.name}?options=-csearch_path%3Ddfl"
    assert "two books; the one in schema dfl is used" in caplog.text


@pytest.mark.parametrize(
    ("schema", "path"),
    [("Fund", '"Fund"'), ("default-fund", '"default-fund"'), ('Å "b".c', '"Å\\ ""b"".c"')],
)
def test_a_book_works_in_a_schema_of_any_name_and_its_printed_name_leads_to_it(url, schema, path, dfl, monkeypatch):
    sql(url, 'CREATE SCHEMA "{}"'.format(schema.replace('"', '""')))
    with Book.open(defaulted(on_path(url, path))) as book:
        name = book.name
    monkeypatch.setenv("PGUSER", "dfl")
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    dfl(*RATE, "--book", name)
    assert "22 entries" in dfl("verify", "--book", name).out
    assert sql(url, TABLES) == [(schema,)]


def test_a_schema_that_cannot_be_used_is_refused_by_cause(url):
    sql(url, "DO $$ BEGIN EXECUTE 'CREATE SCHEMA ' || quote_ident('a' || chr(37)); END $$")
    with refused("database-is-unsuitable", "per cent sign"):
        Book.create(on_path(url, '"a%"'), "nasdaq")
    with refused("database-is-unsuitable", "no schema on the search path"):
        Book.create(on_path(url, "absent"), "nasdaq")
    assert sql(url, TABLES) == []


@pytest.mark.parametrize("release_1", [False, True])
def test_a_renamed_schema_is_pointed_out_and_takes_writes(url, release_1, dfl):
    defaulted(url)
    if release_1:
        sql(url, BOUND_GAP_CHECK)
    sql(url, 'ALTER SCHEMA public RENAME TO "Fund-2"')
    said = dfl("balances", "--book", url, status=1).err
    assert "book-does-not-exist" in said and "?options=-csearch_path%3D%22Fund-2%22" in said
    assert "dfl init" not in said
    moved = on_path(url, '"Fund-2"')
    dfl(*RATE, "--book", moved)
    assert "22 entries" in dfl("verify", "--book", moved).out
    with pytest.raises(Exception, match="append-only"):
        sql(url, "INSERT INTO \"Fund-2\".dfl_entries VALUES ('book', 24, 'entry', '')")


def test_a_role_that_cannot_mend_the_trigger_of_a_renamed_schema_is_told_who_can(url, dfl):
    sql(defaulted(url), BOUND_GAP_CHECK)
    sql(url, f"CREATE ROLE clerk LOGIN PASSWORD '{PASSWORD}'; GRANT ALL ON ALL TABLES IN SCHEMA public TO clerk")
    sql(url, "ALTER SCHEMA public RENAME TO fund")
    owner = on_path(url, "fund")
    clerk = owner.replace("//dfl:", "//clerk:")
    assert "have its owner run dfl rebuild" in dfl(*RATE, "--book", clerk, status=1).err
    dfl("rebuild", "--book", owner)
    dfl(*RATE, "--book", clerk)
    assert len(lines_of(owner)) == 22


def test_a_database_without_an_encoding_keeps_every_letter(postgres, dfl):
    url = defaulted(postgres.new_database("SQL_ASCII"))
    with Book.open(url) as book:
        journal = "at,command,currency,rate,ref\n2025-04-01,set-rate,SEK,11,Ł-1\n2025-04-01,set-rate,NOK,12,Ł-2"
        assert record(book, journal).last == 23
        assert [row.entry for row in record(book, journal).skipped] == [22, 23]
    dfl("verify", "--book", url)


def test_no_book_is_begun_in_a_latin1_database_and_one_that_is_there_works(postgres, dfl, monkeypatch):
    url = postgres.new_database("LATIN1")
    with refused("database-is-unsuitable", "encoding LATIN1.*ENCODING 'UTF8'"):
        Book.create(url, "nasdaq")
    with monkeypatch.context() as patch:
        patch.setattr(store, "ENCODINGS", ("LATIN1",))
        defaulted(url)
    said = dfl(*RATE, "--ref", "Ł-1", "--book", url, status=1).err
    assert "database-is-unsuitable" in said and "restore it into a UTF8 database" in said
    dfl(*RATE, "--ref", "Å-1", "--book", url)
    assert "22 entries" in dfl("verify", "--book", url).out


def test_a_server_that_is_too_old_is_refused_before_anything_is_made(url, monkeypatch):
    monkeypatch.setattr("psycopg.ConnectionInfo.server_version", 13_0016)
    with refused("database-is-unsuitable", "runs PostgreSQL 13, and a book needs 14 or later"):
        Book.create(url, "nasdaq")
    assert sql(url, TABLES) == []


def choose_durability(url, level):
    sql(url, f"ALTER DATABASE {url.split('/')[-1].split('?')[0]} SET synchronous_commit = {level}")


def fund_and_pay(book):
    """Nine appends, which are enough for a statement to be prepared."""
    record(book, FUND)
    for day in range(10, 18):
        record(book, f"at,command,member,service,amount\n2025-03-{day},contribute,A,commodity,1")
    assert sums(book, "balances", "party", "held")["A"] == 40_000_008


def test_behind_transaction_pooling_every_commit_is_durable_and_the_book_verifies(url, dfl):
    choose_durability(url, "off")
    with pooled(url) as through:
        Book.create(through, "nasdaq").close()
        sql(url, NOTE_SETTINGS)
        with Book.open(through) as book:
            fund_and_pay(book)
        dfl("rebuild", "--book", through)
        assert "26 entries" in dfl("verify", "--book", through).out
    assert sql(url, "SELECT * FROM seen") == [("on", "10s", 0)] * 9


@pytest.mark.parametrize(("chosen", "used"), [("off", "on"), ("on", "on"), ("remote_apply", "remote_apply")])
def test_on_a_direct_connection_every_commit_is_durable_even_after_a_lost_race(url, chosen, used):
    choose_durability(url, chosen)
    Book.create(url, "nasdaq").close()
    sql(url, NOTE_SETTINGS)
    with Book.open(url) as book:
        with pytest.raises(IntegrityError):
            book.log.append([book.log.entry(1)], NO_MARK)
        fund_and_pay(book)
    assert sql(url, "SELECT durable, patience FROM seen") == [(used, "10s")] * 9
    assert sql(url, "SELECT max(prepared) > 0 FROM seen") == [(True,)]


def test_a_gap_is_refused_whatever_table_the_search_path_finds_first(url):
    defaulted(url)
    decoy = "CREATE TEMPORARY TABLE dfl_entries AS SELECT 'book' AS originator_id, 22 AS originator_version;"
    for before in ("", decoy):
        with pytest.raises(Exception, match="append-only"):
            sql(url, f"{before} INSERT INTO public.dfl_entries VALUES ('book', 23, 'entry', '')")


def test_a_pooler_that_drops_the_choice_of_schema_leads_to_no_other_book(url):
    sql(defaulted(url), "CREATE SCHEMA fund")
    with (
        pooled(url, drops=b"options\0-csearch_path=fund\0") as through,
        refused("database-is-unsuitable", "ALTER ROLE"),
    ):
        Book.open(on_path(through, "fund"))


def test_a_read_goes_on_after_the_server_has_dropped_its_connections(url):
    drop = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = current_database()"
    with Book.open(defaulted(url)) as book:
        for read in (book.log.head, lambda: book.log.entry(21)):
            assert sql(url, f"{drop} AND pid <> pg_backend_pid()")
            assert read().number == 21


def test_a_program_that_leaves_a_book_open_ends_without_complaint(url):
    program = "import sys, ledger; book = ledger.Book.create(sys.argv[1], 'nasdaq'); print(book.history().entry)"
    done = subprocess.run([sys.executable, "-c", program, url], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "1\n", "")
