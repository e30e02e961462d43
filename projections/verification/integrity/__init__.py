"""Integrity: the chain, headers, corrections, postings, checkpoints, index and snapshots. It runs no rule."""

from projections.verification.integrity.checks import check_book, check_export
from projections.verification.integrity.folding import WalkStep
from projections.verification.integrity.verdict import Integrity

__all__ = ["Integrity", "WalkStep", "check_book", "check_export"]
