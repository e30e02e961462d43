"""A book that is damaged, held by another, out of reach, or behind another password."""

import socket
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest

from interfaces.cli import run
from tests.faults.processes import Child, command_line
from tests.support.postgres import PASSWORD
from tests.support.tampering import defaulted, lines_of

RATE = ["set-rate", "--currency", "SEK", "--rate", "11"]
BALANCES = ["balances", "--as-of", "2025-03-05"]
PAGE = 4096
WORD = "k3pt/from@view"


def every_way_in(tmp_path):
    serve = ["serve", "--port", "0"]
    return [BALANCES, RATE, ["verify"], ["rebuild"], ["export", tmp_path / "x.zip"], ["user", "list"], serve]


def url_of(port):
    return f"postgresql://dfl:{quote(WORD, safe='')}@127.0.0.1:{port}/fund"


def shows_no_password(text):
    return "k3pt" not in text and PASSWORD not in text


def test_a_closed_port_is_named(dfl, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # held, so that nobody else listens there
        port = closed.getsockname()[1]
        for call in every_way_in(tmp_path):
            said = dfl(*call, "--book", url_of(port), status=1).err
            assert f"book-is-unreachable: postgresql://127.0.0.1:{port}/fund" in said
            assert "Connection refused" in said and shows_no_password(said)


def test_a_server_that_never_answers_is_given_up():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        with Child(command_line, [*RATE, "--book", url_of(silent.getsockname()[1])]) as child:
            said, status = child.rest()
        assert status == 1 and "book-is-unreachable" in said and "timeout" in said and shows_no_password(said)


@pytest.mark.parametrize("given", ["before the host", "as a parameter", "in the environment"])
def test_a_wrong_password_for_postgresql_is_named_and_not_shown(given, postgres, dfl, tmp_path, monkeypatch):
    url = postgres.url(password=quote(WORD, safe="") if given == "before the host" else "")
    if given == "as a parameter":
        url += f"&password={quote(WORD, safe='')}"
    elif given == "in the environment":
        monkeypatch.setenv("PGPASSWORD", WORD)
    for call in every_way_in(tmp_path):
        done = dfl(*call, "--book", url, status=1)
        assert "sign-in-was-refused" in done.err and "password authentication failed" in done.err
        assert shows_no_password(done.out + done.err)


def test_a_postgresql_book_that_another_session_holds_is_refused_in_time(postgres, dfl, monkeypatch):
    url = defaulted(postgres.new_database())
    monkeypatch.setattr("ledger.store.postgres.LOCK_SECONDS", 0.05)
    with psycopg.connect(url) as other:
        other.execute("LOCK TABLE dfl_entries IN EXCLUSIVE MODE")
        said = dfl(*RATE, "--book", url, status=1).err
        assert "book-is-locked" in said and shows_no_password(said)
        assert "entry 21," in dfl(*BALANCES, "--book", url).out
    assert len(lines_of(url)) == 21
    dfl(*RATE, "--book", url)


def test_a_file_that_has_lost_its_end_is_named_as_damaged(dfl, tmp_path):
    book = Path(defaulted(tmp_path / "book.db"))
    book.write_bytes(half := book.read_bytes()[: book.stat().st_size // 2])
    for call in every_way_in(tmp_path):
        assert f"book-is-damaged: {book} is damaged" in dfl(*call, "--book", book, status=1).err
    assert book.read_bytes() == half


@pytest.mark.parametrize(
    ("offset", "junk"),
    [(0, bytes(PAGE)), (PAGE - 200, b"\xa5" * 40), (PAGE - 16, b"\x01" * 6)],
    ids=["wiped", "overwritten", "first-row"],
)
def test_no_damaged_page_gives_a_wrong_figure_or_a_traceback(offset, junk, dfl, tmp_path, capsys):
    book = Path(defaulted(tmp_path / "book.db", late=True))
    sound = book.read_bytes()
    expected = dfl(*BALANCES, "--book", book).out
    for start in range(offset, len(sound), PAGE):
        (damaged := tmp_path / f"{start}.db").write_bytes(sound[:start] + junk + sound[start + len(junk) :])
        status = run([*BALANCES, "--book", str(damaged)])
        said = "".join(capsys.readouterr())
        if status:
            assert "damaged" in said.replace(str(tmp_path), ""), start
            dfl("verify", "--book", damaged, status=1)
        else:
            assert said == expected, start
