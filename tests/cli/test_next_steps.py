import json

import pytest

from ledger import Refusal
from tests.support.books import record

REALISED = """
at,command,member,service,amount
2025-03-03T10:00,declare-default,D,,
2025-03-04T15:00,record-loss,D,commodity,160000000
2025-03-04T16:00,realise,,,
"""
DECLARE = ("declare-default", "--member", "D", "--at", "2025-03-03T10:00")
IN_COMMODITY = ("--service", "commodity", "--at", "2025-03-04T17:00")


@pytest.fixture
def book(fund, monkeypatch):
    monkeypatch.setenv("DFL_BOOK", fund.name)
    return fund


def commands_named(done):
    return [line.strip() for line in done.out.splitlines() if line.startswith("    dfl ")]


def test_each_step_of_a_default_names_the_next(dfl, book):
    declared = dfl(*DECLARE)
    assert declared.out.index("Recorded as entry") < declared.out.index("Next in the default of D:")
    assert commands_named(declared)[0] == "dfl record-loss --member D --service commodity --amount AMOUNT"
    assert commands_named(dfl("record-loss", "--member", "D", "--amount", 160_000_000, *IN_COMMODITY)) == [
        "dfl realise"
    ]
    realised = dfl("realise", "--at", "2025-03-04T17:00")
    assert commands_named(realised)[0] == "dfl call-guarantee --service commodity"
    # 160m less 6m of its own, 20m of junior capital, 80m of the fund and 8m of senior capital.
    assert "Call the guarantees in commodity: EUR 46,000,000.00" in realised.out
    assert commands_named(dfl("call-guarantee", *IN_COMMODITY)) == ["dfl request-replenishment --service commodity"]


def test_a_lost_vote_is_named_with_the_loss_that_stays_uncovered(dfl, book):
    record(book, REALISED.replace("160000000", "200000000"))
    dfl("call-guarantee", *IN_COMMODITY)
    dfl("open-vote", "--member", "D", *IN_COMMODITY)
    closed = " ".join(dfl("close-vote", "--member", "D", *IN_COMMODITY).out.split())
    assert "vote on a cash call D open lost" in closed
    # 200m less 114m of prefunded money, and guarantees of 70m, which is the survivors' requirements.
    assert "EUR 16,000,000.00 of the loss in commodity is uncovered" in closed


def test_a_contribution_is_a_step_only_if_it_pays_a_call(dfl, book):
    record(book, REALISED)
    payment = ("contribute", "--member", "A", *IN_COMMODITY, "--amount")
    assert "Next" not in dfl(*payment, 5).out
    dfl("request-replenishment", *IN_COMMODITY)
    assert "Next in the default of D:" in dfl(*payment, 6).out


def test_an_imported_journal_that_ends_with_a_step_names_the_next(dfl, book, tmp_path):
    (tmp_path / "default.csv").write_text(REALISED.lstrip(), encoding="utf-8")
    assert "dfl call-guarantee --service commodity" in commands_named(dfl("import", tmp_path / "default.csv"))


def test_a_backdated_step_names_what_is_next_today(dfl, book):
    record(book, REALISED)
    late = dfl(
        "record-collateral",
        "--member",
        "D",
        "--amount",
        0,
        "--currency",
        "EUR",
        "--at",
        "2025-03-03T11:00",
        "--restate",
    )
    assert commands_named(late)[0] == "dfl call-guarantee --service commodity"


def test_a_write_off_and_a_closed_estate_name_the_advice_and_whom_it_is_for(dfl, book):
    record(book, REALISED)
    dfl("call-guarantee", *IN_COMMODITY)
    unpaid = ("--member", "B", "--service", "commodity", "--kind", "guarantee", "--amount", 5, "--reason", "unpaid")
    written_off = dfl("write-off", *unpaid, "--at", "2025-04-10")
    assert "Tell B of this:\n    dfl issue-notices advice\n" in written_off.out
    assert "advice" not in dfl("pay-guarantee", "--member", "A", "--service", "commodity", "--amount", 5).out
    closed = dfl("close-estate", "--member", "D", "--reason", "final dividend")
    assert "Tell the 4 members concerned of this:" in closed.out


def test_a_dry_run_and_json_name_no_step(dfl, book):
    assert "Next" not in dfl(*DECLARE, "--dry-run").out
    assert "Next" not in json.dumps(json.loads(dfl(*DECLARE, "--format", "json").out))


def test_an_ordinary_command_does_not_consult_the_checklist(dfl, book, monkeypatch):
    record(book, REALISED)
    monkeypatch.setattr("interfaces.cli.next_steps.print_what_is_next", lambda *_: pytest.fail("it was consulted"))
    assert "Recorded as entry" in dfl("set-rate", "--currency", "SEK", "--rate", 11).out


def test_a_step_stays_recorded_if_the_next_cannot_be_worked_out(dfl, book, monkeypatch):
    def refuse(*_):
        raise Refusal("rate-is-missing", "there is no rate of SEK")

    monkeypatch.setattr("interfaces.cli.next_steps.checklists", refuse)
    shown = dfl(*DECLARE).out
    assert "Recorded as entry" in shown
    assert "The next step cannot be given: there is no rate of SEK" in shown
