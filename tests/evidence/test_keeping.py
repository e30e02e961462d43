"""Files in the database and in the export: checking them, erasing them, and who can read them."""

import json
import zipfile
from pathlib import Path

import pytest

from ledger import Book, StoreFault
from ledger.commands import Admit, EraseFile
from ledger.store.files import FileTable
from projections.verification import verify
from projections.verification.integrity import checks
from tests.evidence.conftest import HASH, ID, NOTICE
from tests.support.books import first_revision_book
from tests.support.postgres import PASSWORD
from tests.support.tampering import defaulted, lines_of, rechained, sql, zipped

ERASE = ["erase-file", "--file-id", ID, "--reason", "it shows a passport"]


@pytest.fixture
def attached(dfl, book):
    dfl("attach", "notice.pdf", "--target", "declared")
    return book


def repacked(change):
    with zipfile.ZipFile("fund.zip") as export, zipfile.ZipFile("changed.zip", "w") as out:
        for name, content in change({name: export.read(name) for name in export.namelist()}).items():
            if content is not None:
                out.writestr(name, content)
    return "changed.zip"


def test_a_changed_or_lost_attachment_is_caught_and_can_be_put_right(dfl, folder, location, monkeypatch):
    monkeypatch.setenv("DFL_BOOK", defaulted(location))
    dfl("attach", "notice.pdf", "--target", "declared")
    assert "1 file kept, each with the hash" in dfl("verify").out
    for statement, parameters, said in [
        ("UPDATE dfl_files SET content = ?", [NOTICE.replace(b"default", b"DEFAULT", 1)], "has been changed"),
        ("DELETE FROM dfl_files", [], "is missing"),
        ("DROP TABLE dfl_files", [], "is missing"),
    ]:
        sql(location, statement, parameters)
        assert f"failed: files: the file notice.pdf ({ID}) of entry 22 {said}" in dfl("verify", status=1).err
        for call in (["save-file", ID, "-o", "copy.pdf"], ["export", "fund.zip"]):
            assert "file-is-damaged" in dfl(*call, status=1).err
        dfl("attach", "notice.pdf", "--target", "declared")
    dfl("verify")
    assert not Path("fund.zip").exists() and not Path("copy.pdf").exists()


def test_files_travel_in_the_export_into_either_store(dfl, attached, location):
    dfl("export", "fund.zip")
    assert zipfile.Path("fund.zip", f"files/{HASH}").read_bytes() == NOTICE
    dfl("replay", "fund.zip", "--into", location)
    for number, source in enumerate(["fund.zip", location]):
        dfl("save-file", ID, "--book", source, "-o", f"{number}.pdf")
        assert Path(f"{number}.pdf").read_bytes() == NOTICE
        dfl("export", f"{number}.zip", "--book", source)
        assert Path(f"{number}.zip").read_bytes() == Path("fund.zip").read_bytes()


@pytest.mark.parametrize(
    ("members", "said"),
    [
        ({f"files/{HASH}": NOTICE + b" "}, "has been changed"),
        ({f"files/{HASH}": None}, "is missing"),
        ({f"files/{HASH}": b"other", "without-files": b""}, "has been changed"),
    ],
)
def test_a_changed_attachment_in_an_export_is_caught(dfl, attached, members, said):
    dfl("export", "fund.zip")
    assert said in dfl("replay", repacked(lambda held: held | members), "--into", "new.db", status=1).err
    assert not Path("new.db").exists()


def test_an_export_that_claims_to_be_without_its_files_is_not_called_whole(dfl, attached):
    dfl("export", "fund.zip")
    stripped = repacked(lambda held: held | {f"files/{HASH}": None, "without-files": b""})
    said = " ".join(dfl("replay", stripped).out.split())
    assert "Integrity passed, but these were not checked: files." in said and "is whole" not in said


def test_evidence_that_is_slipped_into_a_book_at_revision_1_is_caught(dfl, folder):
    with first_revision_book("old.db", "nasdaq") as old:
        old.record(Admit(member="A", service="commodity"), at="2025-02-03")
    opening, admission = map(json.loads, lines_of("old.db"))
    forged = zipped("forged.zip", rechained([opening, admission | {"evidence": {"note": "the board agreed"}}]))
    assert "entry 2 has evidence that no book accepts" in dfl("replay", forged, status=1).err


def test_an_erased_file_leaves_its_hash_and_reason_and_nothing_else(dfl, attached, listed):
    dfl(*ERASE, "--dry-run")
    assert b"the notice of default" in Path(attached).read_bytes()
    dfl(*ERASE, "--ref", "gone")
    assert b"the notice of default" not in b"".join(path.read_bytes() for path in Path().glob("fund.db*"))
    assert listed(columns="hash status erased_in reason") == [(HASH, "erased", 23, "it shows a passport")]
    assert "has erased 1 file" in dfl("verify").out
    dfl("export", "fund.zip")
    assert [name for name in zipfile.ZipFile("fund.zip").namelist() if name.startswith("files")] == []
    dfl("replay", "fund.zip")
    assert "already recorded" in dfl(*ERASE, "--ref", "gone").out
    for call in (ERASE, ["save-file", ID, "-o", "copy.pdf"]):
        assert "file-was-erased" in dfl(*call, status=1).err
    assert "entry-cannot-be-voided" in dfl("void", "--target", "gone", "--reason", "r", status=1).err
    sql(attached, "INSERT INTO dfl_files VALUES (?, ?)", [HASH, NOTICE])
    assert "is still stored" in " ".join(dfl("verify").out.split())
    dfl("attach", "notice.pdf", "--target", "loss")
    assert listed(columns="status") == [("kept",), ("kept",)]


def test_an_erasure_during_a_check_is_no_damage(attached, monkeypatch):
    check_files = checks.check_files
    with Book.open(attached) as book:

        def overtaken(*arguments):
            book.record(EraseFile(file_id=HASH, reason="a passport"))
            check_files(*arguments)

        monkeypatch.setattr(checks, "check_files", overtaken)
        assert verify(book).findings == []


def test_an_entry_is_not_recorded_without_its_file(dfl, folder, location, monkeypatch):
    def full(*arguments):
        raise StoreFault("disk-is-full", "there is no room")

    monkeypatch.setattr(FileTable, "keep", full)
    dfl("attach", "notice.pdf", "--target", "loss", "--book", defaulted(location), status=1)
    assert len(lines_of(location)) == 21


class Roles:
    def __init__(self, postgres):
        self.owner = defaulted(postgres.new_database())
        self._database = self.owner.rsplit("/", 1)[1].split("?")[0]
        self._postgres = postgres

    def granted(self, role, *grants):
        name = f"{role}_{self._database}"
        sql(self.owner, f"CREATE ROLE {name} LOGIN PASSWORD '{PASSWORD}'")
        for grant in grants:
            sql(self.owner, f"GRANT {grant} TO {name}")
        return self._postgres.url(self._database, name)


def read_all(dfl, book):
    """What the last of them, the replay of its export, says."""
    dfl("checkpoint", "c.json", "--book", book, "--overwrite")
    dfl("export", "fund.zip", "--book", book, "--overwrite")
    for call in (["evidence"], ["verify", "--checkpoint", "c.json"], ["project", "--into", "tables.db"]):
        dfl(*call, "--book", book)
    return " ".join(dfl("replay", "fund.zip").out.split())


def test_every_read_works_for_a_role_that_may_only_select(dfl, folder, postgres, caplog):
    roles = Roles(postgres)
    sql(roles.owner, "DROP TABLE dfl_files")
    earlier = roles.granted("earlier", "SELECT ON ALL TABLES IN SCHEMA public")
    assert "files" not in read_all(dfl, earlier)

    dfl("attach", "notice.pdf", "--target", "declared", "--book", roles.owner)
    assert "files not checked: the export was made without them" in read_all(dfl, earlier)
    assert "the export lacks the files" in caplog.text
    assert "files-are-out-of-sight" in dfl("save-file", ID, "--book", earlier, "-o", "copy.pdf", status=1).err
    assert "lacks its files" in dfl("replay", "fund.zip", "--into", "restored.db").out

    auditor = roles.granted("auditor", "SELECT ON dfl_entries, dfl_files")
    assert "ok files 1 file kept" in read_all(dfl, auditor)
    dfl("save-file", ID, "--book", auditor, "-o", "copy.pdf")


def test_a_writer_with_the_grants_of_release_1_still_imports(dfl, folder, postgres, listed, caplog):
    roles = Roles(postgres)
    sql(roles.owner, "DROP TABLE dfl_files")
    sql(roles.owner, "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    server = roles.granted("server", "SELECT, INSERT ON dfl_entries, dfl_index, dfl_snapshots")
    dfl("import", "payments.csv", "--book", server)
    assert listed("--book", server) == [(22, 23, "payments.csv", "hash only")]
    assert "dfl rebuild" in caplog.text
    assert "dfl rebuild" in dfl("attach", "notice.pdf", "--target", "loss", "--book", server, status=1).err

    dfl("rebuild", "--book", roles.owner)
    grants = ["SELECT, INSERT ON dfl_entries, dfl_index, dfl_snapshots", "SELECT, INSERT, DELETE ON dfl_files"]
    server = roles.granted("later", *grants)
    dfl("attach", "notice.pdf", "--target", "loss", "--book", server)
    dfl(*ERASE, "--book", server)
    assert sql(roles.owner, "SELECT * FROM dfl_files") == []
