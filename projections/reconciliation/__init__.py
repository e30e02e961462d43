"""Setting a bank's statements beside the book. Nothing here records anything.

The bank's side is `statements`; `series`, `totals` and `repeats` check it against itself. The book's side is
`payments`. `matching` runs the steps in `recorded`, `instructed`, `returns`, `paying` and `unowed` on one `worksheet`,
and `journal` writes their rows. `tie` then compares the closing balance with the book's cash.
"""

from projections.reconciliation.matching import Reconciliation, reconcile
from projections.reconciliation.statements import Statement

__all__ = ["Reconciliation", "Statement", "reconcile"]
