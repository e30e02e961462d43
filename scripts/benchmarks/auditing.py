"""`verify`, `export` and `replay`: their time and their peak memory."""

from scripts.benchmarks.measuring import Bench, Process, dfl


def run(benches: list[Bench]) -> None:
    """The smaller books run both before and after the largest."""
    turns = [*benches, *benches[-2::-1]]
    for store in benches[0].books:
        for bench in turns:
            _note(bench, "verify", dfl("verify", "--book", bench.books[store]), store)
        for bench in turns:
            export = dfl("export", bench.folder / "fund.zip", "--book", bench.books[store], "--overwrite")
            _note(bench, "export", export, store)
    for bench in turns:
        _note(bench, "replay", dfl("replay", bench.folder / "fund.zip"))


def _note(bench: Bench, name: str, done: Process, store: str = "") -> None:
    bench.note(name, "s", done.seconds, store)
    bench.note(name, "MB", done.megabytes, store)
