"""`verify`, `export` and `replay`: their time and their peak memory."""

from scripts.benchmarks.measuring import Bench, Process, dfl


def run(bench: Bench) -> None:
    def note(name: str, done: Process, store: str = "") -> None:
        bench.note(name, "s", done.seconds, store)
        bench.note(name, "MB", done.megabytes, store)

    export = bench.folder / "fund.zip"
    for store, book in bench.books.items():
        note("verify", dfl("verify", "--book", book), store)
        note("export", dfl("export", export, "--book", book, "--overwrite"), store)
    note("replay", dfl("replay", export))
