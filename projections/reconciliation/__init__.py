"""Setting a bank's statements beside the book. Nothing here records anything."""

from projections.reconciliation.matching import Reconciliation, reconcile
from projections.reconciliation.statements import Balance, Line, Statement

__all__ = ["Balance", "Line", "Reconciliation", "Statement", "reconcile"]
