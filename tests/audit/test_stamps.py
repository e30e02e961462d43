"""Outside time stamps on checkpoints, from an authority on loopback."""

import base64
import json
import shutil
import subprocess
import zipfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from asn1crypto import tsp
from cryptography.hazmat.primitives import serialization
from cryptography.x509.oid import ExtendedKeyUsageOID

from ledger import Book
from ledger.commands import Admit
from tests.support.authority import PEM, Authority
from tests.support.programs import program
from tests.support.tampering import lines_of, rechained, zipped


def march(day, hour, minute=0):
    return datetime(2025, 3, day, hour, minute, tzinfo=UTC)


def admit(member, recorded):
    with Book.open("fund.db", clock=lambda: recorded) as book:
        book.record(Admit(member=member, service="commodity"), at="2025-03-03T08:00", actor="anna")


@pytest.fixture
def authority(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    Book.create("fund.db", "nasdaq", clock=lambda: march(3, 8)).close()
    with Authority(tmp_path) as running:
        running.now = march(3, 18)
        yield running


@pytest.fixture
def deposit(authority, dfl):
    """Entry 2 is recorded on the 3rd, 3 and 4 on the 4th, and none on the 5th. Each evening has a stamp."""
    Path("deposit").mkdir()
    for day, members in {3: "A", 4: "BC", 5: ""}.items():
        for member in members:
            admit(member, march(day, 10))
        authority.now = march(day, 18)
        told = dfl("checkpoint", f"deposit/{day}.json", "--book", "fund.db", "--stamp", authority.url)
        assert f"It is stamped 2025-03-0{day} 18:00:00 UTC." in told.out
    return ["--checkpoint", "deposit", "--certificate", authority.certificate]


def words(done):
    return " ".join((done.out + done.err).split())


def restamp(path, change):
    checkpoint = json.loads(Path(path).read_text())
    checkpoint["stamp"] = base64.b64encode(change(base64.b64decode(checkpoint["stamp"]))).decode()
    Path(path).write_text(json.dumps(checkpoint))


def test_each_entry_lies_between_the_last_stamp_without_it_and_the_first_with_it(dfl, deposit):
    admit("E", march(6, 10))
    report = json.loads(dfl("verify", "--book", "fund.db", *deposit, "--format", "json").out)
    assert [tuple(span.values()) for span in report["outside_times"]] == [
        (1, 2, None, "2025-03-03T18:00:00+00:00"),
        (3, 4, "2025-03-03T18:00:00+00:00", "2025-03-04T18:00:00+00:00"),
        (5, 5, "2025-03-05T18:00:00+00:00", None),
    ]
    dfl("export", "fund.zip", "--book", "fund.db")
    told = words(dfl("replay", "fund.zip", *deposit, "--entry", 3, "--entry", 9))
    assert "entry 3 was recorded after 2025-03-03 18:00:00 UTC and by 2025-03-04 18:00:00 UTC" in told
    assert "entry 9 is not in the book" in told and "all 3 checkpoints match" in told


def test_a_recording_time_put_back_behind_a_stamp_is_caught(dfl, deposit):
    admit("E", march(5, 17, 30))
    dfl("verify", "--book", "fund.db", "--checkpoint", "deposit")
    assert (
        "entry 5 claims to have been recorded at 2025-03-05 17:30:00 UTC, but the book still ended at entry 4 "
        "when deposit/5.json was stamped, at 2025-03-05 18:00:00 UTC"
    ) in words(dfl("verify", "--book", "fund.db", *deposit, status=1))
    dfl("verify", "--book", "fund.db", *deposit, "--leeway", 30)
    dfl("export", "fund.zip", "--book", "fund.db")
    dfl("replay", "fund.zip", *deposit, "--into", "restored.db", status=1)
    assert not Path("restored.db").exists()


def test_a_recording_time_rewritten_under_a_stamp_is_caught_from_the_first_checkpoint_that_has_it(dfl, deposit):
    entries = [json.loads(line) for line in lines_of("fund.db")]
    entries[2]["recorded"] = "2025-03-03T11:00:00Z"
    told = dfl("replay", zipped("forged.zip", rechained(entries)), *deposit, status=1)
    assert told.err.startswith("failed: checkpoint: deposit/4.json: entry 4 or one before it was rewritten")
    assert "entry 3 claims to have been recorded at 2025-03-03 11:00:00 UTC" in told.err


def test_a_clock_that_is_ahead_of_the_authority_is_told_of_and_caught(dfl, authority):
    admit("A", march(3, 19))
    assert "is ahead" in dfl("checkpoint", "c.json", "--book", "fund.db", "--stamp", authority.url).err
    proof = ["--checkpoint", "c.json", "--certificate", authority.certificate]
    assert "was there at 2025-03-03 18:00:00" in dfl("verify", "--book", "fund.db", *proof, status=1).err


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda reply: reply.replace(b"20250304180000Z", b"20250304110000Z"), "has been changed"),
        (lambda reply: reply[:-1] + bytes([reply[-1] ^ 1]), "has been changed"),
        (lambda reply: reply[:200], "cannot be read"),
        (lambda _: base64.b64decode(json.loads(Path("deposit/3.json").read_text())["stamp"]), "was given for some"),
    ],
)
def test_a_changed_stamp_is_caught(dfl, deposit, change, said):
    restamp("deposit/4.json", change)
    told = dfl("verify", "--book", "fund.db", *deposit, status=1)
    assert f"failed: stamps: the stamp on deposit/4.json {said}" in told.err
    assert "Outside time" not in told.out


def test_only_the_authorities_that_the_auditor_trusts_count(dfl, deposit, authority, tmp_path):
    stranger = Authority(tmp_path).certificate
    check = ["verify", "--book", "fund.db", "--checkpoint", "deposit"]
    assert "not from an authority" in dfl(*check, "--certificate", stranger, status=1).err
    Path("both.pem").write_bytes(stranger.read_bytes() + authority.certificate.read_bytes())
    assert "3 are sound" in dfl(*check, "--certificate", "both.pem").out
    assert "-- stamps not checked" in words(dfl(*check))
    assert "certificate-is-unreadable" in dfl(*check, "--certificate", "fund.db", status=1).err
    Path("signer.pem").write_bytes(authority.signer.public_bytes(PEM))
    assert "certificate-is-no-root" in dfl(*check, "--certificate", "signer.pem", status=1).err
    Path("wide.pem").write_text(authority.certificate.read_text(), encoding="utf-16", newline="\r\n")
    dfl(*check, "--certificate", "signer.pem", "--certificate", "wide.pem")
    dfl(*check, "--entry", 2, status=2)


def test_nobody_can_give_a_signed_checkpoint_a_later_stamp(dfl, authority):
    dfl("keygen", "house.key")
    for name, authority.now in {"own.json": march(3, 18), "later.json": march(9, 18)}.items():
        dfl("checkpoint", name, "--book", "fund.db", "--key", "house.key", "--stamp", authority.url)
    check = ["verify", "--book", "fund.db", "--checkpoint", "own.json", "--certificate", authority.certificate]
    dfl(*check)
    restamp("own.json", lambda _: base64.b64decode(json.loads(Path("later.json").read_text())["stamp"]))
    assert "put there by another than the signer" in dfl(*check, status=1).err


def test_a_signer_that_has_expired_or_is_not_meant_for_stamps_is_not_taken(dfl, authority, tmp_path):
    authority.now = march(3, 18) + timedelta(days=400)
    with Authority(tmp_path, ExtendedKeyUsageOID.CODE_SIGNING) as other:
        for each in (authority, other):
            options = ["--stamp", each.url, "--certificate", each.certificate]
            assert "stamp-is-unusable" in dfl("checkpoint", "c.json", "--book", "fund.db", *options, status=1).err


def test_stamps_that_have_been_stripped_do_not_pass_for_sound(dfl, authority):
    dfl("checkpoint", "bare.json", "--book", "fund.db")
    assert list(json.loads(Path("bare.json").read_text())) == [
        *("format", "book", "entry", "hash", "recorded", "key", "signature")
    ]
    check = ["verify", "--book", "fund.db", "--checkpoint", "bare.json", "--certificate", authority.certificate]
    assert "no checkpoint carries a stamp" in dfl(*check, status=1).err
    dfl("checkpoint", "c.json", "--book", "fund.db", "--stamp", authority.url)
    assert "There is no stamp on bare.json." in dfl(*check, "--checkpoint", "c.json").out
    assert len(authority.asked) == 1


def test_an_export_carries_its_stamp_beside_a_checkpoint_that_release_1_reads(dfl, authority):
    dfl("keygen", "house.key")
    dfl("export", "fund.zip", "--book", "fund.db", "--key", "house.key", "--stamp", authority.url)
    assert "stamp" not in json.loads(zipfile.Path("fund.zip", "checkpoint.json").read_text())
    told = dfl("replay", "fund.zip", "--public-key", "house.key.pub", "--certificate", authority.certificate)
    assert "entry 1: recorded by 2025-03-03 18:00:00 UTC" in told.out
    dfl("checkpoint", "late.json", "--book", "fund.zip", "--stamp", authority.url, status=2)


def test_an_authority_that_fails_leaves_no_file(dfl, authority):
    answers = [
        ("authority-is-unreachable", "status 503", lambda query: (503, b"")),
        ("authority-is-unreachable", "status 302", lambda query: (302, b"")),
        ("stamp-is-unusable", "cannot be read", lambda query: (200, b"<html>sign in</html>")),
        ("stamp-is-unusable", "is longer", lambda query: (200, bytes(40_000))),
        ("stamp-is-unusable", "no credit", lambda query: (200, authority.refusal("no credit"))),
        ("stamp-is-unusable", "another request", lambda q: (200, authority.reply(tsp.TimeStampReq.load(q), 5))),
    ]
    url = authority.url.replace("//", "//house:s%40cret@")
    for name, said, authority.answer in answers:
        told = dfl("checkpoint", "c.json", "--book", "fund.db", "--stamp", url, status=1).err
        assert name in told and said in told and "cret" not in told
    assert not Path("c.json").exists()
    assert [headers["Authorization"] for headers in authority.asked] == ["Basic aG91c2U6c0BjcmV0"] * len(answers)
    for address in ("", "fund.db", Path("fund.db").resolve().as_uri()):
        dfl("checkpoint", "c.json", "--book", "fund.db", "--stamp", address, status=2)


def test_a_stamp_from_openssl_is_taken_and_openssl_checks_the_one_in_an_export(dfl, authority, tmp_path):
    openssl = program("openssl")
    now = datetime.now(UTC)
    settings = "serial=serial\nsigner_digest=sha256\ndefault_policy=1.2.3.4\ndigests=sha256\ness_cert_id_alg=sha256"
    Path("tsa.cnf").write_text(f"[tsa]\ndefault_tsa=own\n[own]\n{settings}\n")

    def run(*arguments):
        return subprocess.run([openssl, "ts", *map(str, arguments)], capture_output=True, check=True).stdout

    def answer(query):
        Path("query").write_bytes(query)
        return 200, run(
            "-reply", "-config", "tsa.cnf", "-queryfile", "query", "-signer", "tsa.pem", "-inkey", "tsa.pem"
        )

    with Authority(tmp_path, valid=(now - timedelta(days=1), now + timedelta(days=1))) as own:
        key = own.key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        Path("tsa.pem").write_bytes(own.signer.public_bytes(PEM) + key)
        own.answer = answer
        dfl("export", "fund.zip", "--book", "fund.db", "--stamp", own.url, "--certificate", own.certificate)
    assert "1 is sound" in dfl("replay", "fund.zip", "--certificate", own.certificate).out
    shutil.unpack_archive("fund.zip", "out")
    fields = json.loads(Path("out/checkpoint.json").read_text())
    Path("message").write_text("default-ledger checkpoint 1\n{book}\n{entry}\n{hash}\n{recorded}\n".format(**fields))
    assert b"OK" in run("-verify", "-data", "message", "-in", "out/checkpoint.tsr", "-CAfile", own.certificate)
