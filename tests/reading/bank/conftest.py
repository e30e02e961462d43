import pytest

from tests.reading.desk import Desk


@pytest.fixture
def desk(fund, dfl, read):
    return Desk(fund, dfl, read)
