"""What both verdicts are told in."""

from typing import NamedTuple

INTEGRITY = "integrity"
CONFORMANCE = "conformance"
ENTRIES = "entries"
LISTED = 10  # failures of one check


class FailedCheck(NamedTuple):
    """`check` names the check, such as entries, checkpoint, stamps or files. `entry` is the first concerned."""

    check: str
    entry: int
    message: str
    verdict: str = INTEGRITY
