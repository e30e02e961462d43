"""The console and the API give both verdicts."""

from concurrent.futures import ThreadPoolExecutor, as_completed
from threading import Event

from interfaces.web import verifications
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


def test_verifications_take_turns_and_one_too_many_is_told_so(server, monkeypatch):
    report = verify(server.book)
    may_end = Event()
    steps = []

    def held_up(book, kept):
        steps.append("begins")
        assert may_end.wait(60)
        steps.append("ends")
        return report

    monkeypatch.setattr(verifications, "verify", held_up)
    api = server.api("auditor")
    with ThreadPoolExecutor(5) as threads:
        answers = as_completed(threads.submit(api.get, "/verification") for _ in range(5))
        refused = next(answers).result()
        page = words(server.browser("auditor").send_form("/audit"))
        may_end.set()
        assert [each.result().status_code for each in answers] == [200] * 4
    assert refused.status_code == 409 and "verifications-are-waiting" in refused.text
    assert "3 more verifications are waiting" in page
    assert steps == ["begins", "ends"] * 4
    assert api.get("/verification").json()["ok"]
