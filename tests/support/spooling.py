"""Having a short file imported as a long one is."""

from contextlib import contextmanager
from unittest.mock import patch

from interfaces.files.reading import cells
from ledger.appending import intake, row_spool
from ledger.store import spools


@contextmanager
def as_if_long():
    """More than two rows are spooled, in pages of a few, and they are sorted seven at a time."""
    with (
        patch.object(row_spool, "HELD", 2),
        patch.object(cells, "HELD", 2),
        patch.object(intake, "BATCH", 7),
        patch.object(spools, "PAGE_BYTES", 400),
    ):
        yield
