"""The trail of changes to users, roles and policy."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from eventsourcing.persistence import IntegrityError

from interfaces.web.access.roles import Role
from interfaces.web.tables import run
from interfaces.web.trail import Deed, TrailAction
from ledger import Refusal, StoreFault
from tests.web.conftest import PASSWORD, Server, sign_in, words


def approvers(server, day):
    return server.api("auditor").get("/approvers", params={"on": day}).json()


def test_each_change_at_the_command_line_says_who_made_it(live, dfl):
    def do(*arguments):
        return dfl(*arguments, "--book", live.book.name, "--actor", "admin-1").out

    do("user", "add", "anna", "--role", "operator")
    token = do("user", "token", "anna", "--scope", "read").strip()
    do("user", "change", "anna", "--role", "approver")
    do("user", "email", "anna", "anna@house.example")
    do("approval", "--waive", "contribute")
    do("approval", "--reset")
    do("user", "disable", "anna")
    do("user", "enable", "anna")
    printed = dfl("trail", "--book", live.book.name, "--json").out
    rows = json.loads(printed)["rows"][1:]
    assert {row["actor"] for row in rows} == {"admin-1"} and token not in printed
    assert [(row["action"], row["subject"], row["value"]) for row in rows] == [
        ("user-added", "anna", "operator"),
        ("link-issued", "anna", ""),
        ("token-issued", "anna", "read"),
        ("role-changed", "anna", "approver"),
        ("email-set", "anna", "anna@house.example"),
        ("policy-changed", "contribute", "not needed"),
        ("policy-changed", "contribute", "default"),
        ("user-disabled", "anna", ""),
        ("token-revoked", "anna", ""),
        ("user-enabled", "anna", ""),
    ]
    assert "admin-1" in dfl("approvers", "--book", live.book.name).out
    assert "time-is-unreadable" in dfl("approvers", "--book", live.book.name, "--on", "12th", status=2).err


def test_who_could_approve_on_a_day(server, clock):
    """The house is in Stockholm, where 23:30 UTC is on the next day."""
    users = server.site.users
    anna = users.add("anna", Role.approver, by="admin-1")
    bo = users.add("bo", Role.operator)
    clock.advance(days=1, hours=15, minutes=30)
    users.set_role(bo, Role.approver, by="admin-2")
    clock.advance(days=1)
    users.set_disabled(anna, True)
    clock.advance(days=2)
    users.set_role(bo, Role.auditor)
    users.set_disabled(anna, False)
    found = {day: [row["user"] for row in approvers(server, f"2025-03-{day:02}")["rows"]] for day in range(5, 13)}
    both = ["anna", "bo"]
    assert found == {5: [], 6: ["anna"], 7: ["anna"], 8: both, 9: both, 10: ["bo"], 11: both, 12: ["anna"]}
    page = words(server.browser("regulator").get("/trail?on=2025-03-10"))
    assert "bo 2025-03-08 00:30 admin-2 2025-03-11 00:30" in page
    assert [len(approvers(server, day)["notes"]) for day in ("2025-03-05", "2025-03-07")] == [1, 0]


def test_failed_sign_ins_are_kept_but_not_what_was_typed_or_what_was_over_the_limit(server):
    server.site.users.add("operator-1", Role.operator, password=PASSWORD)
    sign_in(server, name=PASSWORD)
    for _ in range(7):
        sign_in(server, "OPERATOR-1", "a guess", client=("192.0.2.1", 1))
    lines = server.site.trail.lines([TrailAction.sign_in_failed])
    assert [(line.subject, line.address) for line in lines] == [("", "testclient")] + [("operator-1", "192.0.2.1")] * 5
    assert "more are refused" in lines[-1].detail and PASSWORD not in str(lines)
    auditor = server.browser("auditor")
    assert "user-added" not in auditor.get("/trail?kind=failed sign-ins").text
    assert auditor.get("/trail?name=operator-1&download=trail.csv").text.count("password-is-wrong") == 5


def test_the_database_lets_lines_only_be_added_and_a_failed_change_adds_none(on_each_store):
    trail = on_each_store.site.trail
    database = on_each_store.book.log.database
    on_each_store.user("operator")
    for sql in ("UPDATE dfl_trail SET actor = 'x'", "DELETE FROM dfl_trail"):
        with pytest.raises((StoreFault, IntegrityError), match="append-only"):
            run(database, sql)
    with pytest.raises(Refusal, match="user-already-exists"):
        on_each_store.site.users.add("operator", Role.approver)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: trail.record("test", [Deed(TrailAction.password_set, f"user-{n}")]), range(12)))
    assert (trail.head().line, trail.first_break()) == (14, None)


def test_a_line_that_was_altered_is_found(server, dfl):
    server.user("approver")
    database = server.book.log.database
    run(database, "DROP TRIGGER dfl_trail_no_update")
    run(database, "UPDATE dfl_trail SET actor = 'another' WHERE number = 2")
    assert "trail-is-altered: Line 2" in dfl("trail", "--book", server.book.name, status=1).err
    assert "has been altered" in approvers(server, "2025-03-06")["notes"][-1]


def test_a_change_by_hand_is_noted_when_a_server_next_starts(server, clock):
    server.user("operator")
    run(server.book.log.database, "UPDATE dfl_users SET role = 'approver'")
    run(server.book.log.database, "INSERT INTO dfl_approval VALUES ('realise', 0)")
    clock.advance(days=2)
    for _ in range(2):
        Server(server.book, clock=clock)
    assert [line[3:6] for line in server.site.trail.lines(after=2)] == [
        ("user-found", "operator", "approver"),
        ("policy-found", "realise", "not needed"),
    ]
    doubt = "operator was changed outside the trail, at some time before 2025-03-08 09:00."
    assert approvers(server, "2025-03-07") == {"day": "2025-03-07", "rows": [], "notes": [doubt]}


def test_the_trail_can_be_followed(server):
    api = server.api("auditor")
    first = api.get("/trail?limit=2").json()
    second = api.get(first["next"].removeprefix("/api/v1")).json()
    assert [row["line"] for row in first["rows"] + second["rows"]] == [1, 2, 3] and second["last"] == 3
