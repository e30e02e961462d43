"""`verify`, `export` and `replay`: their time and their peak memory."""

from scripts.benchmarks.measuring import Bench


def run(benches: list[Bench]) -> None:
    """The smaller books run both before and after the largest."""
    turns = [*benches, *benches[-2::-1]]
    for store in benches[0].books:
        for bench in turns:
            bench.note_process("verify", bench.dfl("verify", "--book", bench.books[store]), store)
        for bench in turns:
            export = bench.dfl("export", bench.folder / "fund.zip", "--book", bench.books[store], "--overwrite")
            bench.note_process("export", export, store)
    for bench in turns:
        bench.note_process("replay", bench.dfl("replay", bench.folder / "fund.zip"))
