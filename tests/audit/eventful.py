"""A short book that has all that can cross a cut, and settings under which it is checked as if it were long."""

import json
import pickle
from contextlib import closing

import pytest

from ledger import Book
from ledger.papers import Attachment, Papers
from ledger.store import opening, snapshots
from projections.verification import CheckOptions, verify
from projections.verification.conformance import comparison
from projections.verification.stretches import sharing, workers
from tests.rules.journals import RATES, House, default, members
from tests.support.tampering import overwrite, rechained

EVERY = 6
# Entries 2 to 18.
FUND = RATES + members("commodity", A="30m", B="20m", D="5m") + members("financial", A="9m", C="8m")
# Entries 19 to 30.
QUIET_DAYS = """
02-05 contribute A commodity 1000 ref=first; 02-08 contribute B commodity 2000 ref=bounced
02-11 contribute C financial 3000; 02-14 close-period until=2025-02-04
02-17 contribute A commodity 4000 ref=slip; 02-20 contribute A financial 5000
02-23 contribute B commodity 6000; 02-26 contribute B commodity 7000
03-01 notify-exit C; 03-02 contribute A commodity 8000
03-03 contribute A commodity 8100; 03-04 contribute A commodity 8200
"""


def eventful(location):
    """Entries 31 to 33 are a default, which 36 restates for 35 and 39 for the void in 38. 37 returns entry 20."""
    house = House(location, "nasdaq")
    house.record(FUND, QUIET_DAYS)
    house.record("03-10 " + default("D", "commodity", "15m"))
    house.record("03-14 contribute A commodity 9000", papers=Papers(files=(Attachment.of("advice.txt", b"paid"),)))
    house.record("03-08 contribute B commodity 1m", restate=True)
    house.record("03-17 return-payment target=bounced reason=recalled")
    house.record("03-20 void target=slip reason=mistake", restate=True)
    house.record(*(f"04-{day:02} contribute A commodity {day}" for day in range(1, 28, 3)))
    return house


class InThisProcess:
    """Stands in for a worker, since starting one takes longer than most tests."""

    def __init__(self, folder):
        self.stop = self.close = lambda: None

    def ask(self, assignment):
        answer = pickle.loads(pickle.dumps(workers.answer_to(assignment)))
        if isinstance(answer, Exception):
            raise answer
        return answer


@pytest.fixture(scope="module", autouse=True)
def as_if_long():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(snapshots, "EVERY", EVERY)
        patch.setattr(sharing, "SHARE", 2 * EVERY)
        patch.setattr(sharing, "StretchWorker", InThisProcess)
        yield


def checked(location, kept=None, **options):
    with Book(opening.unchecked_log(location), read_only=True) as book:
        return verify(book, kept, CheckOptions(**{"workers": 1, **options}))


def both_ways(location, **options):
    """The report as JSON, which is the same from stretches as from one pass."""
    shared = checked(location, workers=3, **options).content()
    assert shared == checked(location, **options).content()
    return shared


def forge(location, lines, change):
    """Change the entries as JSON objects, and make good every hash, the index and the snapshots."""
    entries = [json.loads(line) for line in lines]
    change(entries)
    overwrite(location, rechained(entries))
    with closing(opening.unchecked_log(location)) as log:
        opening.rebuild(log)


def change_the_rules(monkeypatch, verbs, changed):
    """For these commands, `changed` stands in for the rule."""
    decide = comparison.decide
    monkeypatch.setattr(
        comparison, "decide", lambda *given: changed() if verbs is None or given[1].verb in verbs else decide(*given)
    )
