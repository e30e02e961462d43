from tests.rules.conftest import house, old_house  # noqa: F401
