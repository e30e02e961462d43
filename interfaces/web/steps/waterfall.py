"""A default's figures, the waterfall and the calls that follow from it, as one submission."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from ledger import History, Refusal, Row, parse_row
from ledger.commands import Command, DeclareDefault, Realise, RecordLoss, RequestReplenishment
from ledger.rules.deciding import Occasion, decide
from ledger.state import State, evolve
from projections.checklist import foresight


class WaterfallChoices(NamedTuple):
    """How far to go, as far as each step is due. `percent` resets requirements with the replenishment."""

    realise: bool = True
    guarantees: bool = True
    replenishment: bool = True
    percent: Decimal | None = None


def percent_in(now: History, text: str) -> Decimal | None:
    """Read as the replenishment call itself reads it."""
    cells = {"command": RequestReplenishment.verb, "service": now.rulebook.markets[0], "percent": text.strip()}
    asked = parse_row(cells, now.rulebook.zone).command
    return asked.percent if isinstance(asked, RequestReplenishment) else None


def with_what_follows(now: History, figures: Sequence[Row], choices: WaterfallChoices) -> list[Row]:
    """Which calls are due depends on the waterfall, so each row is tried on a copy of the state before the next.

    A row that the rules refuse is the last, and the preview then says why. Nothing follows a declaration whose
    loss is not yet known.
    """
    commands = {type(row.command) for row in figures}
    if DeclareDefault in commands and RecordLoss not in commands:
        return list(figures)
    state = now.at(now.as_of).state
    rows = []
    for row in _rows(state, figures, choices):
        rows.append(row)
        try:
            events = decide(state, row.command, Occasion(f"tried-{len(rows)}"))
        except Refusal:
            break
        evolve(state, state.now, events)
    return rows


def _rows(state: State, figures: Iterable[Row], choices: WaterfallChoices) -> Iterator[Row]:
    yield from figures
    yield from map(Row, _following(state, choices))


def _following(state: State, choices: WaterfallChoices) -> Iterator[Command]:
    is_pending = any(default.pending for default in state.defaults.values())
    if choices.realise and (is_pending or foresight.realising_moves_shares(state)):
        yield Realise()
    if choices.guarantees:
        yield from foresight.guarantee_calls(state)
    for call in foresight.replenishment_calls(state) if choices.replenishment else ():
        yield RequestReplenishment(service=call.service, percent=choices.percent)
