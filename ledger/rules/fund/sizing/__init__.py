"""How large the fund and the house's capital must be, and each member's part."""

from ledger.topics import import_topics

import_topics(__name__)
