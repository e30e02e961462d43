"""What each member is to be told. One walk through the history serves every member."""

from projections.notices.matter import KINDS, Matter
from projections.notices.walk import Notices

__all__ = ["KINDS", "Matter", "Notices"]
