"""The figures, and each target with its ratio, as Markdown tables."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from scripts.benchmarks.measuring import Key

Figures = dict[Key, float]


class Target(NamedTuple):
    """`ours` over `theirs` must be at most `limit`, or with `least` at least that.

    Without `theirs` it is our own figure at the smallest size, and with `each` both are taken per entry.
    """

    what: str
    ours: str
    theirs: str
    limit: float | dict[str, float]
    least: bool = False
    unit: str = "s"
    each: bool = False


TARGETS = (
    Target("`ledger`'s time over that of balances", "ledger balance", "balances", 10, least=True),
    Target("The same, with `--known-at`", "ledger balance", "balances --known-at", 10, least=True),
    Target("Balances, over the small book's time", "balances", "", 1.5),
    Target("The same, with `--known-at`", "balances --known-at", "", 1.5),
    Target("One command, over the small book's time", "one command", "", 1.5),
    Target("Backdating by a week, over the small book's time", "backdated by a week", "", 1.5),
    Target("Rebuild's rate over the aggregate's", "state from entry 1", "stock aggregate", 2, True, "events/s"),
    Target("`bean-check`'s time over that of import", "bean-check", "import", 2, least=True),
    Target(
        "Append's rate over a bare commit's",
        "durable append",
        "bare commit",
        {"SQLite": 0.5, "PostgreSQL": 0.25},
        True,
        "a second",
    ),
    *(
        Target(f"`{verb}`'s time per entry, over the small book's", verb, "", 1.2, each=True)
        for verb in ("verify", "export", "replay")
    ),
    Target("`stress`'s time over that of `verify`", "stress, all pairs", "verify", 1),
)
MEGABYTES = 200


def report(figures: Figures, sizes: Sequence[int], stores: Sequence[str]) -> str:
    columns = [(size, store) for store in stores for size in sizes]
    measured = _table(
        ["Figure", "Unit", *(f"{store}, {size:,}" for size, store in columns)],
        (
            [name, unit, *(_shown(_figure(figures, name, unit, *column)) for column in columns)]
            for name, unit in dict.fromkeys(key[:2] for key in figures)
        ),
    )
    verdicts = _verdicts(figures, min(sizes), max(sizes), stores)
    return f"{_table([f'At {max(sizes):,} entries', 'Target', *stores], verdicts)}\n\n{measured}"


def _verdicts(figures: Figures, small: int, large: int, stores: Sequence[str]) -> Iterator[list[str]]:
    for target in TARGETS:
        limits = target.limit if isinstance(target.limit, dict) else dict.fromkeys(stores, target.limit)
        cells = []
        for store in stores:
            ours = _figure(figures, target.ours, target.unit, large, store)
            other = _figure(
                figures, target.theirs or target.ours, target.unit, large if target.theirs else small, store
            )
            if ours and other and (target.theirs or small < large):
                ratio = ours / other * (small / large if target.each else 1)
                cells.append(_judged(ratio, ratio >= limits[store] if target.least else ratio <= limits[store]))
        if cells:
            bounds = "; ".join(dict.fromkeys(f"{limits[store]:g}" for store in stores))
            yield [target.what, f"at {'least' if target.least else 'most'} {bounds}", *cells]
    for verb in ("verify", "export", "replay"):
        if peaks := [peak for store in stores if (peak := _figure(figures, verb, "MB", large, store))]:
            yield [f"`{verb}`'s peak memory, MB", f"under {MEGABYTES}", *(_judged(p, p < MEGABYTES) for p in peaks)]


def _figure(figures: Figures, name: str, unit: str, size: int, store: str) -> float | None:
    return figures.get(Key(name, unit, size, store), figures.get(Key(name, unit, size, "")))


def _judged(value: float, met: bool) -> str:
    return _shown(value) + ("" if met else " **missed**")


def _shown(value: float | None) -> str:
    return "" if value is None else f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def _table(heading: list[str], rows: Iterable[list[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (heading, *rows)]
    return "\n".join([lines[0], "|---|---|" + "--:|" * (len(heading) - 2), *lines[1:]])
