"""Notes and files, given with an entry or later."""

import json
from pathlib import Path

import pytest

from ledger import Attachment, Book, Papers
from ledger.commands import Admit, Attach
from ledger.store.evidence import LARGEST_FILE
from tests.evidence.conftest import ID, JOURNAL, NOTICE
from tests.reading.statements import SAMPLES
from tests.support.books import first_revision_book
from tests.support.tampering import lines_of, refused, sql

PAYMENT = ["contribute", "--member", "B", "--service", "commodity", "--amount", "20000000"]


def test_evidence_given_with_a_command_adds_no_entry_and_comes_back_whole(dfl, book, listed):
    told = dfl("declare-default", "--member", "E", "--note", "Łódź, by phone", "--attach", "notice.pdf").out
    assert f"The book keeps notice.pdf (file {ID}) and the note." in told
    assert len(lines_of(book)) == 22
    assert listed() == [(22, 22, "Łódź, by phone", "kept"), (22, 22, "notice.pdf", "kept")]
    dfl("save-file", ID.upper(), "--output", "copy.pdf")
    assert Path("copy.pdf").read_bytes() == NOTICE
    assert "file-already-exists" in dfl("save-file", ID, status=1).err
    assert "file-is-unknown" in dfl("save-file", "0" * 12, status=1).err


def test_evidence_given_later_follows_its_entry_through_a_restatement_and_into_the_past(dfl, book, listed):
    dfl("attach", "notice.pdf", "--target", "realised", "--note", "the board's minute")
    dfl(*PAYMENT, "--at", "2025-02-20", "--restate")
    expected = [(21, 22, "the board's minute"), (21, 22, "notice.pdf")]
    for target in ("realised", "#21", "#24"):
        assert listed("--target", target, "--as-of", "2025-03-04", columns="entry given_in what") == expected
    assert listed("--target", "loss") == listed("--as-of", "2025-03-03") == listed("--known-entry", "21") == []
    dfl("void", "--target", "#22", "--reason", "it is of another default")
    assert listed(columns="status") == [("voided",), ("voided",)]
    dfl("verify")


def test_an_entry_in_a_closed_period_takes_evidence(dfl, book, listed):
    dfl("close-period", "--until", "2025-03-31")
    dfl("attach", "notice.pdf", "--target", "declared")
    assert listed() == [(19, 19, "notice.pdf", "kept")]
    dfl("erase-file", "--file-id", ID, "--reason", "a passport")
    assert "period-is-closed" in dfl("import", "payments.csv", status=1).err
    assert sql(book, "SELECT * FROM dfl_files") == []


def test_an_imported_file_is_kept_once_with_the_entries_that_came_from_it(dfl, book, listed):
    dfl("import", "payments.csv", "--dry-run")
    assert sql(book, "SELECT * FROM dfl_files") == []
    for _ in range(2):
        dfl("import", "payments.csv", "--note", "March")
    assert len(lines_of(book)) == 23
    Path("payments.csv").write_text(JOURNAL + "2025-03-12,contribute,C,commodity,30\n")
    dfl("import", "payments.csv")
    assert listed("--target", "#23") == [(22, 23, "March", "kept"), (22, 23, "payments.csv", "kept")]
    assert listed("--target", "#24") == [(24, 24, "payments.csv", "kept")]
    assert sorted(sql(book, "SELECT content FROM dfl_files"))[0] == (JOURNAL.encode(),)


def test_a_statement_is_kept_with_the_payments_that_were_imported_from_it(dfl, folder, listed, monkeypatch):
    monkeypatch.setenv("DFL_BOOK", "bank.db")
    dfl("init", "--rulebook", "nasdaq")
    dfl("import", SAMPLES / "book.csv")
    dfl("reconcile", SAMPLES / "paid-in-full.xml", "--journal", "matched.csv")
    dfl("import", "matched.csv")
    assert listed(columns="what")[1:] == [("matched.csv",), ("paid-in-full.xml",)]
    Path("matched.csv").write_text("at,command,member,service\n2025-12-01,admit,Z,commodity\n")
    dfl("import", "matched.csv")
    assert listed(columns="what")[3:] == [("matched.csv",)]
    Path("matched.csv.sources").write_text("{")
    assert "reconcile again" in dfl("import", "matched.csv", status=1).err


def test_a_file_above_the_limit_is_refused_but_never_stops_an_import(dfl, book, listed, monkeypatch, caplog):
    with Path("scan.tiff").open("wb") as file:
        file.truncate(LARGEST_FILE + 1)
    assert "larger than 20 MiB" in dfl(*PAYMENT, "--attach", "scan.tiff", status=1).err
    Attachment.of("scan.tiff", bytes(LARGEST_FILE)).check()
    for module in ("interfaces.files.sources", "ledger.appending.filing"):
        monkeypatch.setattr(f"{module}.LARGEST_FILE", 50)
    dfl("import", "payments.csv")
    assert "only the hash of payments.csv" in caplog.text
    [(hash, status)] = listed(columns="hash status")
    assert (hash, status) == (Attachment.read("payments.csv").hash, "hash only")
    assert "file-was-not-kept" in dfl("save-file", hash, status=1).err
    assert "given only the hash" in dfl("verify").out


def test_an_import_can_leave_the_content_out(dfl, book, listed):
    dfl("import", "payments.csv", "--hash-only", "--attach", "notice.pdf")
    assert listed(columns="what status") == [("payments.csv", "hash only"), ("notice.pdf", "kept")]


def test_a_retry_is_skipped_only_if_its_evidence_is_there(dfl, book):
    for call in ([*PAYMENT, "--ref", "p", "--attach"], ["attach", "--target", "loss", "--ref", "a"]):
        dfl(*call, "notice.pdf")
        assert "already recorded" in dfl(*call, "notice.pdf").out
        assert "evidence-has-no-entry" in dfl(*call, "payments.csv", status=1).err
    assert sql(book, "SELECT count(*) FROM dfl_files") == [(1,)]


@pytest.mark.parametrize(
    ("call", "refusal"),
    [
        (["attach", "--target", "loss"], "evidence-is-missing"),
        (["attach", "notice.pdf", "--target", "#99"], "entry-is-unknown"),
        (["attach", "absent.pdf", "--target", "loss"], "file-is-unreadable"),
        (["attach", "empty.pdf", "--target", "loss"], "file-is-empty"),
        ([*PAYMENT, "--note", "two\nlines"], "field-is-invalid"),
        (["admit", "--member", "A", "--service", "none", "--attach", "notice.pdf"], "service-is-unknown"),
        (["erase-file", "--file-id", "notice.pdf", "--reason", "r"], "field-is-invalid"),
        (["evidence", "--target", "nothing"], "entry-is-unknown"),
    ],
)
def test_what_is_refused_leaves_no_entry_and_no_file(dfl, book, call, refusal):
    Path("empty.pdf").touch()
    assert refusal in dfl(*call, status=1).err
    assert (len(lines_of(book)), sql(book, "SELECT * FROM dfl_files")) == (21, [])


def test_a_journal_cannot_attach(dfl, book):
    Path("notes.csv").write_text("command,member,service,target\nattach,,,loss\nadmit,F,commodity,\n")
    assert "never in a journal" in dfl("import", "notes.csv", "--with", "at=2025-05-03", "--note", "n", status=1).err


def test_a_writer_in_a_hurry_is_checked_as_any_other(book):
    with Book.open(book) as opened:
        for number in range(12):
            opened.record(Admit(member=f"M{number}", service="commodity"))
        with refused("evidence-is-missing"):
            opened.record(Attach(target="loss"))
        opened.record(Admit(member="N", service="commodity"), papers=Papers(files=(Attachment.read("notice.pdf"),)))
        assert opened.history().file(ID).content == NOTICE


def test_a_name_never_chooses_a_folder(dfl, book):
    with Book.open(book) as opened:
        file = Attachment.of("..\\../up\u202e\n.pdf", NOTICE)
        opened.record(Attach(target="loss"), papers=Papers(files=(file,)))
    Path("out").mkdir()
    dfl("save-file", ID, "--output", "out")
    assert [path.name for path in Path("out").iterdir()] == ["up__.pdf"]


def test_a_book_at_revision_1_holds_no_evidence_until_it_is_upgraded(dfl, folder, listed, monkeypatch):
    monkeypatch.setenv("DFL_BOOK", "old.db")
    with first_revision_book("old.db", "nasdaq") as old:
        for member in "AB":
            old.record(Admit(member=member, service="commodity"), at="2025-02-03")
    sql("old.db", "DROP TABLE dfl_files")
    assert "does not keep the file" in dfl("import", "payments.csv").out
    for call in ([*PAYMENT, "--note", "n"], [*PAYMENT, "--attach", "notice.pdf"], ["attach", "notice.pdf"]):
        target = ["--target", "#2"] if call[0] == "attach" else []
        assert "book-needs-an-upgrade" in dfl(*call, *target, status=1).err
    assert [entry for entry in map(json.loads, lines_of("old.db")) if "evidence" in entry] == []
    assert "keeps no notes or files" in dfl("evidence").out
    dfl("upgrade", "--note", "agreed")
    assert "keeps no notes or files" not in dfl("evidence").out
    dfl("attach", "notice.pdf", "--target", "#1")
    dfl(*PAYMENT, "--at", "2025-02-04", "--note", "late", "--restate")
    assert listed() == [(6, 6, "agreed", "kept"), (1, 1, "notice.pdf", "kept"), (8, 8, "late", "kept")]
    dfl("verify")
