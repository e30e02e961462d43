"""What was known never changes, and neither snapshots nor the machine's time zone change an answer."""

import tempfile
import time
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ledger import Book, Refusal, parse_row
from ledger.store import snapshots
from ledger.store.opening import rebuild
from projections import view
from projections.verification import verify
from tests.support.books import FUND, record
from tests.support.tampering import DEFAULT, LATE, defaulted, sql

VIEWS = ("balances", "waterfall", "recoveries", "interim", "obligations")
INSTANTS = ("2025-03-04T16:00", "2025-06-01")
members = st.sampled_from("ABCE")
amounts = st.sampled_from(["0.01", "1000000", "7000000.33", "25000000"])
commodity = st.just("commodity")


def command(verb, **fields):
    # Few days and hours, so that many rows share an instant with each other and with the default.
    days = st.sampled_from([date(2025, 3, 4) + timedelta(days) for days in (-20, -1, 0, 1, 2, 20, 40)])
    at = st.builds("{}T{}".format, days, st.sampled_from(["15:00", "16:00"]))
    return st.fixed_dictionaries({"command": st.just(verb), "at": at, **fields})


def one(strategy):
    return strategy.map(lambda row: [row])


APPENDS = st.one_of(
    st.lists(command("contribute", member=members, service=commodity, amount=amounts), min_size=1, max_size=3),
    one(command("require", member=members, service=commodity, amount=amounts)),
    one(command("void", target=st.integers(2, 30).map("#{}".format), reason=st.just("wrong"))),
    one(command("recover", member=st.just("D"), amount=amounts)),
    one(command("request-replenishment", service=commodity)),
    one(command("declare-default", member=members)),
    one(command("amend", set=st.sampled_from(["interim.days=1", "interim.days=60"]))),
    one(command("add-closing-day", day=st.sampled_from(["2025-03-07", "2025-04-14"]))),
    command("record-loss", member=st.just("D"), service=commodity, amount=st.sampled_from(["5", "130000000"])).map(
        lambda row: [row, {"command": "realise", "at": row["at"]}]
    ),
)


def answers(book, **known):
    return [
        view(name, history).content()
        for when in INSTANTS
        for history in [book.history(when, **known)]
        for name in VIEWS
    ]


@settings(max_examples=10)
@given(st.lists(APPENDS, min_size=4, max_size=8), st.integers(1, 5))
@example([[{"command": "void", "at": "2025-03-05", "target": f"#{n}", "reason": "wrong"}] for n in (4, 7, 21)], 1)
def test_no_later_append_changes_what_was_known_and_snapshots_change_nothing(appends, every):
    with pytest.MonkeyPatch.context() as patch, tempfile.TemporaryDirectory() as folder:
        patch.setattr(snapshots, "EVERY", every)
        with Book.open(path := defaulted(Path(folder, "book.db"))) as book:
            known = {21: answers(book)}
            for cells in appends:
                with suppress(Refusal):
                    book.record_all([parse_row(row, book.zone) for row in cells], restate=True)
                if (entry := book.history().entry) not in known:
                    known[entry] = answers(book, use_snapshots=False)
            for entry, then in known.items():
                assert answers(book, known_entry=entry) == then
            assert verify(book).findings == []
            stored = sql(path, everything := "SELECT * FROM dfl_snapshots ORDER BY effective, slot, known")
            rebuild(book.log)
            assert sql(path, everything) == stored != []


def test_the_machines_time_zone_changes_no_answer_and_no_hash(tmp_path, dfl):
    found = []
    with pytest.MonkeyPatch.context() as patch:
        for number, zone in enumerate(("UTC", "Europe/Stockholm", "America/New_York")):
            patch.setenv("TZ", zone)
            time.tzset()
            with Book.create(path := tmp_path / f"{number}.db", "nasdaq", actor="test", clock=clock) as book:
                for journal in (FUND, DEFAULT, LATE, AROUND_MIDNIGHT):
                    record(book, journal, restate=True)
            calls = [*([name] for name in (*VIEWS, "log")), ["statement", "--member", "A", "--since", "2025-03-01"]]
            when = ["--book", path, "--as-of", "2025-03-30", "--known-at", "2025-10-26"]
            found.append([time.timezone, *(dfl(*call, *when, "--format", "json").out for call in calls)])
    time.tzset()
    assert [each.pop(0) for each in found] == [0, -3600, 18000]
    assert found[0] == found[1] == found[2]
    assert '"day": "2025-03-30"' in found[0][-1] and '"day": "2025-03-31"' not in found[0][-1]


def clock():
    return datetime(2025, 10, 26, 22, 30, tzinfo=UTC)


# Sweden's clocks went forward on 30 March.
AROUND_MIDNIGHT = """
at,command,member,service,amount
2025-03-30T00:30,contribute,A,commodity,1
2025-03-30T23:30,contribute,A,commodity,2
2025-03-31T00:30,contribute,A,commodity,4
"""
