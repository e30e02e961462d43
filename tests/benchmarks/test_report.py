from scripts.benchmarks.measuring import Key
from scripts.benchmarks.report import report


def row(figures, sizes, beginning):
    table = report({Key(*key, "SQLite"): [value] for key, value in figures.items()}, sizes, ["SQLite"])
    return next(line for line in table.splitlines() if line.startswith(f"| {beginning}"))


def test_a_target_is_judged_only_at_the_size_that_it_is_set_for():
    peaks = {("import", "MB", 50_000): 600, ("import", "MB", 1_000_000): 600}
    assert row(peaks, [50_000, 1_000_000], "Import: peak").endswith("| under 500 | 600 | 600 **missed** |")


def test_growth_is_measured_from_100_000_entries_and_no_other_size():
    times = {("certificates", "s", 20_000): 1, ("certificates", "s", 100_000): 2, ("certificates", "s", 1_000_000): 3}
    assert row(times, [20_000, 100_000, 1_000_000], "`certificates`").endswith("|  |  | 1.50 met |")
