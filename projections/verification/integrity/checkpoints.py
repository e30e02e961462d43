"""Comparing a checkpoint with the entries that were found."""

from collections.abc import Iterator

from ledger.store.checkpoints import Checkpoint
from projections.verification.integrity.damage import Flaw
from projections.verification.integrity.reading import Reading


def mismatch(checkpoint: Checkpoint, reading: Reading, called: str = "checkpoint") -> Flaw | None:
    """None if entry 1 and the checkpoint's own entry are as it says."""
    number = checkpoint.entry
    first = reading.sightings.get(1)
    named = reading.sightings.get(number)
    if first and bool(first.drill) != bool(checkpoint.drill):
        kinds = ("a drill", "a real book") if first.drill else ("a real book", "a drill")
        return Flaw(1, f"this is {kinds[0]}, and the {called} is of {kinds[1]}")
    if first is None or (first.hash, first.drill) != (checkpoint.book, checkpoint.drill):
        return Flaw(1, f"entry 1 is not the {called}'s: this is another book, or it was rewritten from the start")
    if named is None:
        missing = min(reading.last + 1, number)
        return Flaw(missing, f"entry {missing} is missing: the {called} goes on to entry {number}")
    if named.hash != checkpoint.hash:
        return Flaw(number, f"entry {number} or one before it was rewritten: its hash is not the {called}'s")
    if named.recorded != checkpoint.recorded:
        when = named.recorded or "no readable time"
        return Flaw(number, f"entry {number} was recorded at {when}, but the {called} says {checkpoint.recorded}")
    return None


def checkpoint_flaws(checkpoint: Checkpoint, reading: Reading, called: str = "checkpoint") -> Iterator[Flaw]:
    """A checkpoint that matches vouches for earlier entries only through unbroken links."""
    if flaw := mismatch(checkpoint, reading, called):
        yield flaw
    elif (start := reading.sightings[checkpoint.entry].linked_from) > 1:
        yield Flaw(
            start - 1,
            f"entry {checkpoint.entry} matches the {called}, but the chain is broken before entry {start}, "
            f"so the {called} vouches for nothing earlier",
        )
