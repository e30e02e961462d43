"""The shape of a file: its encoding, header, columns and rows."""

import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interfaces.cli import progress
from interfaces.files.csv_view import inert
from interfaces.files.reading import limits
from ledger import Refusal, Row

HEAD = "at,command,member,service,amount\n"
PAY = "2025-03-04,contribute,A,commodity,100\n"
LINE = '{"at": "2025-03-04", "command": "contribute", "member": "A", "service": "commodity", "amount": %s}\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_nordic_names_survive_each_encoding(read, encoding):
    assert read((HEAD + PAY.replace("A", "Åsa Sjø & Söner")).encode(encoding))[0]["member"] == "Åsa Sjø & Söner"


@pytest.mark.parametrize(("name", "encoding"), [("Энергия", "cp1251"), ("Bałtyk", "cp1250"), ("Kärn", "mac-roman")])
def test_another_code_page_is_asked_for(read, name, encoding):
    content = (HEAD + PAY.replace("A", name)).encode(encoding)
    assert read.fault(content).startswith("day.csv, line 2: encoding-is-unknown")
    assert read(content, encoding=encoding)[0]["member"] == name


def test_a_file_of_two_encodings_is_refused(read):
    content = (HEAD + PAY.replace("A", "Å")).encode() + PAY.replace("A", "Ö").encode("cp1252")
    assert "line 3: encoding-is-unknown" in read.fault(content)


def test_every_bad_row_is_listed_with_its_cell(read, dfl, fund):
    rows = ",contribute,A,commodity,1\n2025-03-04,contibute,A,commodity,1\nsoon,contribute,A,commodity,x\n"
    done = dfl("import", read.file(HEAD + PAY + rows + PAY.replace("A", "Z")), "--book", fund.name, status=1)
    assert [line.split(": ")[1:3] for line in done.err.splitlines()[:-1]] == [
        ["day.csv, row 3, cell A3", "field-is-invalid"],
        ["day.csv, row 4, cell B4", "command-is-unknown"],
        ["day.csv, row 5, cell A5", "time-is-unreadable"],
        ["day.csv, row 5, cell E5", "number-is-unreadable"],
        ["day.csv, row 6", "member-is-unknown"],
    ]
    assert fund.history().entry == 18


def test_an_unknown_column_is_refused_until_it_is_left_out(read):
    content = "at,command,member,service,amount,Curency\n" + PAY.replace("\n", ",SEK\n")
    assert "row 1, column F: column-is-unknown: no command has a field 'Curency'; did you mean currency?" in read.fault(
        content
    )
    assert read(content, ignore=["curency"]) == read(HEAD + PAY)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "file-is-empty"),
        (PAY, "header-is-missing"),
        ("command,member\nadmit,A", "column-is-missing: every row needs at"),
        ("at,date,command\n", "column B: column-is-repeated"),
        (PAY + HEAD + PAY, "row 1: row-is-above-the-header"),
        (HEAD + PAY.replace("\n", ",late\n"), "cell F2: cell-has-no-column"),
        (HEAD.replace("\n", ",ref\n") + PAY.replace("100", "1,250,"), "if 1,250 is one number, put it in quotes"),
        (HEAD.replace("\n", ",rate\n") + PAY.replace("\n", ",9\n"), "cell F2: field-is-invalid"),
        (HEAD + PAY.replace("A", '"A') + PAY, "row 2: file-is-unreadable: a quotation mark is not closed"),
        (HEAD + PAY.replace("A", "A" * 10_001), "cell C2: cell-is-too-long"),
        (HEAD + PAY.replace("A", "A" * 200_000), "row 2: cell-is-too-long"),
        (HEAD + PAY.replace("100", "1" * 16), "at most 15 digits"),
        ("at,command" + ",x" * 1000, "file-has-too-many-columns"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "format-is-not-supported: it is an old or password-protected Excel file"),
        (LINE % "NaN", "number-is-unreadable"),
        (LINE % "1e999999999", "number-is-unreadable"),
        (LINE % "true", "number-is-unreadable"),
        (LINE % '1, "amount": 2', "column-is-repeated"),
        (LINE % '1, "note": 2', "column-is-unknown"),
        ("// March\n" + LINE % 1, "row 1: row-is-unreadable"),
        (LINE % "[1]", "row-is-unreadable"),
        (LINE % "1" + LINE[:50], "row 2: row-is-unreadable"),
        (LINE % ("[" * 40_000), "file-is-nested-too-deeply"),
        (f"[{LINE % 1}]", "it is a JSON array"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_a_faulty_file_is_refused_by_name(read, content, said):
    assert said in read.fault(content)


def test_a_command_may_be_written_in_words(read):
    assert read("At,Command,Member\n2025-03-04, Declare  Default ,D")[0]["command"] == "declare-default"


def test_a_json_number_is_exact(read):
    assert read(LINE % "999999999999999.99")[0]["amount"] == "999999999999999.99"


def test_titles_totals_and_a_repeated_header_are_passed_over_with_a_note(read):
    assert read("Exported,2025-03-05\n\n" + HEAD + PAY + HEAD + PAY + "Total,,,,200\n") == read(HEAD + PAY + PAY)
    assert read.notes == [
        "day.csv: the header is row 3; what is above it was taken for a title.",
        "day.csv: row 7 is a total, and was left out.",
    ]


@pytest.mark.parametrize("name", ["=1+1", "'=1+1", "a;@b", "O'Neill", "<b>"])
def test_a_name_that_was_guarded_for_spreadsheets_is_read_back(read, name):
    assert read(HEAD + PAY.replace("A", inert(name)))[0]["member"] == name


@pytest.mark.parametrize(
    ("name", "table", "command", "figure"),
    [
        ("day.csv", "Date;Member;Service;Initial margin\n2025-03-04;A;fo;1 000,5", "record-margin", "amount"),
        ("margins.csv", "date,member,service,amount\n2025-03-04,A,fo,1000.5", "record-margin", "amount"),
        (
            "day.csv",
            "date,member,service,contract,quantity,margin\n2025-03-04,A,fo,Q4,-4,1000.5",
            "record-position",
            "margin",
        ),
        ("day.csv", "date,member,service,scenario,amount\n2025-03-04,A,fo,crash,1000.5", "record-exposure", "amount"),
        ("day.csv", "date,asset,price\n2025-03-04,bund,1000.5", "set-price", "price"),
    ],
)
def test_a_plain_table_needs_no_command_column(read, name, table, command, figure):
    (row,) = read(table, name)
    assert (row["command"], row[figure]) == (command, "1000.5")


def test_a_table_that_could_be_payments_is_not_taken_for_margins(read):
    table = "date,member,service,amount\n2025-03-04,A,commodity,100"
    assert "table-is-ambiguous" in read.fault(table)
    assert read(table, command="contribute") == read(HEAD + PAY)


def test_an_option_gives_a_column_that_the_table_lacks(read, dfl, fund):
    table = read.file("member,margin\nA,500\nB,700")
    assert "column-is-missing" in dfl("import", table, "-b", fund.name, "--with", "at=2025-03-04", status=1).err
    dfl("import", table, "-b", fund.name, "--with", "service", status=2)
    dfl("import", table, "-b", fund.name, "--with", "at=2025-03-04", "--with", "service=commodity")
    assert [entry.command.amount for entry in fund.history().recorded(18)] == [500, 700]


def test_defaults_fill_only_what_is_lacking_and_fits(read):
    defaults = {"at": "2025-03-05", "command": "record-exposure", "scenario": "crash"}
    assert read("member,service,loss\nA,fo,5", defaults=defaults) == [
        {**defaults, "at": "2025-03-05 00:00", "member": "A", "service": "fo", "amount": "5"}
    ]
    assert read(HEAD + PAY, defaults=defaults) == read(HEAD + PAY)


def test_two_columns_for_the_amount_are_refused(read):
    assert "column-is-repeated" in read.fault("date,member,service,margin,initial margin\n2025-03-04,A,fo,1,2")
    assert "margin is not known" in read.fault(
        "date,member,service,amount,margin\n2025-03-04,A,fo,1,2", command="record-margin"
    )


def test_a_member_may_be_called_total(read):
    given = {"at": "2025-03-04", "service": "commodity"}
    assert read("member,margin\nTotal,5", given=given)[0]["member"] == "Total"


def test_the_limits_on_size_and_rows(read, tmp_path, dfl, fund):
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "file-is-too-large: the limit is 512 MiB" in dfl("import", huge, "-b", fund.name, status=1).err
    assert "file-is-unreadable" in dfl("import", tmp_path / "absent.csv", "-b", fund.name, status=1).err
    assert "file-has-too-many-rows" in read.fault(HEAD + "\n" * (limits.ROWS + 1))


def test_a_long_import_shows_its_progress(read, dfl, fund, monkeypatch):
    monkeypatch.setattr(progress, "LONG", 1000)
    file = read.file(HEAD + PAY * 1200)
    assert dfl("import", file, "-b", fund.name).err.splitlines()[:3] == [
        "Reading row 1,000 of 1,201 (83%)",
        "Deciding row 1,000 of 1,200 (83%)",
        "Writing 1,200 rows",
    ]
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    line = "Reading row 1,000 of 1,201 (83%)"
    assert dfl("import", file, "-b", fund.name).err == f"\r{line}\r{' ' * len(line)}\r"


def test_a_mangled_file_gives_rows_and_refusals_only(read):
    @settings(max_examples=300)
    @given(
        st.sampled_from([HEAD + PAY * 2, LINE % 1 * 2]), st.integers(0, 120), st.integers(0, 3), st.binary(max_size=3)
    )
    def check(text, place, cut, noise):
        data = text.encode()
        assert all(isinstance(row, Row | Refusal) for row in read.rows(data[:place] + noise + data[place + cut :]))

    check()


@pytest.mark.parametrize(("pair", "said"), [('"ref": NaN', "ref is NaN"), ('"": 5', "'5' has no key")])
def test_a_json_value_is_neither_dropped_nor_taken_for_text(read, pair, said):
    assert said in read.fault(f'{{"at": "2025-03-04", "command": "realise", {pair}}}')
