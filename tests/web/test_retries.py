"""A request that is sent again."""

import pytest

from tests.web.conftest import PAYMENT, refused, words

KEY = {"Idempotency-Key": '"8e03978e"'}
FILE = "at,command,member,service,amount\n2025-03-05,contribute,B,commodity,1\n2025-03-05,contribute,C,commodity,2"


def test_a_waiting_reference_is_not_given_to_another_amount(server):
    api = server.api("operator")
    api.post("/commands", json=PAYMENT | {"ref": "pay-1"})
    other = api.post("/commands", json=PAYMENT | {"ref": "pay-1", "amount": "2"})
    assert refused(other, 409) == "reference-is-taken" and "proposal 1, which differs in amount" in other.text
    form = server.browser("operator").send_form("/record/contribute", **PAYMENT | {"ref": "pay-1", "member": "C"})
    assert "belongs to proposal 1" in words(form)
    release = {"command": "request-release", "service": "commodity", "amount": "1", "ref": "pay-1"}
    assert "proposal" not in server.api("member").post("/commands", json=release).json()["detail"]
    api.post("/proposals/1/reject")
    assert api.post("/commands", json=PAYMENT | {"ref": "pay-1", "amount": "2"}).status_code == 202


@pytest.mark.parametrize("request_", [{"url": "/commands", "json": PAYMENT}, {"url": "/imports", "content": FILE}])
def test_a_request_with_a_key_is_proposed_and_recorded_once(on_each_store, request_):
    api = on_each_store.api("operator")
    assert [api.post(**request_, headers=KEY).json()["proposal"]["proposal"] for _ in range(2)] == [1, 1]
    last = on_each_store.api("approver").post("/proposals/1/approve").json()["entry"]
    again = api.post(**request_, headers=KEY)
    assert (again.status_code, again.json()["skipped"][-1]["entry"]) == (200, last)


def test_a_key_belongs_to_one_user_and_to_the_request_that_was_taken(server):
    api = server.api("operator")
    assert refused(api.post("/commands", json=PAYMENT | {"member": "Z"}, headers=KEY), 422) == "member-is-unknown"
    assert api.post("/commands", json=PAYMENT, headers=KEY).status_code == 202
    other = api.post("/commands", json=PAYMENT | {"amount": "2"}, headers=KEY)
    assert refused(other, 422) == "idempotency-key-is-taken"
    assert server.api("operator-2").post("/commands", json=PAYMENT, headers=KEY).json()["proposal"]["proposal"] == 2
    server.api("approver").post("/proposals/1/reject", json={"reason": "no"})
    assert refused(api.post("/commands", json=PAYMENT, headers=KEY), 409) == "proposal-is-not-pending"
    assert refused(api.post("/commands", json=PAYMENT, headers={"Idempotency-Key": "a b"}), 422) == "option-is-invalid"
