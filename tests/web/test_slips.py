"""Warnings, repeats and ways on, in the console and the API."""

import ast
import re

import pytest

from interfaces.web.advice import for_the_web
from ledger.commands import Void
from scripts.write_reference import ROOT, template
from tests.support.books import record
from tests.web.conftest import PAYMENT, hidden, refused, submitted, words

RATES = b"date,currency,rate\n2025-03-04,USD,1.0557\n"
INVERTED = {"currency": "SEK", "rate": "0.0909"}


def confirmation(page):
    return re.search(r'name="confirmed" value="(\w+)"', page.text)[1]


@pytest.fixture
def corrected(server):
    for rates in (RATES, RATES.replace(b"1.0557", b"1.0575")):
        assert server.api("operator").post("/imports", content=rates).status_code == 201
    return server


def test_a_form_with_a_warning_is_submitted_only_with_its_box_ticked(server):
    server.waive("set-rate")
    browser = server.browser("operator")
    asked = submitted(browser, "/record/set-rate", **INVERTED)
    assert "looks inverted" in words(asked) and "Nothing was submitted" in words(asked)
    assert server.book.history().entry == 18
    browser.send_form("/record/set-rate", **hidden(asked), **INVERTED, confirmed=confirmation(asked), action="submit")
    assert server.book.history().entry == 19


def test_a_program_is_warned_and_goes_on_and_is_told_a_cure_without_options(server):
    server.waive("set-rate")
    api = server.api("operator")
    api.post("/commands", json={"command": "set-rate", **INVERTED, "at": "2025-03-04"})
    answer = api.post("/commands", json={"command": "set-rate", "currency": "SEK", "rate": 11})
    [warning] = answer.json()["warnings"]
    assert (answer.status_code, warning["name"]) == (201, "rate-looks-inverted")
    assert warning["message"].endswith("with at=2025-03-04T00:00:00+01:00 and restate set")
    assert [(each["before"], each["after"]) for each in answer.json()["changes"]] == [("0.0909", "11")]


def test_an_approver_sees_the_earlier_figure_and_the_warning(defaulted):
    loss = {"command": "record-loss", "member": "D", "service": "commodity", "amount": 660_000_000}
    assert defaulted.api("operator").post("/commands", json=loss).status_code == 202
    page = words(defaulted.browser("approver").get("/proposals/1"))
    assert "loss D commodity EUR 66,000,000.00 660,000,000.00" in page and "1 warning" in page


def test_a_doubtful_point_is_refused_in_a_form_and_read_as_decimal_in_the_api(server):
    fields = {"member": "B", "service": "commodity", "amount": "250.000"}
    assert "write 250000 or 250" in words(server.browser("operator").send_form("/record/contribute", **fields))
    answer = server.api("operator").post("/commands?dry_run=true", json=PAYMENT | fields).json()
    assert (answer["effects"][0]["amount"], answer["warnings"][0]["name"]) == ("250.00", "point-is-decimal")


def test_a_repeat_in_an_upload_is_settled_in_the_form(corrected):
    browser = corrected.browser("operator")
    asked = browser.send_form("/upload", files={"file": ("good.csv", RATES)})
    assert "repeats=anew" in words(asked) and 'name="repeats"' in asked.text
    preview = browser.send_form("/upload", files={"file": ("good.csv", RATES)}, repeats="anew")
    browser.send_form("/upload", **hidden(preview), repeats="anew", action="submit")
    assert str(corrected.book.history().state.rates["USD"].per_euro) == "1.0557"


def test_a_repeat_in_the_api_is_settled_by_a_parameter(corrected):
    api = corrected.api("operator")
    assert refused(api.post("/imports", content=RATES), 409) == "repeat-is-ambiguous"
    assert api.post("/imports?repeats=skip", content=RATES).json()["repeats"][0]["by"] == 20
    assert api.post("/imports?repeats=anew", content=RATES).status_code == 201


def test_a_proposal_keeps_the_choice_that_was_made_for_its_repeats(server):
    paid = "at,command,member,service,amount\n2025-03-04,contribute,B,commodity,5"
    record(server.book, paid)
    server.book.record(Void(target="#19", reason="in error"))
    assert server.api("operator").post("/imports?repeats=anew", content=paid).status_code == 202
    assert server.api("approver").post("/proposals/1/approve").json()["entries"][0]["entry"] == 21


def test_a_member_is_told_nothing_of_other_entries(server):
    request = {"command": "request-release", "service": "commodity", "amount": "250.000", "ref": "r1"}
    api = server.api("member")
    assert api.post("/commands", json=request).json()["warnings"] == []
    server.book.record(Void(target="r1", reason="in error"))
    assert api.post("/commands", json=request).json()["repeats"] == []


def test_refusals_name_fields_and_not_options(defaulted):
    api = defaulted.api("operator")
    late = api.post("/commands", json=PAYMENT | {"at": "2025-03-01"})
    assert refused(late, 409) == "restatement-is-needed" and "set restate" in late.json()["detail"]
    unclear = api.post(
        "/imports", content='at,command,member,service,amount\n2025-03-05,contribute,B,commodity,"1,234"'
    )
    assert refused(unclear, 422) == "number-is-ambiguous" and "--" not in unclear.json()["detail"]


@pytest.mark.parametrize(
    ("advice", "in_fields"),
    [
        ("use dfl return-payment --target 42 --at 2025-03-04", "give return-payment target=42 at=2025-03-04"),
        ("--kind charge --amount=-5.00 --currency EUR", "kind=charge amount=-5.00 currency=EUR"),
    ],
)
def test_a_command_that_a_reconciliation_suggests_is_given_by_its_fields(advice, in_fields):
    assert for_the_web(advice) == in_fields


def test_no_message_that_a_request_can_meet_advises_an_option():
    folders = ("ledger/appending", "ledger/rules", "ledger/slips", "ledger/receipts.py", "interfaces/files/reading")
    files = [file for name in (*folders, "interfaces/files/journal.py") for file in ROOT.glob(f"{name}*")]
    files += [file for name in folders for file in (ROOT / name).rglob("*.py")]
    nodes = [node for file in files if file.is_file() for node in ast.walk(ast.parse(file.read_text("utf-8")))]
    parts = {part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
    texts = [template(node) for node in nodes if isinstance(node, ast.Constant | ast.JoinedStr) and node not in parts]
    advising = [text for text in texts if re.search(r"(?<!-)--[a-z]{2}|`dfl [a-z]", text)]
    assert len(advising) > 15
    assert [said for said in map(for_the_web, advising) if re.search(r"--[a-z]|`dfl ", said)] == []
