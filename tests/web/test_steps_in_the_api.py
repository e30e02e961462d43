"""Steps that belong together, as one proposal through the API."""

import pytest

from tests.support.books import sums
from tests.web.conftest import links, words
from tests.web.treasury import approve, describe_all, iban

DECLARED = {"command": "declare-default", "member": "D"}
# D's own 6m, the house's 28m and the survivors' 80m leave 10m for the guarantees.
LOSS = {"command": "record-loss", "member": "D", "service": "commodity", "amount": "124000000"}


def steps(response):
    return [entry["command"] for entry in response.json()["entries"]]


def test_the_declaration_and_all_that_follows_are_one_proposal(server):
    api = server.api("operator")
    assert steps(api.post("/waterfall?dry_run=true", json=[DECLARED])) == ["declare-default"]
    without = api.post("/waterfall?dry_run=true&guarantees=false&replenishment=false", json=[DECLARED, LOSS])
    assert steps(without) == ["declare-default", "record-loss", "realise"]
    proposed = api.post("/waterfall", json=[DECLARED, LOSS])
    assert proposed.status_code == 202
    assert steps(proposed) == [*steps(without), "call-guarantee", "request-replenishment"]
    approve(server)
    assert sums(server.book, "obligations", "kind", kind="guarantee") == {"guarantee": 10_000_000}
    assert "none of the chosen steps is due" in api.post("/waterfall").text


@pytest.mark.parametrize(
    ("body", "name"),
    [
        (DECLARED, "request-is-unreadable"),
        (["realise"], "request-is-unreadable"),
        ([{"command": "void", "target": "#2", "reason": "wrong"}], "field-is-invalid"),
        ([DECLARED | {"at": "2025-03-03T10:00"}], "field-is-invalid"),
    ],
)
def test_only_a_defaults_figures_of_today_are_taken(server, body, name):
    assert server.api("operator").post("/waterfall", json=body).json()["name"] == name
    assert server.site.desk.proposals.latest() == []


def test_notices_and_the_file_are_one_proposal_whose_approver_sees_a_notice_and_the_accounts(defaulted):
    describe_all(defaulted.book, "2025-02-03T10:00")
    proposed = defaulted.api("operator").post("/issued-notices?kinds=replenishment&bank_files=collections")
    assert steps(proposed) == ["record-notice"] * 4 + ["instruct-payments"]
    approver = defaulted.browser("approver")
    page = approver.get("/proposals/1")
    assert "Replenishment 4 · Read E's replenishment notice" in words(page)
    assert f"A A Energi AB {iban(1)} EUR 10,000,000.00" in words(page)
    [notice] = [link for link in links(page) if link.startswith("/notices/")]
    assert approver.get(notice).content.startswith(b"%PDF")
