import pytest

from interfaces.examples import load_example


@pytest.fixture(scope="session")
def year(tmp_path_factory):
    """The example `year`. It is shared, so only read it."""
    with load_example("year", str(tmp_path_factory.mktemp("year") / "book.db")) as book:
        yield book
