import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from interfaces.web.approvals.proposals import LEASE
from ledger import Book, StoreFault
from tests.support.books import LOSS, record, sums
from tests.web.conftest import PAYMENT, RATE, Server, refused, submitted, words


def last_entry(server):
    return server.book.log.entry(server.book.log.head().number)


def test_a_command_is_a_proposal_until_another_person_approves_it(on_each_store, clock):
    server = on_each_store
    proposed = server.api("operator").post("/commands", json=PAYMENT)
    assert (proposed.status_code, proposed.headers["location"]) == (202, "/api/v1/proposals/1")
    assert last_entry(server).number == 18
    clock.advance(minutes=5)
    approved = server.api("approver").post("/proposals/1/approve").json()
    assert (approved["recorded"], approved["proposal"]["status"], approved["proposal"]["first_entry"]) == (
        True,
        "approved",
        19,
    )
    entry = last_entry(server)
    assert (entry.actor, entry.approver, entry.at) == ("operator", "approver", clock.now)
    assert str(sums(server.book, "balances", "party", "held")["B"]) == "20001000.10"
    assert refused(server.api("approver-2").post("/proposals/1/approve"), 409) == "proposal-is-not-pending"
    assert refused(server.api("approver").post("/proposals/1/reject", json={"reason": "late"}), 409)


def test_nobody_approves_their_own(server):
    api = server.api("approver")
    assert api.post("/commands", json=PAYMENT).status_code == 202
    assert refused(api.post("/proposals/1/approve"), 403) == "approver-is-the-proposer"
    assert server.api("approver-2").post("/proposals/1/approve").status_code == 200


def test_the_approver_looks_again_when_the_effect_has_changed(server):
    record(server.book, LOSS)
    approver = server.api("approver")
    server.api("operator").post("/commands", json={"command": "realise"})
    seen = approver.get("/proposals/1").json()
    assert not seen["changed"]
    record(server.book, "command,member,service,amount\ncontribute,C,commodity,20000000")
    for body in ({}, {"effect": seen["preview"]["effect"]}):
        assert refused(approver.post("/proposals/1/approve", json=body), 409) == "effect-has-changed"
    again = approver.get("/proposals/1").json()
    assert (again["changed"], again["status"]) == (True, "pending")
    assert approver.post("/proposals/1/approve", json={"effect": again["preview"]["effect"]}).status_code == 200
    assert sums(server.book, "waterfall", "party", layer="fund") == {"A": 16e6, "B": 8e6, "C": 12e6, "E": 4e6}


@pytest.mark.parametrize(
    "row",
    [
        {"command": "request-replenishment", "service": "commodity"},
        {"command": "declare-default", "member": "E"},
        {"command": "amend", "set": "interim.days=45"},
        {"command": "amend", "set": "interim.days=45", "at": "2026-01-01"},
        {"command": "require", "member": "B", "service": "commodity", "amount": "25000000"},
    ],
    ids=lambda row: row["command"],
)
def test_time_and_other_entries_alone_do_not_change_an_effect(server, clock, row):
    record(server.book, LOSS + "2025-03-04T16:00,realise,,,")
    assert server.api("operator").post("/commands", json=row).status_code == 202
    clock.advance(minutes=20)
    record(server.book, "command,currency,rate\nset-rate,SEK,11")
    assert server.api("approver").post("/proposals/1/approve").status_code == 200


def test_a_proposal_that_would_now_be_refused_stays_pending(server):
    server.api("operator").post("/commands", json={"command": "declare-default", "member": "D"})
    record(server.book, LOSS)
    approver = server.api("approver")
    assert approver.get("/proposals/1").json()["refusal"]["name"] == "member-is-in-default"
    assert refused(approver.post("/proposals/1/approve"), 422) == "member-is-in-default"
    assert approver.post("/proposals/1/reject", json={"reason": "done already"}).json()["status"] == "rejected"


def test_rejections_and_withdrawals_are_kept(on_each_store):
    operator = on_each_store.api("operator")
    approver = on_each_store.api("approver")
    for _ in range(3):
        operator.post("/commands", json=PAYMENT)
    assert refused(approver.post("/proposals/1/reject"), 422) == "field-is-invalid"
    assert refused(on_each_store.api("operator-2").post("/proposals/2/reject"), 403) == "role-may-not-do-this"
    approver.post("/proposals/1/reject", json={"reason": "not on the statement"})
    operator.post("/proposals/2/reject")
    auditor = on_each_store.api("auditor")
    first = auditor.get("/proposals?limit=2").json()
    rows = first["rows"] + auditor.get(first["next"].removeprefix("/api/v1")).json()["rows"]
    assert [(row["proposal"], row["status"], row["decider"], row["reason"]) for row in rows] == [
        (3, "pending", "", ""),
        (2, "withdrawn", "operator", ""),
        (1, "rejected", "approver", "not on the statement"),
    ]
    assert [row["proposal"] for row in auditor.get("/proposals?status=pending").json()["rows"]] == [3]
    assert refused(approver.post("/proposals/1/approve"), 409) == "proposal-is-not-pending"
    assert last_entry(on_each_store).number == 18


def test_a_retry_with_its_reference_adds_nothing(server):
    operator = server.api("operator")
    row = {**PAYMENT, "ref": "pay-1"}
    assert [operator.post("/commands", json=row).json()["proposal"]["proposal"] for _ in range(2)] == [1, 1]
    server.api("approver").post("/proposals/1/approve")
    again = operator.post("/commands", json=row)
    assert (again.status_code, again.json()["skipped"][0]["entry"]) == (200, 19)
    assert refused(operator.post("/commands", json={**row, "amount": "2"}), 409) == "reference-is-taken"


def test_which_commands_need_approval_is_a_setting(server, dfl):
    def status(row):
        return server.api("operator").post("/commands", json=row).status_code

    backdated = {**RATE, "at": "2025-01-02"}
    server.waive("set-rate")
    assert [status(RATE), status(PAYMENT), status(backdated)] == [201, 202, 202]
    listed = dfl("approval", "--book", server.book.name, "--require", "set-rate", "--waive", "contribute").out
    assert ["contribute", "not", "needed", "yes"] in [line.split() for line in listed.splitlines()]
    assert [status(RATE), status(PAYMENT), status({**PAYMENT, "at": "2025-03-01"})] == [202, 201, 202]
    dfl("approval", "--book", server.book.name, "--waive", "all")
    assert status(backdated) == 201
    dfl("approval", "--book", server.book.name, "--reset")
    assert [status(RATE), status(PAYMENT)] == [202, 202]
    assert "command-is-unknown" in dfl("approval", "--book", server.book.name, "--waive", "pay", status=1).err


def test_a_restatement_is_shown_and_carries_both_names(server):
    record(server.book, LOSS + "2025-03-04T16:00,realise,,,")
    operator = server.api("operator")
    late = {**PAYMENT, "member": "C", "amount": "20000000", "at": "2025-03-01"}
    assert refused(operator.post("/commands", json=late), 409) == "restatement-is-needed"
    changes = operator.post("/commands?restate=true", json=late).json()["restated"]
    assert {"party": "A", "before": "20000000.00", "after": "16000000.00"}.items() <= changes[0].items()
    server.api("approver").post("/proposals/1/approve")
    assert (last_entry(server).replaces, last_entry(server).approver) == (21, "approver")


def test_servers_that_race_decide_a_proposal_once(on_each_store, location, clock):
    with Book.open(location, clock=clock) as book, ThreadPoolExecutor(4) as pool:
        servers = [on_each_store, Server(book, clock=clock)] * 2
        operators = [server.api("operator") for server in servers]
        approvers = [server.api(f"approver-{n}") for n, server in enumerate(servers)]
        for api in operators:  # FastAPI sets a route up on first use, and warns if threads do so at once
            api.get("/proposals")
        proposed = pool.map(lambda api: api.post("/commands", json=PAYMENT).json()["proposal"]["proposal"], operators)
        assert sorted(proposed) == [1, 2, 3, 4]
        together = threading.Barrier(4)

        def decide(number, api, action):
            together.wait()
            body = {"reason": "no"} if action == "reject" else {}
            return api.post(f"/proposals/{number}/{action}", json=body).status_code

        for number in range(1, 5):
            statuses = pool.map(decide, [number] * 4, approvers, ["approve", "approve", "reject", "approve"])
            assert sorted(statuses) == [200, 409, 409, 409]
    approved = [each for each in on_each_store.site.desk.proposals.latest() if each.status == "approved"]
    assert sorted(each.first_entry for each in approved) == list(range(19, last_entry(on_each_store).number + 1))


@pytest.mark.parametrize("recorded", [False, True])
@pytest.mark.parametrize("action", ["approve", "reject"])
def test_a_server_that_dies_while_approving_neither_loses_nor_doubles_it(server, clock, recorded, action):
    server.api("operator").post("/commands", json=PAYMENT)
    proposals = server.site.desk.proposals
    proposals.claim(proposal := proposals.numbered(1), "approver")
    if recorded:
        server.book.record_all(proposals.submission(proposal).rows, actor="operator", approver="approver")
    other = server.api("approver-2")
    body = {"reason": "no"} if action == "reject" else {}
    assert refused(other.post(f"/proposals/1/{action}", json=body), 409) == "proposal-is-not-pending"
    clock.now += LEASE * 2
    other.post(f"/proposals/1/{action}", json=body)
    in_book = recorded or action == "approve"
    assert last_entry(server).number == 18 + in_book
    assert proposals.numbered(1).status == ("approved" if in_book else "rejected")
    assert proposals.numbered(1).decider == ("approver" if recorded else "approver-2")


def test_a_parameter_that_is_unknown_or_repeated_decides_nothing(server):
    operator = server.api("operator")
    approver = server.api("approver")
    operator.post("/commands", json=PAYMENT)
    answers = [
        approver.post("/proposals/1/approve?dry_run=true"),
        approver.post("/proposals/1/reject?dry_run=true", json={"reason": "no"}),
        operator.post("/commands?dry_run=true&dry_run=false", json=RATE),
        *(operator.get(f"{path}?known_entry=3") for path in ("/export", "/verification", "/proposals/1", "/me")),
    ]
    assert {refused(answer, 422) for answer in answers} == {"option-is-invalid"}
    assert (last_entry(server).number, server.site.desk.proposals.numbered(1).status) == (18, "pending")


def test_a_proposal_that_reached_the_book_is_not_rejected_while_the_store_fails(server, monkeypatch):
    """An approval was committed but its answer lost, so the proposal is pending again."""
    server.api("operator").post("/commands", json=PAYMENT)
    proposals = server.site.desk.proposals
    approver = server.api("approver")
    server.book.record_all(proposals.submission(proposals.numbered(1)).rows, actor="operator", approver="approver")

    def fail(*given, **more):
        raise StoreFault("book-is-locked", "try again")

    with monkeypatch.context() as patch:
        patch.setattr(server.book, "record_all", fail)
        assert refused(approver.get("/proposals/1"), 503) == "book-is-locked"
        assert refused(approver.post("/proposals/1/reject", json={"reason": "no"}), 503) == "book-is-locked"
    assert refused(approver.post("/proposals/1/reject", json={"reason": "no"}), 409) == "proposal-is-not-pending"
    assert proposals.numbered(1).status == "approved"


def test_a_rejection_sees_an_approval_that_landed_just_before_it(server, monkeypatch):
    server.api("operator").post("/commands", json=PAYMENT)
    proposals = server.site.desk.proposals
    claim = server.site.desk.proposals.claim

    def overtaken(proposal, decider):
        server.book.record_all(proposals.submission(proposal).rows, actor="operator", approver="approver-2")
        return claim(proposal, decider)

    monkeypatch.setattr(proposals, "claim", overtaken)
    assert refused(server.api("approver").post("/proposals/1/reject", json={"reason": "no"}), 409)
    assert proposals.numbered(1)[4:6] == ("approved", "approver-2")


def test_an_entry_names_only_the_proposal_that_recorded_it(server):
    head, *rows = [
        "at,command,member,service,amount",
        *(f"2025-03-05T1{n}:00,contribute,B,commodity,{n}" for n in (1, 2, 3)),
    ]
    operator = server.api("operator")
    approver = server.api("approver")
    for some in (rows, rows[::2]):
        operator.post("/imports", content="\n".join([head, *some]))
    assert [approver.post(f"/proposals/{n}/approve").json()["proposal"]["reason"] for n in (1, 2)] == [
        "",
        "found already recorded",
    ]
    assert "approver, as proposal 1" in words(server.browser("auditor").get("/entries/20")).replace(" ,", ",")


def test_the_news_on_a_proposals_page_does_not_outlast_its_status(server):
    operator = server.browser("operator")
    page = submitted(operator, "/record/contribute", member="B", service="commodity", amount="5")
    assert "Nothing is recorded until" in page.text
    assert "Approved and recorded" not in operator.get("/proposals/1?done=approved").text
    server.api("approver").post("/proposals/1/approve")
    assert "Nothing is recorded until" not in operator.get(page.url).text


def test_what_is_not_recorded_has_no_number_or_hash(server):
    operator = server.api("operator")
    for answer in (operator.post(f"/commands?dry_run={dry}", json=PAYMENT).json() for dry in (True, False)):
        assert not {"entry", "hash"} & {*answer, *answer["entries"][0]}
    approved = server.api("approver").post("/proposals/1/approve").json()
    assert (approved["entry"], approved["entries"][0]["entry"], approved["hash"]) == (19, 19, last_entry(server).hash)


def test_the_approver_need_not_count_zeros(server):
    record(server.book, LOSS)
    row = {"command": "record-loss", "member": "D", "service": "commodity", "amount": "7000000.5", "margin": "1000000"}
    summary = server.api("operator").post("/commands", json=row).json()["proposal"]["summary"]
    assert summary == "record-loss D commodity 7,000,000.50 margin=1,000,000"


def test_a_time_that_a_command_gives_stays_the_same_effect_when_the_clock_moves_off_it(server, clock):
    now = clock().isoformat()
    notice = {"command": "record-notice", "member": "A", "kind": "requirement", "sha256": "ab" * 32, "known_entry": 9}
    assert (
        server.api("operator").post("/commands", json={**notice, "position_at": now, "dated": now}).status_code == 202
    )
    clock.advance(minutes=5)
    assert server.api("approver").post("/proposals/1/approve").json()["recorded"]


def test_a_row_that_is_voided_just_after_its_preview_is_not_recorded_anew_by_one_person(server, monkeypatch):
    journal = "at,command,member,service,amount\n2025-03-05T09:00,contribute,B,commodity,1000"
    paid = record(server.book, journal).entries[0]
    preview = server.site.desk.preview

    def overtaken(user, submission):
        receipt = preview(user, submission)
        record(server.book, f"command,target,reason\nvoid,{paid.ref},a slip")
        return receipt

    monkeypatch.setattr(server.site.desk, "preview", overtaken)
    assert refused(server.api("operator").post("/imports?repeats=anew", content=journal), 409) == "effect-has-changed"
    assert server.book.log.head().number == paid.number + 1
