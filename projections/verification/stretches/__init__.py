"""Checking a book in stretches: side by side on several cores, or only the one that follows a verified point.

Each stretch begins from a foothold, and counts only once that has been proved by the stretches before it, or is the
auditor's own. This way can only find that the entries have integrity. At the first sign of anything else it raises
`Inconclusive`, and one pass from entry 1 gives the findings, which therefore never depend on the number of workers.
"""

from projections.verification.stretches.sharing import examine_book, examine_export, footholds_to_carry, workers_for

__all__ = ["examine_book", "examine_export", "footholds_to_carry", "workers_for"]
