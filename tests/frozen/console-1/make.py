"""How the two stores beside this file were made: run by release 1's own Python, once for each kind of database.

Give the location of a new book, and a file for the secrets. The SQLite file was then packed with xz, and so was the
output of `pg_dump --inserts --no-owner`. They stand for what release 1 left behind, so they are never made again.
"""

import json
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

from interfaces.web.access.credentials import Kind
from interfaces.web.access.roles import Role
from interfaces.web.approvals import policy
from interfaces.web.approvals.submission import Submission
from interfaces.web.site import Settings, Site
from ledger import Book, parse_row

PASSWORD = "a password from release 1"
LIFE = timedelta(days=36_500)
USERS = {"olga": Role.operator, "anton": Role.approver, "audrey": Role.auditor, "mia": Role.member}


def clock():
    return datetime(2025, 3, 6, 8, tzinfo=UTC)


def main(location, secrets_file):
    with Book.create(location, "nasdaq", actor="release-1", clock=clock) as book:

        def row(command, **cells):
            return parse_row({"command": command, "member": "A", "service": "commodity", **cells}, book.zone)

        book.record_all([row("admit"), row("contribute", amount="1000000")], actor="release-1")
        site = Site(book, Settings(clock=clock))
        users = {
            name: site.users.add(name, role, "A" if role is Role.member else None, PASSWORD)
            for name, role in USERS.items()
        }
        site.users.set_disabled(site.users.add("gone", Role.approver), True)
        policy.change(book, {"admit": True, "pledge": False})
        for amount in ("100", "200", "300"):
            site.desk.submit(users["olga"], Submission.of([row("contribute", amount=amount, ref=f"pay-{amount}")]))
        site.desk.approve(users["anton"], 1)
        site.desk.reject(users["anton"], 2, "not on the statement")
        secrets = {
            "password": PASSWORD,
            "tokens": {name: site.credentials.issue(user, Kind.token, LIFE, "nightly") for name, user in users.items()},
            "session": site.credentials.issue(users["anton"], Kind.session, LIFE),
        }
    Path(secrets_file).write_text(json.dumps(secrets, indent=2) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
