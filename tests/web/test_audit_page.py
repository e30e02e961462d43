"""The console and the API give both verdicts."""

from projections.verification.conformance import comparison
from tests.web.conftest import words


def test_a_sound_book_passes_both_verdicts(server):
    page = words(server.browser("auditor").send_form("/audit"))
    assert "Integrity: passed." in page and "Conformance: passed." in page


def test_a_book_whose_results_differ_keeps_its_integrity(server, monkeypatch):
    monkeypatch.setattr(comparison, "decide", lambda *given: [])
    page = words(server.browser("auditor").send_form("/audit"))
    assert "The book fails a check." in page and "Integrity: passed." in page
    assert "Conformance: failed. 18 entries differ" in page and "Differences that are not shown: 8." in page
    assert len(server.api("auditor").get("/verification").json()["differences"]) == 18
