"""Double entry: every movement of value as a balanced set of postings, folded without the state's help."""

from ledger.postings.chart import Posting, TrialBalance, postings_of
from ledger.topics import import_topics

__all__ = ["Posting", "TrialBalance", "postings_of"]

import_topics(__name__)
