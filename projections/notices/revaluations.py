"""Summing up the lines of a statement that only follow prices, rates and haircuts."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from ledger.commands import DelistAsset, ListAsset, SetPrice, SetRate
from projections.statements import StatementLine

_REVALUING = {"revaluation", *(command.verb for command in (SetPrice, SetRate, ListAsset, DelistAsset))}


def revaluations_summed(lines: Iterable[StatementLine]) -> Iterator[StatementLine]:
    """Each account's revaluations become one line, which comes last before its closing figure."""
    held_back: list[StatementLine] = []
    for line in lines:
        if line.description.partition(" ")[0] in _REVALUING:
            held_back.append(line)
            continue
        if line.line == "closing" and held_back:
            yield _summed(held_back)
            held_back = []
        yield line


def _summed(lines: list[StatementLine]) -> StatementLine:
    return lines[-1]._replace(
        entry=None if lines[1:] else lines[0].entry,
        description=f"revaluations ({len(lines):,}), in all" if lines[1:] else "revaluation",
        called=sum((line.called for line in lines), Decimal(0)),
        posted=sum((line.posted for line in lines), Decimal(0)),
        ref="",
    )
