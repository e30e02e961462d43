"""The figures, and each target with its ratio, as Markdown tables."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import median
from typing import NamedTuple

from scripts.benchmarks.measuring import Key
from scripts.benchmarks.targets import LARGE, PAGE, SMALL, TARGETS, Target, growth

Figures = dict[Key, list[float]]


class Column(NamedTuple):
    size: int
    store: str


def report(figures: Figures, sizes: Sequence[int], stores: Sequence[str]) -> str:
    columns = [Column(size, store) for store in stores for size in sizes]
    titles = [f"{column.store}, {column.size:,}" for column in columns]
    measured = (
        [name, unit, *(_shown(_figure(figures, name, unit, *column)) for column in columns)]
        for name, unit in dict.fromkeys((key.name, key.unit) for key in figures)
    )
    tables = [
        _table(["Ratio or figure", "Target", *titles], _verdicts(figures, columns)),
        _table(["Figure", "Unit", *titles], measured),
    ]
    if LARGE not in sizes:
        tables.append(f"No target is judged: they are set for {LARGE:,} entries.")
    return "\n\n".join(tables)


def _verdicts(figures: Figures, columns: list[Column]) -> Iterator[list[str]]:
    pages = dict.fromkeys(growth(f"The {key.name}", key.name, key.unit) for key in figures if key.name.startswith(PAGE))
    for target in (*TARGETS, *pages):
        cells = [_verdict(figures, target, column) for column in columns]
        if any(cells):
            yield [target.what, str(target.bound or "none"), *cells]


def _verdict(figures: Figures, target: Target, column: Column) -> str:
    """At any size but its own, a target's figure is shown and not judged."""
    value = _value(figures, target, column)
    if value is not None and target.bound and column.size == LARGE:
        return _shown(value) + (" met" if target.bound.is_met_by(value) else " **missed**")
    return _shown(value)


def _value(figures: Figures, target: Target, column: Column) -> float | None:
    figure = _figure(figures, target.figure, target.unit, *column)
    if target.growth:
        base = _figure(figures, target.figure, target.unit, SMALL, column.store) if column.size > SMALL else None
    elif target.over:
        base = _figure(figures, target.over, target.unit, *column)
    else:
        return figure
    if figure is None or not base:
        return None
    return figure / base * (SMALL / column.size if target.per_entry else 1)


def _figure(figures: Figures, name: str, unit: str, size: int, store: str) -> float | None:
    runs = figures.get(Key(name, unit, size, store)) or figures.get(Key(name, unit, size, ""))
    return median(runs) if runs else None


def _shown(value: float | None) -> str:
    return "" if value is None else f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def _table(heading: list[str], rows: Iterable[list[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (heading, *rows)]
    return "\n".join([lines[0], "|---|---|" + "--:|" * (len(heading) - 2), *lines[1:]])
