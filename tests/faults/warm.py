"""What the fork server loads once, for all its children."""

import importlib

from interfaces.cli.app import verbs
from ledger.state import State
from ledger.store import packing
from ledger.topics import REVISIONS, RULES, import_topics

for module in ("interfaces.files.journal", "ledger.store.postgres", "ledger.store.sqlite", "tests.faults.crashes"):
    importlib.import_module(module)
import_topics(RULES)
import_topics(REVISIONS)
verbs()
packing.pack(State())
