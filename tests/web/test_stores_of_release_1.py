"""Users, tokens, sessions, proposals and policy, as release 1 itself stored them on each kind of database."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from interfaces.web.access.roles import Role
from interfaces.web.approvals import policy
from interfaces.web.rights import open_trail
from interfaces.web.tables import run
from ledger import Book, StoreFault
from tests.frozen.consoles import thawed
from tests.web.conftest import RATE, Server, refused, sign_in, words

# From the manual of release 1.
SERVER_ROLE = """CREATE ROLE old_server LOGIN PASSWORD 'pass';
    GRANT SELECT, INSERT ON dfl_entries, dfl_index TO old_server;
    GRANT SELECT, INSERT, UPDATE, DELETE ON dfl_snapshots, dfl_credentials, dfl_attempts, dfl_uploads TO old_server;
    GRANT SELECT, INSERT, UPDATE ON dfl_proposals TO old_server;
    GRANT SELECT, UPDATE (password) ON dfl_users TO old_server;
    GRANT SELECT ON dfl_approval TO old_server"""


@pytest.fixture
def old(tmp_path, clock):
    secrets = thawed(location := str(tmp_path / "old.db"))
    with Book.open(location, clock=clock) as book:
        yield Server(book, clock=clock), secrets["tokens"]


def test_all_of_it_still_works_after_servers_race_to_migrate_it(location, clock):
    secrets = thawed(location)
    clock.advance(minutes=5)
    with Book.open(location, clock=clock) as book, ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: open_trail(book, clock), range(3)))
        server = Server(book, clock=clock)
        olga, anton, audrey, mia = (server.api(token=token) for token in secrets["tokens"].values())
        assert sign_in(server, "olga", secrets["password"])[1].status_code == 303
        browser = server.browser(cookies={"dfl": secrets["session"]})
        assert "Approve and record" in words(browser.get("/proposals/3"))
        assert [row["party"] for row in mia.get("/views/balances").json()["rows"]] == ["A"]
        again = {"command": "contribute", "member": "A", "service": "commodity", "amount": "300", "ref": "pay-300"}
        assert olga.post("/commands", json=again).json()["proposal"]["proposal"] == 3
        assert anton.post("/proposals/3/approve").json()["entries"][0]["entry"] == 5
        rows = audrey.get("/proposals").json()["rows"]
        assert [row["status"] for row in rows] == ["approved", "rejected", "approved"]
        assert [row["user"] for row in audrey.get("/approvers?on=2025-03-07").json()["rows"]] == ["anton"]
        assert "is not known" in audrey.get("/approvers?on=2025-03-05").json()["notes"][0]
        assert [line.action for line in server.site.trail.lines()].count("user-found") == 5


def test_an_old_token_keeps_the_role_that_it_had(old):
    server, tokens = old
    server.site.users.set_role(server.site.users.named("audrey"), Role.approver)
    run(server.book.log.database, "UPDATE dfl_users SET role = 'approver' WHERE name = 'olga'")  # as release 1 would
    for name in ("audrey", "olga"):
        assert refused(server.api(token=tokens[name]).post("/proposals/3/approve"), 403) == "token-lacks-scope"


def test_an_old_book_keeps_its_policy_even_when_upgraded_and_is_shown_the_gaps(old, dfl):
    server, tokens = old
    book = ("--book", server.book.name)

    def needs_approval(row):
        return server.api(token=tokens["olga"]).post("/commands?dry_run=true", json=row).json()["needs_approval"]

    rows = [RATE, {"command": "pledge", "member": "A", "amount": "5"}, {"command": "notify-exit", "member": "A"}]
    assert not needs_approval(RATE) and needs_approval({"command": "admit", "member": "B", "service": "commodity"})
    dfl("upgrade", *book)
    gaps = policy.gaps(server.book)
    assert {"set-rate", "vote", "pledge"} <= set(gaps) and not {"admit", "describe", "write-off"} & set(gaps)
    assert "Gaps: one person can record add-closing-day" in dfl("approval", *book).out
    assert "Gaps" not in dfl("approval", *book, "--close-gaps").out + dfl("approval", *book, "--reset").out
    assert all(policy.in_force(server.book)[row["command"]] != "not needed" for row in rows)


def test_a_server_that_may_not_migrate_says_who_can_and_then_needs_no_new_grant(postgres, clock, dfl):
    secrets = thawed(owner := postgres.new_database())
    with psycopg.connect(owner, autocommit=True) as connection:
        connection.execute(SERVER_ROLE)
    with Book.open(owner.replace(owner[13 : owner.index("@")], "old_server:pass"), clock=clock) as book:
        with pytest.raises(StoreFault, match=r"tables-are-out-of-date.*dfl user migrate"):
            Server(book, clock=clock)
        dfl("user", "migrate", "--book", owner)
        server = Server(book, clock=clock)
        assert [sign_in(server, "olga", word)[1].status_code for word in ("a guess", secrets["password"])] == [401, 303]
        assert server.api(token=secrets["tokens"]["anton"]).post("/proposals/3/approve").status_code == 200
