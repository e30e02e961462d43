"""Appends single entries on request. It uses only the Python API of release 1, so that any release can run it."""

import sys
import time
from decimal import Decimal
from itertools import count

from ledger import Book
from ledger.commands import Admit, Contribute

MEMBERS = [f"M{number:03}" for number in range(200)]
SERVICE = "commodity"
ACTOR = "benchmark"


def main() -> None:
    """Each line of input is a number of appends, and is answered with the CPU seconds that they took."""
    numbers = count()
    with Book.create(sys.argv[1], "nasdaq", actor=ACTOR) as book:
        for member in MEMBERS:
            book.record(Admit(member=member, service=SERVICE), actor=ACTOR)
        for line in sys.stdin:
            start = time.process_time()
            for _ in range(int(line)):
                number = next(numbers)
                command = Contribute(member=MEMBERS[number % len(MEMBERS)], service=SERVICE, amount=Decimal(1 + number))
                book.record(command, ref=f"append-{number}", actor=ACTOR)
            print(time.process_time() - start, flush=True)


if __name__ == "__main__":
    main()
