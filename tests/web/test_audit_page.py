"""The console and the API give both verdicts."""

from interfaces.web.api import files
from projections.verification import verify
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


def test_the_api_streams_the_whole_report_in_the_shape_that_it_documents(server, monkeypatch):
    monkeypatch.setattr(comparison, "decide", lambda *given: [])
    monkeypatch.setattr(files, "LINES_SENT", 7)
    answer = server.api("auditor").get("/verification")
    report = answer.json()
    assert answer.headers["content-type"] == "application/json" and "content-length" not in answer.headers
    assert report == verify(server.book).content()
    assert report["integrity"]["ok"] and report["conformance"] == {"ok": False, "complete": True, "differing": 18}
    documented = server.browser("auditor").get("/openapi.json").json()["paths"]["/api/v1/verification"]
    schema = documented["get"]["responses"]["200"]["content"]["application/json"]["schema"]
    assert set(schema["required"]) == set(report)
    for key in ("integrity", "conformance"):
        assert set(schema["properties"][key]["required"]) == set(report[key])
    for key in ("findings", "differences"):
        assert set(schema["properties"][key]["items"]["required"]) == set(report[key][0])
