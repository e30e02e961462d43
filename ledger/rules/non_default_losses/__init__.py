"""Investment, custodial and other losses: house tranches first, then the members or the house itself."""

from ledger.topics import import_topics

import_topics(__name__)
