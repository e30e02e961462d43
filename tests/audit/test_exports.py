import io
import json
import random
import warnings
import zipfile
from contextlib import suppress

import pytest

from interfaces.files.export import write_export
from ledger import Book, Refusal
from ledger.store import archive, opening, snapshots
from projections import VIEWS, view
from projections.verification import replay, verify
from tests.support.books import record
from tests.support.cases import CASES, play
from tests.support.tampering import defaulted, lines_of, overwrite, zipped


@pytest.fixture
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(snapshots, "EVERY", 5)
    return defaulted("book.db", late=True)


@pytest.fixture
def export(book, dfl, tmp_path):
    assert "unsigned" in dfl("export", "book.zip", "--book", book).out
    return tmp_path / "book.zip"


@pytest.mark.parametrize(
    "name", [name for name in CASES if name.startswith(("history/", "last-resort/", "rulebooks/"))]
)
def test_a_worked_case_verifies_with_its_snapshots(name, tmp_path, monkeypatch):
    monkeypatch.setattr(snapshots, "EVERY", 7)
    with play(name, tmp_path / "book.db") as book:
        report = verify(book)
        assert (report.findings, report.hash) == ([], book.history().hash)
        assert not any("differently" in note for note in report.notes)


def test_an_export_holds_the_stored_bytes_and_is_the_same_every_time(book, export):
    with zipfile.ZipFile(export) as opened:
        assert opened.read("entries.jsonl").splitlines() == lines_of(book)

    class Pipe(io.BytesIO):
        def seek(self, *where):
            raise OSError

    with Book.open(book) as opened:
        write_export(opened, again := io.BytesIO())
        write_export(opened, piped := Pipe())
    assert again.getvalue() == export.read_bytes()
    assert zipfile.ZipFile(io.BytesIO(piped.getvalue())).testzip() is None


def test_a_restored_book_has_the_same_hashes_and_goes_on(book, export, location, dfl):
    location = location.replace("book.db", "restored.db")
    dfl("replay", export, "--into", location)
    assert lines_of(location) == lines_of(book)
    assert "book-already-exists" in dfl("replay", export, "--into", location, status=1).err
    dfl("export", "again.zip", "--book", location)
    assert export.with_name("again.zip").read_bytes() == export.read_bytes()
    with Book.open(location) as restored:
        assert record(restored, "at,command,target,reason\n2025-04-01,void,late,wrong", restate=True).last == 25
        assert verify(restored).findings == []


def test_a_restore_is_all_or_nothing(book, export, location, dfl, monkeypatch):
    location = location.replace("book.db", "restored.db")
    dfl("replay", zipped("cut.zip", lines_of(book)[:20], lines_of(book)), "--into", location, status=1)
    assert "book-does-not-exist" in dfl("balances", "--book", location, status=1).err

    def interrupted(entries):
        yield [next(entries), next(entries)]
        raise KeyboardInterrupt

    with replay(export)[1] as source, monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("ledger.store.log.pages", interrupted)
        opening.restore(source.log, location)
    assert lines_of(location) == []
    dfl("replay", export, "--into", location)
    assert len(lines_of(location)) == 23


def test_views_read_an_export_as_they_read_the_book(book, export, dfl):
    questions = {name: {} for name in VIEWS} | {"statement": {"member": "B"}, "diff": {"from_known_entry": 18}}
    compared = 0
    with Book.open(book, read_only=True) as one, Book.open(export, read_only=True) as other:
        for name, options in questions.items():
            answers = [answer(name, each.history("2025-03-05"), options) for each in (one, other)]
            assert answers[0] == answers[1], name
            compared += isinstance(answers[0], dict)
    assert compared >= 9
    assert "book-is-read-only" in dfl("realise", "--book", export, status=1).err
    assert "book-is-read-only" in dfl("init", "--book", "new.zip", "--rulebook", "oslo", status=1).err


def answer(name, history, options):
    try:
        return view(name, history, **options).content()
    except Refusal as refusal:  # a view that needs an option, or that this rulebook has no use for
        return str(refusal)


def test_an_export_neither_overwrites_unasked_nor_leaves_half_a_file(book, export, dfl, tmp_path):
    before = export.read_bytes()
    lines = lines_of(book)
    assert "file-already-exists" in dfl("export", export, "--book", book, status=1).err
    assert "ends in .zip" in dfl("export", book, "--book", book, "--overwrite", status=2).err
    overwrite(book, [*lines[:9], lines[9].replace(b"test", b"best"), *lines[10:]])
    for call in (["export", export, "--overwrite"], ["export", "new.zip"], ["checkpoint", "new.json"]):
        assert "entry 10 has been changed" in dfl(*call, "--book", book, status=1).err
    assert export.read_bytes() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book.db", "book.zip"]


def test_a_broken_or_hostile_zip_gets_a_named_refusal(book, export, dfl, monkeypatch):
    with zipfile.ZipFile(export) as opened:
        entries, checkpoint = ((name, opened.read(name)) for name in ("entries.jsonl", "checkpoint.json"))

    def said(*members, method=zipfile.ZIP_DEFLATED):
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile("bad.zip", "w", method) as bad:
            for member in members:
                bad.writestr(*member)
        return dfl("replay", "bad.zip", status=1).err + dfl("balances", "--book", "bad.zip", status=1).err

    for members in ([entries], [checkpoint], [entries, entries, checkpoint]):
        assert said(*members).count("export-is-unreadable") == 2
    assert said(entries, checkpoint, method=zipfile.ZIP_BZIP2).count("export-is-unreadable") == 2
    assert said(entries, ("checkpoint.json", b"[" * 9999)).count("checkpoint-is-unreadable") == 2
    assert said(("entries.jsonl", b""), checkpoint).count("entry 1 is missing") == 2
    for line in (b"[" * 99999, b"\xff\xfe", b"null", b'{"format":"1"}', b"\n"):
        assert said(("entries.jsonl", line), checkpoint).count("entry 1 is not a well-formed entry") == 2
    monkeypatch.setattr(archive, "LONGEST", 1000)
    assert said(entries, checkpoint).count("export-is-too-large: line 1 ") == 2
    assert said(("entries.jsonl", b"\n" * 2_000_000), checkpoint).count("export-is-too-large: bad.zip would") == 2
    assert "book-does-not-exist" in dfl("replay", "absent.zip", status=1).err
    assert "export-is-unreadable" in dfl("replay", book, status=1).err


def test_no_changed_byte_of_the_file_gives_another_history(export):
    honest = export.read_bytes()
    chance = random.Random(1)
    with Book.open(export, read_only=True) as opened:
        head = opened.history().hash
    for place in (*chance.sample(range(len(honest)), 15), *range(len(honest) - 150, len(honest), 5)):
        export.write_bytes(honest[:place] + bytes([honest[place] ^ 0x81]) + honest[place + 1 :])
        with suppress(Refusal), Book.open(export, read_only=True) as opened:
            assert opened.history().hash == head


def test_a_signed_checkpoint_holds_while_the_book_grows(book, dfl, tmp_path, monkeypatch):
    monkeypatch.setenv("DFL_KEY_PASSPHRASE", "open sesame")
    dfl("keygen", "house.key")
    assert (tmp_path / "house.key").stat().st_mode & 0o777 == 0o600
    assert "file-already-exists" in dfl("keygen", "house.key", status=1).err
    assert "signed by key" in dfl("checkpoint", "kept.json", "--book", book, "--key", "house.key").out
    dfl("set-rate", "--book", book, "--currency", "SEK", "--rate", "11")
    dfl("export", "signed.zip", "--book", book, "--key", "house.key")
    for call in (["verify", "--book", book], ["replay", "signed.zip"]):
        assert (
            "unchanged up to entry 23" in dfl(*call, "--checkpoint", "kept.json", "--public-key", "house.key.pub").out
        )
    monkeypatch.delenv("DFL_KEY_PASSPHRASE")
    for key in ("house.key", "house.key.pub"):
        assert "key-is-unreadable" in dfl("checkpoint", "x.json", "--book", book, "--key", key, status=1).err


def test_a_checkpoint_that_is_changed_or_anothers_is_refused(book, export, dfl, tmp_path):
    for name in ("house", "forger"):
        dfl("keygen", name)
        dfl("checkpoint", f"{name}.json", "--book", book, "--key", name)
    check = ["verify", "--book", book, "--checkpoint"]
    assert "signer-is-not-trusted" in dfl(*check, "forger.json", "--public-key", "house.pub", status=1).err
    assert "signer-is-not-trusted" in dfl("replay", export, "--public-key", "house.pub", status=1).err
    assert "key-is-unreadable" in dfl(*check, "house.json", "--public-key", "house", status=1).err
    signed = json.loads((tmp_path / "house.json").read_text())
    for change in ({"entry": 22}, {"hash": "0" * 64}, {"signature": None}):
        (tmp_path / "changed.json").write_text(json.dumps({**signed, **change}))
        assert "signature-is-invalid" in dfl(*check, "changed.json", status=1).err
    other = ["verify", "--book", defaulted("other.db"), "--checkpoint", "house.json"]
    assert "another book" in dfl(*other, status=1).err


def test_other_parameters_give_the_difference_by_party_and_what_no_longer_fits(tmp_path, dfl):
    with play("core/second-default", tmp_path / "book.db") as book, (export := tmp_path / "b.zip").open("wb") as file:
        write_export(book, file)
    before = export.read_bytes()
    found = json.loads(dfl("replay", export, "--set", "interim.days=2", "--format", "json").out)
    # The period is over when E defaults, so nothing is fenced: A's 10m is used with the rest of its 30m.
    rows = {row["figure"]: row for row in found["rows"] if row["party"] == "A"}
    assert rows["bore: fund, default of E"]["replayed"] == "30000000.00"
    assert rows["bore: replenished-fund, default of E"]["change"] == "-4000000.00"
    assert [(m["entry"], m["refusal"]) for m in found["misfits"]] == [(31, "no-interim-period-is-open")]
    assert export.read_bytes() == before
    assert "No party's figures differ" in dfl("replay", export, "--set", "interim.max_days=91").out
    assert "rulebook-is-invalid" in dfl("replay", export, "--set", "interim.dais=2", status=1).err
    assert "parameter-is-fixed" in dfl("replay", export, "--set", "calendar.zone=UTC", status=1).err
    dfl("replay", export, "--set", "interim.days=2", "--into", tmp_path / "new.db", status=2)
