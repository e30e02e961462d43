"""What the product works out once for each process, and the tests would work out thousands of times."""

from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

import typer.main

from interfaces.cli.app import build_app
from ledger.rulebook.loading import load_rulebook, shipped_rulebooks


@contextmanager
def each_verb_built_once():
    """Only the first argument of a call decides what is built."""
    app_for = cache(build_app)
    with (
        patch("interfaces.cli.app.build_app", lambda arguments=(): app_for(tuple(arguments[:1]))),
        patch("typer.main.get_command", cache(typer.main.get_command)),
    ):
        yield


@contextmanager
def each_shipped_rulebook_read_once():
    """For new books. A file, or a rulebook with settings, is read as ever."""
    shipped = shipped_rulebooks()
    read_once = cache(load_rulebook)

    def load(source, settings=None):
        return read_once(source) if source in shipped and not settings else load_rulebook(source, settings)

    with patch("ledger.book.load_rulebook", load):
        yield
