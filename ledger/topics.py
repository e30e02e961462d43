"""Commands, events, rules and views are declared a file per topic, and register themselves when imported."""

import importlib
import pkgutil


def import_topics(package: str) -> None:
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{module.name}")
