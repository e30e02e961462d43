import logging
import shutil

import pytest

from tests.audit.eventful import eventful


@pytest.fixture(scope="module")
def honest(tmp_path_factory):
    eventful(path := tmp_path_factory.mktemp("honest") / "book.db").book.close()
    return path


@pytest.fixture
def book(honest, tmp_path):
    return shutil.copy(honest, tmp_path)


@pytest.fixture
def second_passes(caplog):
    """Gives the reason each time that the stretches were not enough."""
    caplog.set_level(logging.INFO, "ledger")
    return lambda: [message for message in caplog.messages if "again in one pass" in message]
