"""The steps that run a drill. Only `ledger.drills` records them, so no journal, form or API body can hold one."""

from pydantic import AwareDatetime

from ledger.commands.base import Command, Reason


class StartDrill(Command):
    """Ends the copy. It was made of the book whose entry 1 has the hash `book`, up to `entry` with its `hash`."""

    book: str
    entry: int
    hash: str


class MoveClock(Command):
    """The drill's clock jumps to this entry's time."""

    was: AwareDatetime
    reason: Reason = None


class EndDrill(Command):
    """The drill's clock stops, and its book takes no further entry."""

    reason: Reason = None


DRILL_STEPS: dict[str, type[Command]] = {step.verb: step for step in (StartDrill, MoveClock, EndDrill)}
