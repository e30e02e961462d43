import csv
import json
import re
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from pathlib import Path
from zipfile import ZipFile

import pytest
from cryptography.hazmat.primitives.serialization import load_pem_public_key

from ledger import Book
from ledger.commands import Admit
from tests.rules.journals import members
from tests.support.authority import Authority
from tests.support.postgres import PASSWORD
from tests.support.tampering import defaulted, lines_of, rechained, sql, zipped

PERIOD = ("--since", "2025-03-01", "--as-of", "2025-12-31")
MANUAL = Path(__file__).parents[2] / "docs" / "audit" / "year-end.md"
RELEASED = Path(__file__).parents[1] / "frozen" / "format-1" / "export.zip"


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """A default, and a late payment that restates it."""
    return defaulted(tmp_path_factory.mktemp("pack") / "book.db", late=True)


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_pack_holds_the_views_and_letters_under_a_signed_list(book, dfl, tmp_path):
    dfl("keygen", key := tmp_path / "house.key")
    dfl("audit-pack", pack := tmp_path / "pack", "--book", book, *PERIOD, "--seed", "x", "--size", "2", "--key", key)
    files = files_in(pack)
    for name in ("roll-forward", "ledger-tie", "late-entries", "log", "general-ledger"):
        assert files[f"{name}.csv"].decode() == dfl(name, "--book", book, *PERIOD, "-f", "csv").out
    drawn = dfl("sample", "--book", book, *PERIOD, "--seed", "x", "--size", "2", "-f", "csv").out
    assert files["sample.csv"].decode() == drawn
    letters = list(csv.DictReader(files["letters/confirmation.csv"].decode().splitlines()))
    assert [row["member"] for row in letters] == ["A", "B", "C", "D", "E"]
    assert all(files[f"letters/{row['file']}"].startswith(b"%PDF") for row in letters)

    listing = files.pop("SHA256SUMS")
    load_pem_public_key(Path(f"{key}.pub").read_bytes()).verify(files.pop("SHA256SUMS.sig"), listing)
    listed = {name: digest for digest, name in (line.split("  ") for line in listing.decode().splitlines())}
    assert listed == {name: sha256(content).hexdigest() for name, content in files.items()}
    dfl("verify", "--book", book, "--checkpoint", pack / "checkpoint.json", "--public-key", f"{key}.pub")


def test_a_pack_as_known_earlier_has_the_checkpoint_of_that_entry(book, dfl, tmp_path):
    dfl("audit-pack", path := tmp_path / "p.zip", "--book", book, *PERIOD, "--known-entry", 21, "--no-letters")
    with ZipFile(path) as pack:
        assert json.loads(pack.read("checkpoint.json"))["entry"] == 21
        assert b"restatement" not in pack.read("late-entries.csv")
        assert not [name for name in pack.namelist() if name.startswith("letters")]


def test_an_export_of_release_1_gives_a_pack(dfl, tmp_path):
    told = dfl("audit-pack", tmp_path / "pack", "--book", RELEASED, *PERIOD, "--no-letters", "-f", "xlsx").out
    assert "This follows revision 1 of the rules" in told
    assert (tmp_path / "pack" / "roll-forward.xlsx").read_bytes().startswith(b"PK")


def test_a_pack_says_whether_its_period_is_closed(house, dfl, tmp_path):
    fund = house("nasdaq", members("commodity", A="1m"), "07-02 close-period until=2025-06-30")
    for last, is_open in (("2025-06-30", False), ("2025-07-01", True)):
        period = ("--since", "2025-01-01", "--as-of", last)
        told = dfl("audit-pack", tmp_path / last, "--book", fund.book.name, *period, "--no-letters").out
        assert ("The period is not closed" in told) == is_open


def test_a_pack_holds_the_evidence_of_its_period_and_of_what_came_late(dfl, tmp_path):
    book = ("--book", defaulted(tmp_path / "book.db"))
    for name in ("later", "notice", "erased", "void"):
        (tmp_path / f"{name} å.txt").write_text(name)
    for name, target in (("notice", "declared"), ("erased", "loss")):
        dfl("attach", tmp_path / f"{name} å.txt", "--target", target, *book)
    dfl("admit", "--member", "N", "--service", "commodity", "--attach", tmp_path / "later å.txt", *book)
    dfl("erase-file", "--file-id", sha256(b"erased").hexdigest(), "--reason", "asked", *book)
    dfl("void", "--target", "realised", "--reason", "early", "--attach", tmp_path / "void å.txt", *book)
    told = dfl("audit-pack", tmp_path / "pack", *book, *PERIOD, "--no-letters").out
    assert files_in(tmp_path / "pack" / "evidence") == {
        f"{sha256(name.encode()).hexdigest()[:12]}-{name}-a.txt": name.encode() for name in ("notice", "void")
    }
    assert "1 of the 3 files of evidence have been erased" in told
    sql(book[1], "UPDATE dfl_files SET content = x'00'")
    assert "the check of files fails" in dfl("audit-pack", tmp_path / "other", *book, *PERIOD, status=1).err


def test_a_pack_is_stamped_and_is_refused_for_a_time_that_a_deposited_stamp_belies(dfl, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    noon = datetime(2025, 3, 3, 12, tzinfo=UTC)
    with Book.create("fund.db", "nasdaq", clock=lambda: noon) as book, Authority(tmp_path) as authority:
        authority.now = noon + timedelta(days=1)
        call = ("--book", "fund.db", *PERIOD, "--no-letters", "--certificate", authority.certificate)
        assert "stamped 2025-03-04 12:00:00 UTC" in dfl("audit-pack", "first", *call, "--stamp", authority.url).out
        assert len(json.loads(Path("first/verification.json").read_text())["outside_times"]) == 1
        dfl("audit-pack", "old", *call, "--stamp", authority.url, "--known-entry", 1, status=2)
        book.record(Admit(member="A", service="commodity"))  # after the stamp, by a clock that says the day before
    failed = dfl("audit-pack", "second", *call, "--checkpoint", "first/checkpoint.json", status=1)
    assert "the check of stamps fails" in failed.err


def test_the_manuals_recipe_gives_a_pack_that_is_signed_and_stamped(book, dfl, tmp_path, monkeypatch):
    [recipe] = re.findall(r"^```sh\ndfl (audit-pack .*?)^```", MANUAL.read_text(encoding="utf-8"), re.S | re.M)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("DFL_BOOK", str(book))
    Path("deposit").mkdir()
    dfl("keygen", "year.key")
    now = datetime.now(UTC)
    with Authority(tmp_path, valid=(now - timedelta(days=1), now + timedelta(days=1))) as authority:
        authority.now = now
        authority.certificate.rename("tsa-root.pem")
        dfl("checkpoint", "deposit/first.json", "--key", "year.key", "--stamp", authority.url)
        words = [authority.url if "://" in word else word for word in recipe.replace("\\\n", " ").split()]
        dfl(*words, "--no-letters")
    cover = " ".join(Path("pack-2025/README.txt").read_text().split())
    assert "2 are sound" in cover and "until then all recording times are the house's word" in cover
    proof = ("--public-key", "year.key.pub", "--certificate", "tsa-root.pem")
    assert "1 is sound" in dfl("verify", "--checkpoint", "pack-2025/checkpoint.json", *proof).out


def test_an_earlier_pack_is_left_alone(book, dfl, tmp_path):
    (tmp_path / "README.txt").write_text("mine")
    assert "file-already-exists" in dfl("audit-pack", tmp_path, "--book", book, *PERIOD, status=1).err
    assert "not written as .pdf" in dfl("audit-pack", tmp_path / "a.pdf", "--book", book, *PERIOD, status=2).err
    assert files_in(tmp_path) == {"README.txt": b"mine"}


def test_a_damaged_book_gives_no_pack(dfl, tmp_path):
    path = defaulted(tmp_path / "book.db")
    sql(path, "UPDATE dfl_index SET ref = 'other' WHERE number = 5")
    assert "book-lacks-integrity" in dfl("audit-pack", tmp_path / "pack", "-b", path, *PERIOD, status=1).err
    assert not (tmp_path / "pack").exists()


def test_a_pack_of_forged_results_says_so(dfl, tmp_path):
    lines = lines_of(defaulted(tmp_path / "book.db"))
    lines[2] = lines[2].replace(b'"amount":"30000000"', b'"amount":"30000001"')
    forged = zipped(tmp_path / "forged.zip", rechained(map(json.loads, lines)))
    dfl("audit-pack", tmp_path / "pack", "--book", forged, *PERIOD, "--no-letters", status=1)
    assert "Conformance  failed" in (tmp_path / "pack" / "README.txt").read_text()


def test_a_role_that_may_only_select_gets_the_same_pack_and_disclosure(postgres, dfl, tmp_path):
    owner = defaulted(postgres.new_database(), late=True)
    dfl("attach", __file__, "--target", "declared", "--book", owner)
    sql(owner, f"CREATE ROLE examiner LOGIN PASSWORD '{PASSWORD}'")
    sql(owner, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO examiner")
    for name, url in (("own", owner), ("read", owner.replace("//dfl:", "//examiner:"))):
        dfl("audit-pack", tmp_path / name, "--book", url, *PERIOD)
        dfl("disclosure", "--book", url, "--quarter", "2025Q1", "--output", tmp_path / name)
    assert files_in(tmp_path / "read") == files_in(tmp_path / "own")
