"""The figures, and each target with its ratio, as Markdown tables."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import median
from typing import NamedTuple

from scripts.benchmarks.measuring import Key

Figures = dict[Key, list[float]]


class Target(NamedTuple):
    """`ours` over `theirs` must be at most `limit`, or with `least` at least that. With no limit it is only shown.

    Without `theirs` it is our own figure at the smallest size, and with `each` both are taken per entry.
    """

    what: str
    ours: str
    theirs: str
    limit: float | None
    least: bool = False
    unit: str = "s"
    each: bool = False
    long: bool = False  # it is set for the largest book only

    def wording(self) -> str:
        return "none" if self.limit is None else f"at {'least' if self.least else 'most'} {self.limit:g}"

    def is_met_by(self, ratio: float) -> bool:
        return self.limit is None or (ratio >= self.limit if self.least else ratio <= self.limit)


TARGETS = (
    Target("`ledger`'s time over that of balances", "ledger balance", "balances", 10, least=True, long=True),
    Target("The same, with `--known-at`", "ledger balance", "balances --known-at", 10, least=True, long=True),
    Target("Balances, over the small book's time", "balances", "", 1.5),
    Target("The same, with `--known-at`", "balances --known-at", "", 1.5),
    Target("One command, over the small book's time", "one command", "", 1.5),
    Target("Backdating by a week, over the small book's time", "backdated by a week", "", 1.5),
    Target("Rebuild's rate over the aggregate's", "state from entry 1", "stock aggregate", 2, True, "events/s"),
    *(
        Target(f"`{verb}`'s time per entry, over the small book's", verb, "", 1.2, each=True)
        for verb in ("verify", "export", "replay")
    ),
    Target("`bean-check`'s time over that of import", "bean-check", "import", None),
    Target("Append's rate over a bare commit's", "durable append", "bare commit", None, unit="a second"),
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
    heading = ["Ratio", "Target", *(f"{store}, {size:,}" for size, store in columns)]
    return f"{_table(heading, _verdicts(figures, columns))}\n\n{measured}"


def _verdicts(figures: Figures, columns: list[tuple[int, str]]) -> Iterator[list[str]]:
    sizes = [size for size, _ in columns]
    for target in TARGETS:
        cells = [_verdict(figures, target, size, store, min(sizes), max(sizes)) for size, store in columns]
        if any(cells):
            yield [target.what, target.wording(), *cells]
    for verb in ("verify", "export", "replay"):
        if any(peaks := [_figure(figures, verb, "MB", *column) for column in columns]):
            cells = [_judged(peak, peak < MEGABYTES) if peak else "" for peak in peaks]
            yield [f"`{verb}`'s peak memory, MB", f"under {MEGABYTES}", *cells]


def _verdict(figures: Figures, target: Target, size: int, store: str, small: int, large: int) -> str:
    ours = _figure(figures, target.ours, target.unit, size, store)
    other = _figure(figures, target.theirs or target.ours, target.unit, size if target.theirs else small, store)
    if not (ours and other) or (size == small and not target.theirs) or (size < large and target.long):
        return ""
    ratio = ours / other * (small / size if target.each else 1)
    return _judged(ratio, target.is_met_by(ratio))


def _figure(figures: Figures, name: str, unit: str, size: int, store: str) -> float | None:
    runs = figures.get(Key(name, unit, size, store)) or figures.get(Key(name, unit, size, ""))
    return median(runs) if runs else None


def _judged(value: float, met: bool) -> str:
    return _shown(value) + ("" if met else " **missed**")


def _shown(value: float | None) -> str:
    return "" if value is None else f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def _table(heading: list[str], rows: Iterable[list[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (heading, *rows)]
    return "\n".join([lines[0], "|---|---|" + "--:|" * (len(heading) - 2), *lines[1:]])
