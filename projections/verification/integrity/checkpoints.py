"""Comparing a checkpoint with the entries that were found."""

from collections.abc import Iterator

from ledger.store.checkpoints import Checkpoint
from projections.verification.integrity.chain import Chain
from projections.verification.integrity.damage import Flaw


def mismatch(checkpoint: Checkpoint, chain: Chain) -> Flaw | None:
    """None if entry 1 and the checkpoint's own entry are as it says."""
    number = checkpoint.entry
    first = chain.sightings.get(1)
    named = chain.sightings.get(number)
    if first and bool(first.drill) != bool(checkpoint.drill):
        kinds = ("a drill", "a real book") if first.drill else ("a real book", "a drill")
        return Flaw(1, "this is {}, and the checkpoint is of {}".format(*kinds))
    if first is None or (first.hash, first.drill) != (checkpoint.book, checkpoint.drill):
        return Flaw(1, "entry 1 is not the checkpoint's: this is another book, or it was rewritten from the start")
    if named is None:
        missing = min(chain.last + 1, number)
        return Flaw(missing, f"entry {missing} is missing: the checkpoint goes on to entry {number}")
    if named.hash != checkpoint.hash:
        return Flaw(number, f"entry {number} or one before it was rewritten: its hash is not the checkpoint's")
    if named.recorded != checkpoint.recorded:
        when = named.recorded or "no readable time"
        return Flaw(number, f"entry {number} was recorded at {when}, but the checkpoint says {checkpoint.recorded}")
    return None


def checkpoint_flaws(checkpoint: Checkpoint, chain: Chain) -> Iterator[Flaw]:
    """A checkpoint that matches vouches for earlier entries only through unbroken links."""
    if flaw := mismatch(checkpoint, chain):
        yield flaw
    elif (start := chain.sightings[checkpoint.entry].linked_from) > 1:
        yield Flaw(
            start - 1,
            f"entry {checkpoint.entry} matches the checkpoint, but the chain is broken before entry {start}, "
            "so the checkpoint vouches for nothing earlier",
        )
