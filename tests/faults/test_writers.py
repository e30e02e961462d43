"""Eight processes write to one book at once."""

import json
from collections import Counter
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from hashlib import sha256

from ledger import Book, Refusal
from ledger.commands.contributions import Contribute, RequestRelease, WithdrawCapital
from projections.verification import verify
from tests.faults.processes import FORKS, PATIENCE, Child
from tests.support.books import FUND, record, sums
from tests.support.tampering import lines_of

WRITERS = 8
PAYMENTS = 8


def write(tell, location, writer, together):
    """Each has a clock of its own, up to seven minutes slow."""
    with Book.open(location, clock=lambda: datetime.now(UTC) - timedelta(minutes=writer)) as book:

        def send(command, ref):
            try:
                receipt = book.record(command, ref=ref, actor=f"writer-{writer}")
                tell((ref, receipt.last if receipt.entries else "skipped"))
            except Refusal as refusal:
                tell((ref, refusal.name))

        for command, ref in (
            (Contribute(member="C", service="commodity", amount=1000), "shared"),
            (WithdrawCapital(tranche="senior", service="commodity", amount=3_000_000), f"withdrawal-{writer}"),
            (RequestRelease(member="A", service="commodity", amount=3_000_000), f"release-{writer}"),
        ):
            together.wait(PATIENCE)
            send(command, ref)
        for number in range(PAYMENTS):
            send(Contribute(member="B", service="commodity", amount=1), f"payment-{writer}-{number}")


def test_eight_writers_make_one_chain_and_overdraw_nothing(location):
    with Book.create(location, "nasdaq", actor="test") as book, ExitStack() as stack:
        record(book, FUND)
        together = FORKS.Barrier(WRITERS)
        children = [stack.enter_context(Child(write, location, writer, together)) for writer in range(WRITERS)]
        answers = [answer for child in children for answer in child.rest()]

        # Senior capital is 8m and A's excess 10m, so two withdrawals and three releases of 3m fit.
        assert Counter((ref.split("-")[0], "recorded" if isinstance(n, int) else n) for ref, n in answers) == {
            ("shared", "recorded"): 1,
            ("shared", "skipped"): 7,
            ("withdrawal", "recorded"): 2,
            ("withdrawal", "withdrawal-exceeds-capital"): 6,
            ("release", "recorded"): 3,
            ("release", "release-exceeds-excess"): 5,
            ("payment", "recorded"): WRITERS * PAYMENTS,
        }
        lines = lines_of(location)
        entries = [json.loads(line) for line in lines]
        assert {(e["ref"], e["number"]) for e in entries[18:]} == {a for a in answers if isinstance(a[1], int)}
        assert [entry["prev"] for entry in entries[1:]] == [sha256(line).hexdigest() for line in lines[:-1]]
        recorded = [datetime.fromisoformat(entry["recorded"]) for entry in entries]
        assert recorded == sorted(recorded)
        held = sums(book, "balances", "party", "held")
        assert (held["B"], held["C"], held["HOUSE"]) == (20_000_064, 10_001_000, 22_000_000)
        assert verify(book).findings == []
