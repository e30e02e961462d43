"""What each member is to be told. One walk through the history serves every member."""

from projections.notices.gathering import matter_of, matters_of
from projections.notices.matter import KINDS, Matter
from projections.notices.walk import Walk

__all__ = ["KINDS", "Matter", "Walk", "matter_of", "matters_of"]
