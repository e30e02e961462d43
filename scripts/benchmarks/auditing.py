"""`verify`, `export` and `replay`: their time, and the peak memory of their largest process."""

import sys
from datetime import timedelta
from pathlib import Path

from ledger import Book, parse_row
from scripts.benchmarks.builder import ACTOR
from scripts.benchmarks.measuring import Bench
from scripts.benchmarks.seeded import LAST

BARE_READER = Path(__file__).with_name("bare_reader.py")
NEW_ROWS = 2000  # a week's work in the book of a million entries


def run(benches: list[Bench]) -> None:
    """The smaller books run both before and after the largest."""
    turns = [each for bench in (*benches, *benches[-2::-1]) for each in bench.both()]
    for store in benches[0].books:
        for bench in turns:
            bench.note_process("verify", bench.dfl("verify", "--book", bench.books[store]), store)
        for bench in turns:
            export = bench.dfl("export", bench.folder / "fund.zip", "--book", bench.books[store], "--overwrite")
            bench.note_process("export", export, store)
        for bench in benches:
            _integrity_alone(bench, store)
            _onward(bench, store)
    for bench in turns:
        bench.note_process("replay", bench.dfl("replay", bench.folder / "fund.zip"))


def _integrity_alone(bench: Bench, store: str) -> None:
    bare = bench.process(sys.executable, BARE_READER, bench.books[store])
    ours = bench.dfl("verify", "--book", bench.books[store], "--integrity-only")
    if bare.output.strip() not in ours.output:
        raise SystemExit("the bare reader did not end at the hash that was verified")
    bench.note("bare read, parse and hash", "s", bare.seconds, store)
    bench.note_process("integrity alone", ours, store)


def _onward(bench: Bench, store: str) -> None:
    """The run that keeps the point also gives the time in one process."""
    book = bench.copy(store, "onward")
    point = bench.folder / f"{store}.point"
    alone = bench.dfl("verify", "--book", book, "--workers", 1, "--keep-point", point)
    bench.note_process("verify, one process", alone, store)
    bench.note("the point's file", "MB", point.stat().st_size / 1e6, store)
    for name, days, rows in (("verify onward", 3, NEW_ROWS), ("verify onward, with a backdated row", -7, 1)):
        _pay_in(book, days, rows)
        onward = bench.dfl("verify", "--book", book, "--from-point", point)
        if "entries after entry" not in onward.output:
            raise SystemExit(f"the check did not go on from the point: {onward.output}")
        bench.note_process(name, onward, store)


def _pay_in(location: str, days: int, rows: int) -> None:
    """So many days after the last of the seeded ones, by the member that was admitted last."""
    with Book.open(location) as book:
        member = max(book.history().state.members)
        payment = {"at": f"{LAST + timedelta(days)}T12:00", "command": "contribute", "member": member}
        cells = (
            {**payment, "service": "commodity", "amount": str(n), "ref": f"onward{days}-{n}"}
            for n in range(1, rows + 1)
        )
        book.record_all([parse_row(each, book.zone) for each in cells], actor=ACTOR, restate=True)
