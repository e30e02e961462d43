"""Commands, events, rules and views are declared a file per topic, and register themselves when imported.

The rules and their revisions are imported when they are first called for, so a call that only reads starts sooner.
"""

import importlib
import pkgutil
from functools import cache

RULES = "ledger.rules"
LAYERS = "ledger.rules.waterfall.layers"
REVISIONS = "ledger.revisions"


@cache
def import_topics(package: str) -> None:
    """Import every file of the package, and of the packages within it."""
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        load = import_topics if module.ispkg else importlib.import_module
        load(f"{package}.{module.name}")
