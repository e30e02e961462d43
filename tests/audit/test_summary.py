"""An export says what it is, and replay sums it up."""

import json
import re
import shlex
import zipfile

from ledger import Book
from tests.frozen.releases import BOOKS
from tests.support.books import record
from tests.support.tampering import defaulted, lines_of, zipped

MORE = """
at,command,member,name,service,amount,target,reason
2025-04-01,describe,HOUSE,Nord Clearing AB,,,,
2025-04-02,recover,D,,commodity,1000000,,
"""


def test_replay_names_the_house_the_span_the_revisions_the_defaults_and_the_corrections(dfl, tmp_path):
    with Book.open(defaulted(tmp_path / "fund.db", late=True)) as book:
        record(book, MORE)
        record(book, "at,command,target,reason\n2025-04-03,void,late,wrong", restate=True, actor="anna")
    dfl("export", export := tmp_path / "fund.zip", "--book", book.name)
    told = " ".join(dfl("replay", export).out.split())
    assert told.startswith("House Nord Clearing AB Rulebook ")
    assert "Span 2025-02-03 to 2025-04-03 (Europe/Stockholm), with 5 members" in told
    assert "Revisions opened at revision 2 of the rules" in told
    assert "Defaults D on 2025-03-03: loss EUR 66,000,000.00, recovered EUR 1,000,000.00" in told
    assert re.search(r"Corrections entries 22 to 23 by test on \S+, back to 2025-02-20: 1 new row, 1 restated", told)
    summary = json.loads(dfl("replay", export, "--format", "json").out)["summary"]
    assert summary["defaults"][0]["loss"] == {"EUR": "66000000.00"}
    assert [summary["corrections"][1][key] for key in ("actor", "rows", "voided", "restated")] == ["anna", 0, 1, 2]
    cut = zipped(tmp_path / "cut.zip", lines_of(book.name)[:20], lines_of(book.name))
    assert "House" not in dfl("replay", cut, status=1).out


def test_an_export_of_release_1_is_summed_up_before_and_after_an_upgrade(dfl, tmp_path):
    export = next(book for book in BOOKS if book.name.endswith("pennies")).export(tmp_path)
    told = dfl("replay", export, "--into", old := tmp_path / "old.db").out
    assert "not named in the book" in told and "opened at revision 1" in told
    dfl("upgrade", "--book", old, "--restate")
    dfl("export", export, "--book", old, "--overwrite")
    told = " ".join(dfl("replay", export).out.split())
    assert "with the past restated" in told and "back to the opening" in told and "1970" not in told


def test_the_commands_on_the_page_inside_an_export_work(dfl, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Book.create("new.db", "oslo").close()
    dfl("export", "EXPORT.zip", "--book", "new.db")
    page = zipfile.Path("EXPORT.zip", "README.txt").read_text(encoding="utf-8")
    assert json.loads(zipfile.Path("EXPORT.zip", "checkpoint.json").read_text())["hash"] in page
    calls = re.findall(r"^  dfl (.*?)(?:  .*)?$", page, re.MULTILINE)
    assert len(calls) == 7
    for call in calls:
        dfl(*shlex.split(call.replace("DAY", "2025-03-04").replace("KEY=VALUE", "rates.max_age_days=9")))
    assert "nothing has taken effect" in dfl("replay", "EXPORT.zip").out
