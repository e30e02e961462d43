"""What the fork server loads once, for all its children."""

import importlib

from interfaces.cli.app import verbs
from ledger.state import State
from ledger.store import packing

for module in ("interfaces.files.journal", "ledger.store.postgres", "ledger.store.sqlite", "tests.faults.crashes"):
    importlib.import_module(module)
verbs()
packing.pack(State())
