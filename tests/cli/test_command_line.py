import csv
import io
import json
import shlex
import sys
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

import ledger.commands
from interfaces import extras
from ledger import Refusal, parse_row
from ledger.commands import COMMANDS
from tests.support.books import LOSS, record


@pytest.fixture
def book(fund, monkeypatch):
    monkeypatch.setenv("DFL_BOOK", fund.name)
    return fund


def test_a_verbs_help_has_an_example(dfl):
    assert "Example: dfl recover --member D" in dfl("recover", "--help").out


@pytest.mark.parametrize("verb", COMMANDS)
def test_each_example_is_a_valid_row(verb):
    words = [*shlex.split(COMMANDS[verb].example), "--"]
    options = [(word, following) for word, following in pairwise(words) if word.startswith("--")]
    cells = {name[2:].replace("-", "_"): value.startswith("--") or value for name, value in options}
    fields = {name: value for name, value in cells.items() if name not in ("restate", "dry_run")}
    assert parse_row({"command": verb, **fields}, ZoneInfo("Europe/Stockholm")).command.verb == verb


def test_completion_offers_verbs(dfl, monkeypatch):
    for name, value in {"_DFL_COMPLETE": "complete_bash", "COMP_WORDS": "dfl declare", "COMP_CWORD": "1"}.items():
        monkeypatch.setenv(name, value)
    assert dfl().out.split() == ["declare-default"]


def test_a_dry_run_shows_who_would_pay_and_records_nothing(dfl, book):
    record(book, LOSS)
    before = book.history().entry
    lines = [
        " ".join(line.split()) for line in dfl("realise", "--at", "2025-03-04T16:00", "--dry-run").out.splitlines()
    ]
    # 66m less 6m of its own and 20m of junior capital, split 40:20:10:10.
    assert {"A 20,000,000.00", "B 10,000,000.00", "total EUR 40,000,000.00"} <= set(lines)
    assert lines[-1].startswith("Dry run: nothing was recorded")
    assert book.history().entry == before


def test_a_retry_is_skipped(dfl, book):
    call = ("contribute", "--member", "A", "--service", "commodity", "--amount", "5", "--ref", "p1")
    assert "Recorded as entry 19" in dfl(*call).out
    assert "already recorded as entry 19" in dfl(*call).out


def test_a_receipt_as_json(dfl, book):
    done = dfl("contribute", "--member", "A", "--service", "Commodity", "--amount", "5", "--format", "json")
    receipt = json.loads(done.out)
    assert (receipt["entry"], receipt["hash"]) == (19, book.history().hash)
    assert [(row["party"], row["amount"]) for row in receipt["effects"]] == [("A", "5.00")]


def test_a_refusal_has_its_name_figures_and_clause(dfl, book):
    done = dfl("request-release", "--member", "A", "--service", "commodity", "--amount", "10000000.01", status=1)
    assert done.out == ""
    assert all(part in done.err for part in ("release-exceeds-excess", "EUR 10,000,000.00", "[1.9A.18]"))


def test_a_restatement_shows_before_and_after(dfl, book):
    record(book, LOSS + "2025-03-04T16:00,realise,,,")
    late = ("contribute", "--member", "B", "--service", "commodity", "--amount", "20000000", "--at", "2025-02-20")
    assert "EUR 16,000,000.00 instead of EUR 10,000,000.00" in dfl(*late, status=1).err
    assert "B 10,000,000.00 16,000,000.00 6,000,000.00" in " ".join(dfl(*late, "--restate").out.split())


@pytest.mark.parametrize(
    "call",
    [
        ("frobnicate",),
        ("contribute", "--member", "A"),
        ("balances", "--as-of", "yesterday"),
        ("balances", "--format", "yaml"),
        ("balances", "--known-at", "2026-01-01", "--known-entry", "1"),
        ("log", "--limit", "none"),
        ("log", "--kind", "contribution"),
        ("init", "--rulebook", "nasdaq", "--set", "interim.days"),
    ],
)
def test_a_wrong_call_exits_with_2(dfl, book, call):
    assert dfl(*call, status=2).err


def test_init_without_a_rulebook_lists_the_choices_and_creates_nothing(dfl, tmp_path):
    said = dfl("init", "--book", tmp_path / "new.db", status=2).err
    assert [line.split()[0] for line in said.splitlines()[-5:]] == ["ice", "lch", "nasdaq", "nasdaq-2012", "oslo"]
    assert list(tmp_path.iterdir()) == []


def test_a_query_on_a_path_with_no_book_creates_nothing(dfl, tmp_path):
    assert "book-does-not-exist" in dfl("balances", "--book", tmp_path / "none.db", status=1).err
    assert list(tmp_path.iterdir()) == []


def test_the_formats_agree(dfl, book):
    answer = json.loads(dfl("balances", "--member", "A", "--format", "json").out)
    assert answer["rows"] == list(csv.DictReader(io.StringIO(dfl("balances", "--member", "A", "--format", "csv").out)))
    assert [(row["required"], row["held"]) for row in answer["rows"]] == [("30000000.00", "40000000.00")]
    assert answer["hash"] in dfl("balances").out


def test_a_mistyped_filter_does_not_pass_for_an_empty_answer(dfl, book):
    assert "service-is-unknown" in dfl("balances", "--service", "comodity", status=1).err
    assert "Z had not been admitted" in dfl("balances", "--member", "Z").out


def test_the_log_is_filtered_by_member_kind_and_time(dfl, book):
    record(book, LOSS + "2025-03-04T16:00,realise,,,")

    def logged(*filters):
        return [row["command"] for row in json.loads(dfl("log", *filters, "--format", "json").out)["rows"]]

    assert logged("--member", "A") == ["admit", "require", "contribute", "realise"]
    assert logged("--kind", "fund-capital") == ["fund-capital"] * 2
    assert logged("--kind", "layer-applied") == ["realise"]
    assert logged("--since", "2025-03-01", "--as-of", "2025-03-04T15:30") == ["declare-default", "record-loss"]
    assert logged("--after", "19", "--limit", "1") == ["record-loss"]


def test_markup_in_a_name_stays_text(dfl, book, monkeypatch):
    dfl("admit", "--member", "[bold red]x[/]", "--service", "seafood")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "[bold red]x[/]" in dfl("balances").out


def test_rulebook_show_marks_what_is_assumed(dfl):
    rows = json.loads(dfl("rulebook", "show", "ice", "--format", "json").out)["rows"]
    found = {f"{row['table']}.{row['parameter']}": (row["value"], row["clause"], row["assumed"]) for row in rows}
    assert found["waterfall.assessment.cap_per_default"] == ("fo: 2; cds: 1", "Rule 909", True)
    assert found["waterfall.insurance.same_day"] == ("true", "Rule 1103(e)", False)
    assert "excerpt" in dfl("rulebook", "list").out


def test_a_shipped_rulebook_is_a_start_for_ones_own(dfl, tmp_path):
    file = tmp_path / "house.toml"
    file.write_text(dfl("rulebook", "show", "nasdaq", "--toml").out.replace("max_days = 90", "max_days = 20"))
    assert "max_days (20) is less than days (30)" in dfl("rulebook", "check", file, status=1).err
    assert "is valid" in dfl("rulebook", "check", file, "--set", "interim.days=10").out


def test_a_missing_extra_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(extras.EXTRAS, "pdf", ("PDF documents", ("no_such_module",)))
    with pytest.raises(Refusal, match=r"extra-is-missing.*pip install '.\[pdf\]'"):
        extras.require("pdf")


def test_every_command_is_public():
    assert {command.__name__ for command in COMMANDS.values()} <= set(ledger.commands.__all__)


def test_an_amendment_takes_every_setting_given(dfl, book):
    dfl("amend", "--set", "interim.days=45", "--set", "interim.max_days=120")
    interim = book.history().rulebook.interim
    assert (interim.days, interim.max_days) == (45, 120)


@pytest.mark.parametrize(
    "call", [("notice", "statement", "--member", "\udcff"), ("report", "--defaulter", "\udcff")], ids=ascii
)
def test_a_name_in_another_encoding_is_refused(dfl, fund, call):
    assert "refused" in dfl(*call, "--book", fund.name, status=1).err


def test_a_name_that_begins_like_a_home_folder_is_only_a_name(dfl):
    assert "book-does-not-exist" in dfl("replay", "~no-such-user.zip", status=1).err


def test_a_refusal_is_wrapped_on_a_terminal_and_stays_one_line_in_a_log(dfl, fund, monkeypatch):
    call = ("contribute", "--book", fund.name, "--member", "A", "--service", "commodity", "--amount", "1,000,000")
    [logged] = dfl(*call, status=1).err.splitlines()
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = dfl(*call, status=1).err.splitlines()
    assert max(map(len, shown)) <= 80 < len(logged)
    assert " ".join(shown).split() == logged.split()
