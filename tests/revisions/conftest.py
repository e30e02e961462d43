from functools import partial

import pytest

from tests.rules.conftest import house  # noqa: F401
from tests.support.books import first_revision_book


@pytest.fixture
def old_house(house):  # noqa: F811
    """As `house`, for a book at the first revision of the rules."""
    return partial(house, opening=first_revision_book)
