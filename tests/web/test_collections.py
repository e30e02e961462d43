"""Collections in the console and the API: payments, statements, payment files and notices."""

import io
import zipfile
from hashlib import sha256

import pytest

from ledger import Book
from projections import view
from tests.reading.workbooks import zipped
from tests.support.books import record, sums
from tests.support.mail import Postbox
from tests.web.conftest import Server, hidden, links, refused, submitted, words
from tests.web.treasury import PAPERS, a_statement, approve, describe_all, mailing, references

PAYMENTS = "/record/steps/payments"
STATEMENT = "/upload/statement"
# Each survivor lost half of what it held. A held 10m beyond its requirement, and so is called for 10m.
CALLED = {"A": 10_000_000, "B": 10_000_000, "C": 5_000_000, "E": 5_000_000}


@pytest.fixture
def house(defaulted):
    describe_all(defaulted.book, "2025-02-03T10:00")
    return defaulted


def unpaid(server):
    rows = view("payers", server.book.history(), unpaid=True).rows
    return {row.party: row.outstanding for row in rows if row.kind == "replenishment"}


def test_ticked_payments_go_as_one_proposal_and_the_unpaid_stay_first(defaulted):
    operator = defaulted.browser("operator")
    owed = references(defaulted)
    preview = operator.send_form(PAYMENTS, pay=[owed["A"], owed["C"]])
    page = operator.send_form(PAYMENTS, **hidden(preview), action="submit")
    assert "Record that A has paid EUR 10,000,000 into commodity; record that C has paid" in words(page)
    approve(defaulted)
    page = operator.get("/collections?defaulter=D")
    assert "Replenishment in commodity: 2 of 4 have paid default of D · EUR 15,000,000.00 left of" in words(page)
    assert sorted(owed, key=lambda party: page.text.index(f'code">{owed[party]}')) == ["B", "E", "A", "C"]
    assert "it may have been paid in the meantime" in words(operator.send_form(PAYMENTS, pay=owed["A"]))
    assert "Choose at least one payment" in words(operator.send_form(PAYMENTS))


def test_a_row_leads_to_its_payment_filled_in_and_once_overdue_to_a_write_off(defaulted, clock):
    clock.advance(days=5)
    operator = defaulted.browser("operator")
    found = links(operator.get("/collections"))
    paying = "/record/contribute?member=C&service=commodity&amount=5000000.00&currency=EUR&target="
    assert paying + references(defaulted)["C"] in found
    assert "/record/write-off?member=C&service=commodity&kind=replenishment&amount=5000000.00" in found
    assert "Record the ticked" not in defaulted.browser("auditor").get("/collections").text


def test_several_payments_through_the_api_count_once(defaulted):
    api = defaulted.api("operator")
    body = {"references": " ".join(references(defaulted).values())}
    answers = [api.post("/payments", json=body, headers={"Idempotency-Key": "k"}) for _ in range(2)]
    assert [answer.json()["proposal"]["proposal"] for answer in answers] == [1, 1]
    approve(defaulted)
    [row] = [row for row in api.get("/views/collections").json()["rows"] if row["kind"] == "replenishment"]
    assert (row["paid"], row["parties"], row["status"], row["amount"]) == (4, 4, "settled", "30000000.00")
    assert refused(api.post("/payments", json={"references": 7}), 422) == "field-is-invalid"


def test_a_statement_is_settled_line_by_line_and_proposed_at_once(house, clock):
    clock.advance(hours=9)
    operator = house.browser("operator")
    content = a_statement(house)
    page = operator.send_form(STATEMENT, files={"file": ("../day.xml", content)})
    assert "Matched, to record 1 0 recorded already Left for you to settle 2" in words(page)
    assert "<b>Elva" not in page.text
    wrong = operator.send_form(STATEMENT, **hidden(page), **{"line-3": references(house)["E"]})
    assert "line-cannot-be-assigned" in wrong.text
    choices = {"line-2": references(house)["E"], "line-3": "charge"}
    submitted(operator, STATEMENT, upload=hidden(page)["upload"], **choices)
    approve(house)
    assert unpaid(house) == {"B": 10_000_000, "C": 5_000_000, "E": 1_000_000}
    assert sha256(content).hexdigest() in house.api("auditor").get("/views/evidence").text
    again = operator.send_form(STATEMENT, files={"file": ("day.zip", zipped({"day.xml": content}))})
    assert "Matched, to record 0 3 recorded already Left for you to settle 0" in words(again)
    assert "There is nothing to record" in words(again)


def test_a_voided_line_is_recorded_anew_only_by_choice(house, clock):
    clock.advance(hours=9)
    operator = house.browser("operator")
    content = a_statement(house)
    house.api("operator").post("/statements", content=content)
    approve(house)
    record(house.book, f"command,target,reason\nvoid,#{house.book.log.head().number},mistaken")
    page = operator.send_form(STATEMENT, files={"file": ("day.xml", content)})
    assert "A line whose entry has been voided is" in page.text
    assert "--" not in words(page)
    submitted(operator, STATEMENT, upload=hidden(page)["upload"], repeats="anew")
    approve(house)
    assert "A" not in unpaid(house)


@pytest.mark.parametrize(
    ("spoil", "name"),
    [
        (lambda server: a_statement(server, short_by=1), "statement-does-not-tie"),
        (lambda server: a_statement(server).replace(b"SE4550", b"SE4551"), "file-is-for-another-book"),
        (lambda server: b"day,amount\n", "format-is-not-supported"),
    ],
)
def test_nothing_is_proposed_from_a_bad_statement(house, spoil, name):
    page = house.browser("operator").send_form(STATEMENT, files={"file": ("day.xml", spoil(house))})
    assert name in page.text
    assert ">Propose<" not in page.text
    assert refused(house.api("operator").post("/statements", content=spoil(house)), 422) == name


def test_a_statement_through_the_api(house, clock):
    clock.advance(hours=9)
    content = a_statement(house)
    report = house.api("auditor").post("/reconciliations", content=content).json()
    assert [row["party"] for row in report["matched"]] == ["A"]
    assert [row["line"] for row in report["unmatched_bank"]] == ["2", "3"]
    answer = house.api("operator").post("/statements", params={"assign": "2=suspense;3=charge"}, content=content)
    assert answer.status_code == 202
    approve(house)
    assert sums(house.book, "suspense", "currency") == {"EUR": 4_000_000}


def test_notices_and_the_file_go_as_one_proposal_and_are_had_only_after_it(house):
    operator = house.browser("operator")
    preview = operator.send_form(PAPERS, kinds="replenishment", bank_files="collections")
    consent = {"confirmed": preview.text.split('name="confirmed" value="')[1].partition('"')[0]}
    operator.send_form(PAPERS, **hidden(preview), **consent, action="submit")
    assert not [link for link in links(operator.get("/collections")) if link.startswith("/payment-files")]
    approve(house)
    [address] = [link for link in links(operator.get("/collections")) if link.startswith("/payment-files")]
    file = operator.get(address)
    assert file.text.count("<DrctDbtTxInf>") == len(CALLED)
    assert house.api("operator").get(address).content == file.content
    rows = view("payers", house.book.history(), member="B").rows
    assert [(row.instruction, row.notice) for row in rows] == [("instructed", "issued")]
    record(house.book, f"command,target,reason\ncancel-instruction,{address.rpartition('/')[2]},recalled")
    assert "DO-NOT-SEND" in operator.get(address).headers["content-disposition"]


def test_notices_through_the_api_are_issued_once_and_their_copies_have_the_recorded_hashes(house):
    api = house.api("operator")
    assert api.post("/issued-notices?kinds=replenishment").status_code == 202
    approve(house)
    assert refused(api.post("/issued-notices?kinds=replenishment"), 404) == "nothing-to-notify"
    copies = zipfile.ZipFile(io.BytesIO(api.get("/issued-notices?unsent=true").content))
    for row in api.get("/views/issued-notices").json()["rows"]:
        assert sha256(copies.read(f"{row['notice']}.pdf")).hexdigest() == row["sha256"]
    assert len(copies.namelist()) == len(CALLED) + 1
    assert refused(api.post("/issued-notices/send"), 422) == "mail-is-not-set-up"
    retried = [api.post("/issued-notices/deliveries?to=post", headers={"Idempotency-Key": "k"}) for _ in range(2)]
    assert len({answer.headers["location"] for answer in retried}) == 1
    api.post(retried[0].headers["location"].removeprefix("/api/v1") + "/reject")
    submitted(house.browser("operator"), "/record/steps/deliveries", to="courier")
    approve(house)
    assert "Replenishment 4 of 4 sent" in words(house.browser("auditor").get("/issued-notices"))
    assert refused(api.post("/issued-notices/deliveries?to=courier"), 404) == "nothing-to-notify"


def test_sending_names_each_trouble_and_goes_on_with_what_is_left(house, clock, tmp_path):
    house.api("operator").post("/issued-notices?kinds=replenishment")
    approve(house)
    with Postbox(tmp_path) as postbox:
        operator = Server(house.book, clock=clock, alerts=mailing(postbox)).browser("operator")
        postbox.full.add("b@member.example")
        page = words(operator.send_form("/issued-notices/send"))
        assert "notice-replenishment-B-1: the server did not take it" in page
        assert "3 of 4 sent" in page
        postbox.full.clear()
        assert "The notices have been sent" in operator.send_form("/issued-notices/send").text
    assert sorted(postbox.recipients) == [f"{name.lower()}@member.example" for name in CALLED]


def test_a_house_that_is_not_described_is_shown_the_way(defaulted):
    found = links(defaulted.browser("operator").send_form(PAPERS, kinds="replenishment"))
    assert {"/record/describe?member=HOUSE", "/record/set-bank-account?member=HOUSE"} <= set(found)


def test_an_approver_is_led_to_proposed_payments_while_an_operator_records_others(house):
    house.api("operator").post("/issued-notices?kinds=realisation;replenishment")
    approve(house)
    house.api("operator").post("/payments", json={"references": references(house)["A"]})
    assert 'primary">Review proposal 2' in house.browser("approver").get("/").text
    assert "Next: Write the collection file" in words(house.browser("operator").get("/"))


def test_a_drill_sends_no_mail_and_gives_no_file_that_a_bank_would_take(house, dfl, tmp_path):
    house.api("operator").post("/issued-notices?kinds=replenishment")
    approve(house)
    record(house.book, "command,kind,ref\ninstruct-payments,collections,march")
    dfl("drill", "--book", tmp_path / "book.db", "--into", tmp_path / "drill.db")
    with Book.open(tmp_path / "drill.db") as book, Postbox(tmp_path) as postbox:
        api = Server(book, alerts=mailing(postbox)).api("operator")
        assert refused(api.post("/issued-notices/send"), 422) == "drill-sends-no-mail"
        file = api.get("/payment-files/march")
    assert "DRILL" in file.headers["content-disposition"]
    assert "urn:iso:std" not in file.text
    assert postbox.messages == []
