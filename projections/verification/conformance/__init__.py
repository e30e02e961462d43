"""Conformance: each command is decided again, on the state that the recorded events before it add up to."""

from projections.verification.conformance.verdict import Conformance

__all__ = ["Conformance"]
