from projections import VIEWS
from tests.web.conftest import words


def test_a_views_page_explains_the_columns_that_it_shows(server):
    meanings = VIEWS["balances"].meanings
    for reader in ("auditor", "member"):
        shown = words(server.browser(reader).get("/views/balances"))
        assert f"Held {meanings['held']}" in shown
        assert meanings["tranche"] not in shown  # which heads a section, and is no column of the table
