"""The steps of a drill change no figure. What they do stands in their entries' headers, which no correction touches."""

from ledger.commands import Command
from ledger.commands.drills import DRILL_STEPS
from ledger.events import Event
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides


def _step(state: State, command: Command, occasion: Occasion) -> list[Event]:
    if not occasion.is_recorded:
        raise Refusal("command-is-unknown", f"{command.verb} is no row of a book; see dfl drill", field="command")
    return []


for _kind in DRILL_STEPS.values():
    decides(_kind)(_step)
