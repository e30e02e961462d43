"""What an approver is shown of a proposal."""

import pytest

from projections import view
from tests.support.books import record
from tests.web.conftest import DEFAULT, PAYMENT, hidden, refused, submitted, words

IBAN = "DE89370400440532013000"
OTHER_IBAN = "NL91ABNA0417164300"


def reviewed(server, row):
    number = server.api("operator").post("/commands", json=row).json()["proposal"]["proposal"]
    return server.api("approver").get(f"/proposals/{number}").json()


def given(review, key="inputs"):
    return [(line["what"], line["given_by"], line["approved_by"]) for line in review[key]]


def test_a_realisation_shows_its_loss_and_its_rate_with_who_gave_them_and_the_sums_before_and_after(server):
    """SEK 110m at 11 is EUR 10m. Of the 56m left, D's 6m and 20m of junior capital leave 30m for the others' 80m."""
    record(server.book, "at,command,currency,rate\n2025-03-03T09:00,set-rate,SEK,10", actor="earlier")
    record(server.book, "at,command,currency,rate\n2025-03-04T09:00,set-rate,SEK,11", actor="feed")
    figures = """at,command,member,service,amount,currency
        2025-03-04T10:00,declare-default,D,,,
        2025-03-04T15:00,record-loss,D,commodity,66000000,
        2025-03-04T15:00,record-collateral,D,,110000000,SEK"""
    record(server.book, figures, actor="olga", approver="anton")
    review = reviewed(server, {"command": "realise"})
    assert given(review) == [
        ("Set the rate of SEK to 11 per euro", "feed", "nobody"),
        ("Put the realised margin of D at SEK 110,000,000", "olga", "anton"),
        ("Put the loss on D in commodity at EUR 66,000,000", "olga", "anton"),
    ]
    page = words(server.browser("approver").get("/proposals/1"))
    assert "contributions held commodity 5 EUR 86,000,000.00 50,000,000.00 -36,000,000.00" in page
    assert "Share out the losses down the waterfall" in page and "bears, in" not in page
    assert "Set the rate of SEK to 10 per euro earlier nobody" in page.partition("What else was recorded")[2]


def test_a_count_of_votes_shows_who_entered_them(server):
    names = [f"M{number}" for number in range(7)]
    record(server.book, "\n".join(["at,command,member,service", *(f"2025-02-04,admit,{n},commodity" for n in names)]))
    record(server.book, DEFAULT.replace("66000000", "500000000").replace("request-replenishment", "call-guarantee"))
    record(server.book, "command,member,service\nopen-vote,D,commodity")
    votes = [f"vote,{name},commodity,{'against' if name == 'M0' else 'for'}" for name in (*names, "B")]
    record(server.book, "\n".join(["command,member,service,choice", *votes]), actor="olga")
    server.api("member").post("/commands", json={"command": "vote", "service": "commodity", "choice": "for"})
    assert given(reviewed(server, {"command": "close-vote", "member": "D", "service": "commodity"})) == [
        ("Record that A votes for the cash call in commodity", "member", "nobody"),
        ("8 votes: 7 for, 1 against", "olga", "nobody"),
    ]


def test_a_call_shows_the_closing_day_that_moves_its_deadline_and_no_entry_that_was_voided(server):
    record(server.book, DEFAULT.rpartition("2025-03-05")[0])
    days = "command,day,ref\nadd-closing-day,2025-03-07,a\nadd-closing-day,2025-03-10,b\nadd-closing-day,2025-09-01,c"
    record(server.book, days, actor="olga")
    record(server.book, "command,target,reason\nvoid,b,a slip")
    review = reviewed(server, {"command": "request-replenishment", "service": "commodity"})
    assert [line for line in given(review) if "Close" in line[0]] == [
        ("Close the house on 2025-03-07", "olga", "nobody")
    ]


def test_a_step_shows_the_request_or_notice_that_it_answers(server):
    member = server.api("member")
    member.post("/commands", json={"command": "request-release", "service": "commodity", "amount": 5, "ref": "r1"})
    member.post("/commands", json={"command": "notify-exit"})
    for row, entry in (
        ({"command": "reject-release", "target": "r1"}, 19),
        ({"command": "reject-exit", "member": "A"}, 20),
        ({"command": "void", "target": "#20", "reason": "a slip"}, 20),
    ):
        assert [(line["entry"], line["given_by"]) for line in reviewed(server, row)["inputs"]] == [(entry, "member")]


def test_an_amendment_and_a_new_bank_account_show_what_they_replace(server):
    record(server.book, f"command,member,currency,iban,bic\nset-bank-account,B,EUR,{IBAN},COBADEFF")
    account = {"command": "set-bank-account", "member": "B", "currency": "EUR", "iban": OTHER_IBAN, "bic": "ABNANL2A"}
    reviewed(server, account)
    reviewed(server, {"command": "amend", "set": "interim.days=45"})
    first, second = (words(server.browser("approver").get(f"/proposals/{number}")) for number in (1, 2))
    assert f"Set the EUR bank account of B to {OTHER_IBAN}" in first and IBAN in first
    assert "interim.days 30 45" in second and "No money is moved" not in second


def test_the_proposers_note_reaches_the_approver_as_text(server):
    note = "See <b>line 4</b> of the statement"
    browser = server.browser("operator")
    page = submitted(browser, "/record/contribute", **PAYMENT, proposer_note=note)
    assert f"operator writes: {note}" in words(page) and "<b>" not in page.text
    assert server.api("approver").get("/proposals/1").json()["note"] == note
    assert refused(server.api("operator").post("/commands?note=a%00b", json=PAYMENT), 422) == "field-is-invalid"


def test_a_preview_has_an_address_that_only_its_author_can_open(server):
    preview = server.browser("operator").send_form("/record/contribute", **PAYMENT)
    assert "1000" not in str(preview.url) and hidden(server.browser("operator").get(preview.url))["effect"]
    assert server.browser("operator-2").get(preview.url).status_code == 404


@pytest.mark.parametrize("sign", ["reference", "amount"])
def test_a_guarantee_that_is_entered_as_a_contribution_is_warned_of(server, sign):
    record(server.book, DEFAULT.replace("66000000", "150000000") + "2025-03-05T09:30,call-guarantee,,commodity,")
    [owed] = view("obligations", server.book.history(), member="B", kind="guarantee").rows
    row = PAYMENT | ({"ref": owed.reference} if sign == "reference" else {"amount": str(owed.amount)})
    page = words(server.browser("operator").send_form("/record/contribute", **row))
    assert "which would stay open. This would pay the replenishment of B" in page and "I have read the warning" in page
    assert [each["name"] for each in reviewed(server, row)["preview"]["warnings"]] == ["payment-is-for-another-debt"]
    server.api("operator").post("/proposals/1/reject")
    assert reviewed(server, row | {"command": "pay-guarantee"})["preview"]["warnings"] == []
