"""Nothing that leaves a practice book can be taken for the real thing."""

import json
import zipfile
from xml.etree.ElementTree import fromstring

import pytest

from ledger import Refusal
from ledger.store.checkpoints import Checkpoint
from tests.drills.conftest import drill_of
from tests.payments.funds import BANKED, GUARANTEES, IBANS
from tests.support.books import record
from tests.support.tampering import sql

PARTIES = """
command,member,name,address,email,signatory
describe,HOUSE,House,1 Quay,h@house.example,Tove
describe,A,Alder,2 Mill Lane,a@alder.example,
"""


@pytest.fixture(autouse=True)
def _in_the_drill(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DFL_BOOK", "practice.db")


def test_every_format_of_a_view_and_of_the_postings_says_so(practice, dfl, tmp_path, caplog):
    assert "DRILL" in dfl("balances").out and "DRILL" in caplog.text
    for name in ("balances", "general-ledger"):
        heading, *rows = dfl(name, "--format", "csv").out.splitlines()
        assert heading.endswith(",drill") and {row.rpartition(",")[2] for row in rows} == {"DRILL"}
        assert "Spring test" in json.loads(dfl(name, "--format", "json").out)["drill"]
        dfl(name, "--output", "table.xlsx")
        with zipfile.ZipFile("table.xlsx") as workbook:
            assert b"DRILL" in workbook.read("xl/sharedStrings.xml")
    assert dfl("general-ledger", "--format", "journal").out.startswith("; DRILL")
    dfl("move-clock", "--days", "30")
    dfl("disclosure", "--quarter", "2025Q1", "--output", "quarter")
    assert {file.read_text().splitlines()[0][-6:] for file in (tmp_path / "quarter").iterdir()} == {",drill"}


def test_what_an_auditor_takes_away_says_so(practice, real, dfl, tmp_path):
    dfl("keygen", "house.key")
    dfl("export", "drill.zip", "--key", "house.key")
    assert dfl("replay", "drill.zip", "--into", "restored.db").out.startswith("DRILL")
    assert "DRILL" in json.loads(dfl("verify", "--book", "restored.db", "--format", "json").out)["drill"]
    with zipfile.ZipFile("drill.zip") as export:
        assert export.read("README.txt").startswith(b"DRILL")
        checkpoint = json.loads(export.read("checkpoint.json"))
    assert checkpoint.pop("drill") == "Spring test"
    with pytest.raises(Refusal, match="changed since it was signed"):
        Checkpoint.read(json.dumps(checkpoint).encode(), "it")
    dfl("audit-pack", "--since", "2025-02-01", "--as-of", "2025-03-01", "pack", "--no-letters")
    files = [file for file in (tmp_path / "pack").iterdir() if file.name != "SHA256SUMS"]
    assert [file.name for file in files if "drill" not in file.read_text().lower()] == []
    assert "the checkpoint is of a drill" in (
        dfl("verify", "--book", real.name, "--checkpoint", "pack/checkpoint.json", status=1).err
    )


def test_the_real_tables_refuse_it_and_its_own_name_it(practice, real, dfl):
    dfl("project", "--book", real.name, "--into", "real-tables.db")
    assert "tables-are-of-another-book" in dfl("project", "--into", "real-tables.db", status=1).err
    dfl("project", "--into", "tables.db")
    assert sql("tables.db", "SELECT DISTINCT drill FROM entries") == [("Spring test",)]


def test_no_payment_file_names_an_account_not_even_one_of_the_real_book(house, dfl, tmp_path):
    real = house("nasdaq", BANKED + GUARANTEES + "instruct-payments kind=collections ref=real\n").book
    drill_of(real, "practice.db").close()
    dfl("payment-file", "again.xml", "--again", "real")
    content = (tmp_path / "again.xml").read_text()
    assert fromstring(content).tag == "{urn:default-ledger:drill}Drill"
    assert "600000.00" in content
    assert [word for word in ("iso:20022", "MOCKNL2A", "M-A", *IBANS.values()) if word in content] == []


def test_it_sends_no_mail_and_cannot_give_a_real_notice(real, dfl, monkeypatch):
    monkeypatch.setattr("interfaces.mail.MailServer.session", lambda server: pytest.fail("it connected"))
    record(real, PARTIES)
    dfl("issue-notices", "requirement", "--member", "A", "--book", real.name, "--output", "real")
    drill_of(real, "practice.db", "2040-01-01").close()
    assert "the real book issued it" in dfl("send-notices", "--dry-run", status=1).err
    dfl("issue-notices", "requirement", "--member", "A", "--again", "--output", "drill")
    assert "drill-sends-no-mail" in dfl("send-notices", "--smtp", "smtp://mail.example", status=1).err
    assert "a@alder.example" in dfl("send-notices", "--dry-run").out
