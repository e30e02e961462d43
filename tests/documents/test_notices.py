import csv
import os
import subprocess
import sys
from hashlib import sha256

import pytest

from interfaces.documents.notices import KINDS, notice_pdf
from interfaces.files.names import file_name
from ledger import Book, Refusal
from projections import view
from tests.documents.calls import CALLS
from tests.documents.conftest import NAMES
from tests.documents.papers import notice, text_of, told
from tests.support.books import record

HEAD = "at,command,member,service,amount,ref\n"
LOSS = f"""{HEAD}2025-03-03T10:00,declare-default,D,,,
2025-03-03T15:00,record-loss,D,commodity,66000000,loss
2025-03-03T16:00,realise,,,,"""


def test_a_guarantee_call_has_its_working_clause_due_day_and_reference(default):
    with Book.open(default, read_only=True) as book:
        history = book.history("2025-06-19")
        (call,) = view("obligations", history, member="A", kind="guarantee").rows
        text = text_of(notice_pdf(history, "guarantee", "A"))
    # 35m is left after senior capital, and A's requirement is 30m of 70m. Midsummer Eve delays the day.
    for words in ("EUR 15,000,000.00 24 June 2025, end of day", call.reference, "clause 1.9A.26", history.hash):
        assert words in text
    for figure in ("split EUR 35,000,000.00", "of A EUR 30,000,000.00", "weights EUR 70,000,000.00"):
        assert figure in text


def test_a_paid_call_asks_for_nothing_and_a_late_one_says_so(default):
    assert "YOU PAY" not in notice(default, "guarantee", "A", "2025-06-25")
    assert "OVERDUE SINCE" in notice(default, "guarantee", "E", "2025-06-25")


def test_a_requirement_asks_for_what_is_lacking(fund):
    record(fund, f"{HEAD}2025-02-10T09:00,require,B,commodity,23000000,")
    text = told(fund, "requirement", "B", "2025-02-10")
    (owed,) = view("obligations", fund.history("2025-02-10"), member="B", unsettled=True).rows
    assert "EUR 3,000,000.00 3 March 2025, 10:30" in text  # the first of March is a Saturday
    assert owed.reference in text
    assert "20,000,000.00 23,000,000.00 20,000,000.00 -3,000,000.00" in text


def test_a_realisation_and_its_true_up(fund):
    record(fund, LOSS)  # 40m reaches the fund, of which A holds half
    assert "Fund 1.9A.25(iii) 40,000,000.00 20,000,000.00" in told(fund, "realisation", "A")
    record(fund, f"{HEAD}2025-03-10T15:00,record-loss,D,commodity,56000000,\n2025-03-10T16:00,realise,,,,")
    text = told(fund, "realisation", "A")
    assert "PUT BACK INTO YOUR CONTRIBUTION" in text
    assert "EUR 5,000,000.00 EUR 15,000,000.00 10 March 2025, 16:00 CET" in text
    assert "Amount to split EUR 30,000,000.00" in text
    assert "Amount to split EUR 40,000,000.00" not in text


def test_only_the_defaulter_sees_its_own_contribution(default):
    assert "Defaulter 1.9A.25(i) 6,000,000.00" in notice(default, "realisation", "D")
    for kind in ("realisation", "guarantee"):
        text = notice(default, kind, "A")
        assert "Total 143,000,000.00 55,000,000.00" in text
        assert "149,000,000.00" not in text
        assert " 6,000,000.00" not in text


def test_a_sizing_keeps_stress_losses_to_the_house(fund):
    record(
        fund,
        """at,command,member,service,amount,scenario
        2025-02-10,record-margin,A,commodity,1000000,
        2025-02-10,record-exposure,B,commodity,87654321,crash
        2025-02-11,calculate-requirements,,commodity,,""",
    )
    text = told(fund, "requirement", "A")
    assert "Fund size" in text
    assert "crash" not in text


def test_a_loss_revised_away_says_so(played):
    book = played("nasdaq/revised-to-nothing")
    assert "you no longer bear anything in fund" in notice(book, "realisation", "A")
    assert "takes a share back" in notice(book, "redistribution", "A")


def test_a_realisation_names_the_assets_that_went(played):
    text = notice(played("oslo/cash-for-securities"), "realisation", "E", "2025-03-03")
    assert "BOND 3 March 2025 10,000,000.00 NOK 10,000,000.00" in text


def test_a_calculated_requirement_shows_its_sizing(played):
    with Book.open(played("fund/nasdaq-sizing"), read_only=True) as book:
        (row, *_) = (row for row in view("balances", book.history(), member="A").rows)
        text = told(book, "requirement", "A")
    assert "split by average margin" in text
    assert f"Result for A {row.currency} {row.required:,f}" in text


def test_a_notice_after_a_restatement_says_that_it_replaces_the_first(fund):
    record(fund, LOSS)
    assert "replaces" not in told(fund, "realisation", "A")
    record(fund, f"{HEAD}2025-03-03T15:30,record-loss,D,commodity,46000000,", restate=True)
    text = told(fund, "realisation", "A")
    assert "replaces any earlier one" in text
    assert "Result for A EUR 10,000,000.00" in text


def test_a_replenishment_is_the_requirement_less_what_is_held(fund):
    record(fund, f"{LOSS}\n2025-03-04T09:00,request-replenishment,,commodity,,")
    text = told(fund, "replenishment", "A", "2025-03-04")
    for words in ("EUR 10,000,000.00 6 March 2025", "Requirement EUR 30,000,000.00", "releases EUR 20,000,000.00"):
        assert words in text


def test_a_redistribution_keeps_earlier_shares_that_are_unpaid(default):
    text = notice(default, "redistribution", "B", "2025-10-01")
    assert "Guarantee 10,000,000.00 10,000,000.00 0.00" in text
    assert "Fund 20,000,000.00 10,000,000.00 10,000,000.00" in text
    assert text.count("WE PAY YOU") == 2


def test_a_statement_for_a_period(default, dfl, tmp_path):
    period = ("--since", "2025-06-01", "--as-of", "2025-06-30")
    dfl("notice", "statement", "--book", default, "--member", "A", *period, "--output", tmp_path / "a.pdf")
    text = text_of((tmp_path / "a.pdf").read_bytes())
    assert "1 June 2025 Opening 30,000,000.00 40,000,000.00" in text
    assert "30 June 2025 Closing 30,000,000.00 0.00" in text


def test_the_certificate_has_what_rule_26_asks_for(played):
    text = notice(played("rulebooks/lch"), "certificate", "B")
    for words in (
        "Rule 26 Certificate",
        "applied first 5,000,000.00",
        "excluded transactions 90,000,000.00",
        "under insurance 20,000,000.00",
        "contributions 50,000,000.00",
        "GBP 15,000,000.00 3 March 2025, 16:00 GMT",
    ):
        assert words in text


@pytest.mark.parametrize(
    "kind", [kind for kind in KINDS if kind not in (*CALLS, "release", "advice", "opening", "retraction")]
)
def test_a_notice_shows_no_other_survivor(tmp_path, kind):
    rulebook, service = ("lch", "exchange") if kind == "certificate" else ("nasdaq", "commodity")
    held = {"READER": 3_000_000, "OTHER": 7_654_321, "THIRD": 2_345_679, "GONE": 1_000_000}
    rows = [
        f"2025-02-03,{command},{name},{service},{amount if command != 'admit' else ''},"
        for name, amount in held.items()
        for command in ("admit", "require", "contribute")
    ]
    rows += ["2025-03-03,declare-default,GONE,,,", f"2025-03-03,record-loss,GONE,{service},22000000,"]
    rows += ["2025-03-03,realise,,,,"]
    if rulebook == "nasdaq":
        rows += [f"2025-03-04,{command},,{service},," for command in ("call-guarantee", "request-replenishment")]
        rows += [f"2025-04-01,recover,GONE,{service},9000000,"]
    with Book.create(tmp_path / "book.db", rulebook) as book:
        record(book, HEAD + "\n".join(rows))
        text = told(book, kind, "READER")
        history = book.history()
        theirs = [
            f"{row.amount:,f}"
            for name in ("waterfall", "recoveries", "obligations")
            for row in view(name, history, member="OTHER").rows
            if row.amount not in (0, 30_000)  # everyone is admitted at the minimum
        ]
    assert "READER" in text
    assert not [secret for secret in ("OTHER", "THIRD", "7,654,321", "2,345,679", *theirs) if secret in text]


@pytest.mark.parametrize(
    ("kind", "member", "refusal"),
    [
        ("guarantee", "A", "nothing-to-notify"),
        ("statement", "Z", "nothing-to-notify"),
        ("invoice", "A", "notice-is-unknown"),
    ],
)
def test_refusals(fund, kind, member, refusal):
    with pytest.raises(Refusal, match=refusal):
        notice_pdf(fund.history(), kind, member)


def test_notices_for_all_keep_odd_names_as_text_and_in_files_of_their_own(odd, dfl, tmp_path):
    dfl("notice", "realisation", "--book", odd, "--output", folder := tmp_path / "out")
    index = list(csv.DictReader((folder / "realisation.csv").read_text(encoding="utf-8").splitlines()))
    assert len(index) == len(NAMES) == len(list(folder.glob("*.pdf")))
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    for name, row in zip(sorted(NAMES), index, strict=True):
        pdf = (folder / row["file"]).read_bytes()
        assert sha256(pdf).hexdigest() == row["sha256"]
        assert f"TO {' '.join(name.split())} POSITION" in text_of(pdf)


def test_file_names_differ_even_where_case_does_not_count():
    names = ("ACME", "acme", "Acme", "A CME", "A-CME", "..", "", "X" * 70, "X" * 71)
    assert len({file_name("statement", name).lower() for name in names}) == len(names)
    assert file_name("statement", "ACME") == "statement-ACME.pdf"


def test_a_name_that_no_font_has_is_spelled_in_code_points(fund):
    record(fund, f"{HEAD}2025-02-04,admit,Bank \U00013440\U0010fffd,commodity,,")
    assert "Bank [U+13440][U+10FFFD]" in told(fund, "requirement", "Bank \U00013440\U0010fffd")


def test_with_nothing_to_notify_no_folder_is_made(default, dfl, tmp_path):
    done = dfl("notice", "guarantee", "--book", default, "--since", "2025-07-01", "-o", tmp_path / "out", status=1)
    assert "nothing-to-notify" in done.err
    assert not list(tmp_path.iterdir())
    dfl("notice", "guarantee", "--book", default, "--output", tmp_path / "all.pdf", status=2)
    assert "guarantee" in dfl("notice", "invoice", "--book", default, status=2).err


def test_the_bytes_are_the_same_in_another_process_and_zone(default, tmp_path):
    call = ["notice", "guarantee", "-b", default, "--member", "A", "--as-of", "2025-06-19", "-o", tmp_path / "a.pdf"]
    environment = {**os.environ, "TZ": "America/New_York"}
    subprocess.run([sys.executable, "-m", "interfaces.cli", *call], env=environment, check=True, capture_output=True)
    with Book.open(default, read_only=True) as book:
        assert notice_pdf(book.history("2025-06-19"), "guarantee", "A") == (tmp_path / "a.pdf").read_bytes()
