"""A limit is checked before the memory is spent."""

import json
import subprocess
import sys

import pytest

from interfaces.files.reading import allowance, content, limits
from interfaces.files.reading.allowance import Allowance, allowance_of_process
from interfaces.files.reading.content import Content
from interfaces.files.reading.markup import parse_xml
from interfaces.files.reading.package import opened_zip
from ledger import Book, Refusal
from tests.reading.oversized import HEAD, OVERSIZED, PAY, cap_memory, needs_a_cap, one_string_everywhere, sheet_of
from tests.reading.workbooks import zipped

IMPORT_EACH = """
import contextlib, io, json, sys
from interfaces.cli import run
for file in sys.argv[2:]:
    with contextlib.redirect_stderr(io.StringIO()) as said:
        print(json.dumps([run(["import", file, "--book", sys.argv[1]]), said.getvalue()]))
"""


@needs_a_cap
def test_each_oversized_file_is_refused_by_name_in_a_gigabyte(read, fund):
    files = [read.file(oversized.make(), name) for name, oversized in OVERSIZED.items()]
    command = [sys.executable, "-c", IMPORT_EACH, fund.name, *files]
    done = subprocess.run(command, preexec_fn=cap_memory, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for name, line in zip(OVERSIZED, done.stdout.splitlines(), strict=True):
        status, said = json.loads(line)
        assert status == 1, name
        assert OVERSIZED[name].refusal in said, name


def test_reading_stops_after_a_thousand_faults_and_says_so(read):
    bad = PAY.replace("100", "x")
    assert len(read.faults(HEAD + bad * 1000)) == 1000
    *listed, last = read.faults(HEAD + bad * 1001)
    assert [fault.source for fault in listed] == [f"day.csv, row {n}, cell E{n}" for n in range(2, 1001)]
    assert last.name == "file-has-too-many-faults"


def test_a_container_with_little_memory_takes_fewer_rows(read, monkeypatch):
    monkeypatch.setattr(allowance, "_CONTAINER_LIMITS", [read.file("max\n", "a"), read.file(f"{2**30}\n", "b")])
    capped = allowance.allowance_of_process()
    assert 300_000 < capped.rows < 400_000
    with pytest.raises(Refusal, match="rows with the 1,024 MiB of memory that this process may use; split"):
        capped.check_rows(capped.rows + 1, "day.csv")


@pytest.mark.parametrize(
    ("file", "said"),
    [
        (HEAD + PAY * 101, "file-has-too-many-rows: the limit is 100 rows here"),
        (HEAD + PAY.replace("100", '"1,250"') * 101, "file-has-too-many-rows"),
        ("date,SEK,NOK\n" + "2025-03-04,11,12\n" * 51, "file-has-too-many-rows"),
        (HEAD + " " * limits.MIB, "file-is-too-large: the limit is 1 MiB here"),
        (zipped({"day.csv": HEAD + " " * limits.MIB}), "file-is-too-large"),
        (zipped({"day.csv": " " * 3 * limits.MIB}), "file-unpacks-too-large: the limit is 2 MiB unpacked here"),
        (one_string_everywhere(9000, 50, 5), "file-unpacks-too-large: the limit is 1 MiB of text in the cells"),
        (sheet_of("<row/>" * 6000), "file-unpacks-too-large: the limit is 6,000 elements"),
    ],
    ids=range(8),
)
def test_each_part_of_an_allowance_is_held_to(read, file, said):
    assert said in read.fault(file, allowance=Allowance(100, limits.MIB, 2 * limits.MIB, " here"))


def unpack(data, source):
    with opened_zip(Content.of_bytes(data, source), allowance_of_process()) as parts:
        return {name: b"".join(part.chunks()) for name, part in parts.items()}


def test_a_part_that_is_larger_than_the_zip_says_is_not_unpacked():
    data = zipped({"day.csv": "x" * 100_000})
    lying = data.replace((100_000).to_bytes(4, "little"), (10).to_bytes(4, "little"))
    assert unpack(data, "day.zip") == {"day.csv": b"x" * 100_000}
    with pytest.raises(Refusal, match="file-is-unreadable: it is damaged"):
        unpack(lying, "day.zip")


def test_attributes_count_towards_the_size_of_a_tree(monkeypatch):
    monkeypatch.setattr(limits, "XML_ELEMENTS", 10)
    assert len(parse_xml(b"<a>" + b'<b c=""/>' * 3 + b"</a>", "a.xml")) == 3
    with pytest.raises(Refusal, match="file-is-too-large"):
        parse_xml(b"<a>" + b'<b c=""/>' * 4 + b"</a>", "a.xml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_nothing_is_lost_where_one_piece_of_a_file_ends(read, monkeypatch, encoding):
    text = (HEAD + PAY.replace("A", "Åsa Sjø") * 30).replace("\n", "\r\n")
    for size in range(200, 250):
        monkeypatch.setattr(content, "CHUNK", size)
        rows = read.rows(text.encode(encoding))
        assert [(row.command.member, row.source) for row in rows] == [
            ("Åsa Sjø", f"day.csv, row {number}") for number in range(2, 32)
        ]


def test_a_bad_byte_far_down_is_given_its_line(read):
    file = (HEAD + PAY * 5000).encode() + PAY.replace("A", "Bałtyk").encode("cp1250")
    assert read.fault(file).startswith("day.csv, line 5002: encoding-is-unknown")


def test_running_out_of_memory_is_said_in_a_sentence(read, dfl, fund, monkeypatch):
    def exhaust(*_, **__):
        raise MemoryError

    monkeypatch.setattr(Book, "record_all", exhaust)
    assert "memory-is-used-up" in dfl("import", read.file(HEAD + PAY), "-b", fund.name, status=1).err


def test_totals_get_few_notes_however_many_there_are(read):
    assert len(read(HEAD + (PAY + "Subtotal,,,,100\n") * 25)) == 25
    assert read.notes[19:] == ["day.csv: row 41 is a total, and was left out.", "day.csv: so were 5 more totals."]
    assert "100,000 rows of totals" in read.fault(HEAD + "Sum\n" * 100_001)
