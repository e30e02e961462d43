"""What a writer does when another has come first."""

import random
import time

from ledger.refusals import StoreFault

ATTEMPTS = 200


def give_way(attempt: int) -> None:
    """Wait for a random moment, which grows with each lost race, so that the writers fall out of step."""
    time.sleep(random.uniform(0, 0.002 * min(attempt, 25)))


def outrun(attempts: int) -> StoreFault:
    return StoreFault("book-is-locked", f"other writers came first {attempts} times; try again")
