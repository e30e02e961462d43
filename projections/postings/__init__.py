"""Double entry: every movement of value as a balanced set of postings, folded without the state's help."""

from ledger.topics import import_topics
from projections.postings.chart import Posting, TrialBalance, postings_of

__all__ = ["Posting", "TrialBalance", "postings_of"]

import_topics(__name__)
