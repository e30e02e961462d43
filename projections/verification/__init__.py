"""Checking a book or an export without trusting it. The entries are read once, and give two verdicts.

Integrity says that the record is whole and unaltered. Conformance says that the rules give the recorded results.
"""

from projections.verification.point import VerifiedPoint
from projections.verification.proof import OutsideProof
from projections.verification.report import Report
from projections.verification.verifying import CheckOptions, replay, verify

__all__ = ["CheckOptions", "OutsideProof", "Report", "VerifiedPoint", "replay", "verify"]
