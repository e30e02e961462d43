"""Why a figure is what it is, from the working stored with it. No rule is run again."""

from projections.explanations.explanation import Explanation
from projections.explanations.gathering import explanations

__all__ = ["Explanation", "explanations"]
