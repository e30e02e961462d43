"""A treasurer's desk: the usual fund with three calls open, and the files that the bank sends."""

import json

from projections import view
from tests.reading.statements import document, notification
from tests.support.books import record, sums

HEAD = "at,command,member,service,amount,ref,target\n"
# B and C are each asked for 1,000 more, and E for 700.
CALLS = """2025-03-05T10:00,require,B,commodity,20001000,,
2025-03-05T10:00,require,C,commodity,10001000,,
2025-03-05T10:00,require,E,commodity,10000700,,
"""


class Desk:
    def __init__(self, book, dfl, read):
        self.book = book
        self.dfl = dfl
        self.read = read
        self.journal = read.folder / "paid.csv"
        self.record(CALLS)

    def record(self, rows):
        record(self.book, HEAD + rows)

    def reference(self, party, kind="contribution"):
        return view("obligations", self.book.history(), member=party, kind=kind, unsettled=True).rows[0].reference

    def run(self, content, *options, status=0):
        file = self.read.file(content, "bank.xml")
        return self.dfl("reconcile", file, "-b", self.book.name, "--journal", self.journal, *options, status=status)

    def receive(self, *messages, options=(), status=0):
        """Reconciles a file for each message, all together. Gives the matches."""
        files = [self.read.file(document(each), f"bank{number}.xml") for number, each in enumerate(messages)]
        given = ("-b", self.book.name, "--journal", self.journal, "--format", "json", *options)
        self.report = json.loads(self.dfl("reconcile", *files, *given, status=status).out)
        return [(row["party"], row["amount"], row["by"], bool(row["entry"])) for row in self.report["matched"]]

    def reconcile(self, *entries):
        return self.receive(notification(*entries))

    def reasons(self, *entries):
        assert self.reconcile(*entries) == []
        return self.waiting

    @property
    def waiting(self):
        return [row["reason"] for row in self.report["unmatched_bank"]]

    def take(self):
        return self.dfl("import", self.journal, "-b", self.book.name).out

    def book_each(self, *messages):
        for message in messages:
            self.receive(message)
            self.take()

    def owing(self, kind="contribution"):
        return sums(self.book, "obligations", "party", "outstanding", kind=kind)
