"""Two web servers on one primary, an auditor on its synchronous replica, and then the loss of the primary."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count

import httpx2
import pytest

from ledger import Book
from projections.verification import verify
from tests.faults.processes import PATIENCE, Child, command_line, wait_for
from tests.support.books import sums
from tests.support.postgres import Server
from tests.support.tampering import defaulted, sql

ENOUGH = 4  # answers for each client, before the failover and again after it


def serve(tell, url):
    command_line(lambda said: "Serving" in str(said) and tell(said), ["serve", "--port", "0", "--book", url])


class Cluster:
    def __init__(self, stack, dfl):
        self.primary = stack.enter_context(Server("fsync = off"))
        url = defaulted(self.primary.new_database())
        dfl("approval", "--waive", "record-margin", "--book", url)
        self.tokens = {}
        for role in ("operator", "approver", "auditor"):
            dfl("user", "add", role, "--role", role, "--book", url)
            self.tokens[role] = dfl("user", "token", role, "--book", url).out.strip()
        self.replica = stack.enter_context(Server(primary=self.primary))
        sql(url, "ALTER SYSTEM SET synchronous_standby_names = '*'")
        sql(url, "SELECT pg_reload_conf()")
        wait_for(lambda: sql(url, "SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync'"))
        sql(url, "CHECKPOINT")  # it is the checkpointer that puts the setting in force

        first, second = (f"127.0.0.1:{server.port}" for server in (self.primary, self.replica))
        self.replica_url = url.replace(first, second)
        either = url.replace(first, f"{first},{second}") + "&target_session_attrs=read-write"
        children = [stack.enter_context(Child(serve, each)) for each in (either, either, self.replica_url)]
        *self.servers, self.mirror = (re.search(r"http://[\d.]+:\d+", child.hear())[0] for child in children)
        self.client = stack.enter_context(httpx2.Client(timeout=PATIENCE, trust_env=False))

    def ask(self, server, role, path, body=None, **query):
        """As a client should: while the answer is 503, the same request is sent again."""

        def answered():
            method = "GET" if body is None else "POST"
            headers = {"Authorization": f"Bearer {self.tokens[role]}"}
            response = self.client.request(method, f"{server}/api/v1/{path}", json=body, params=query, headers=headers)
            return response.status_code != 503 and response

        return wait_for(answered)


class Load:
    """Clients that go on until told to stop. `acknowledged` maps a reference to its entry's number and hash."""

    def __init__(self, cluster):
        self.cluster = cluster
        self.acknowledged = {}
        self.stuck = set()
        self.answers = []
        self.stop = threading.Event()

    def run(self, client, turns):
        for number in count():
            if self.stop.is_set():
                return
            client(f"{turns.name}-{number}", *self.cluster.servers[:: 1 if number % 2 else -1])
            turns.count += 1

    def margin(self, ref, one, other):
        row = {"command": "record-margin", "member": "A", "service": "commodity", "amount": "1", "ref": ref}
        self._note(ref, self.cluster.ask(one, "operator", "commands", row))
        assert self.cluster.ask(other, "operator", "commands", row).json()["entries"] == []

    def payment(self, ref, one, other):
        """Proposed on one server and approved on the other."""
        row = {"command": "contribute", "member": "B", "service": "commodity", "amount": "1", "ref": ref}
        proposal = self.cluster.ask(one, "operator", "commands", row).json()["proposal"]["proposal"]
        approved = self.cluster.ask(other, "approver", f"proposals/{proposal}/approve", {})
        if approved.status_code == 409 and approved.json()["name"] == "proposal-is-not-pending":
            self.stuck.add(ref)  # the failover fell within this approval
        else:
            self._note(ref, approved)

    def audit(self, ref, one, other):
        """The replica may be behind, but what it says at an entry is what the primary says at that entry."""
        answer = self.cluster.ask(self.cluster.mirror, "auditor", "views/balances").json()
        self.answers.append(answer)
        assert self.again(one, answer) == answer

    def again(self, server, answer):
        when = {"known_entry": answer["entry"], "as_of": answer["as_of"]}
        return wait_for(
            lambda: (r := self.cluster.ask(server, "auditor", "views/balances", **when)).is_success and r
        ).json()

    def _note(self, ref, response):
        assert response.is_success, response.text
        receipt = response.json()
        self.acknowledged[ref] = (receipt["entry"], receipt["hash"])


class Turns:
    def __init__(self, name):
        self.name = name
        self.count = 0


@pytest.fixture
def cluster(dfl):
    with ExitStack() as stack:
        yield Cluster(stack, dfl)


def test_nothing_acknowledged_is_lost_when_the_postgresql_replica_is_promoted(cluster, dfl):
    load = Load(cluster)
    clients = {Turns(f"{c.__name__}{n}"): c for n, c in enumerate((load.margin, load.margin, load.payment, load.audit))}
    with ThreadPoolExecutor(len(clients)) as pool:
        running = [pool.submit(load.run, client, turns) for turns, client in clients.items()]

        def carry_on():
            goals = {turns: turns.count + ENOUGH for turns in clients}
            wait_for(lambda: any(each.done() for each in running) or all(t.count >= n for t, n in goals.items()))

        try:
            carry_on()
            dfl("verify", "--book", cluster.replica_url)
            rate = {"command": "set-rate", "currency": "SEK", "rate": "11"}
            assert cluster.ask(cluster.mirror, "operator", "commands", rate).json()["name"] == "book-is-read-only"
            before = len(load.acknowledged)
            cluster.primary.stop("immediate")
            cluster.replica.run("pg_ctl", "promote", "-D", cluster.replica.data, "--wait")
            carry_on()
        finally:
            load.stop.set()
        for each in running:
            each.result()

    assert 0 < before < len(load.acknowledged) and len(load.stuck) <= 1
    with Book.open(cluster.replica_url) as book:
        entries = list(book.log.chain(21))
        refs = [entry.ref for entry in entries]
        hashes = {(entry.number, entry.hash) for entry in entries}
        assert len(set(refs)) == len(refs) and set(refs) - load.stuck == set(load.acknowledged)
        assert hashes >= set(load.acknowledged.values())
        # B had 10m left after the default.
        assert sums(book, "balances", "party", "held")["B"] == 10_000_000 + sum("payment" in ref for ref in refs)
        assert verify(book).findings == []
    assert load.again(cluster.servers[0], load.answers[0]) == load.answers[0]
