import io
import json
import logging
import zipfile
from hashlib import sha256

import pytest
from openapi_spec_validator import validate
from python_calamine import CalamineWorkbook

from interfaces.web.guard import JsonLines
from ledger import StoreFault
from ledger.store.entries import Header
from tests.web.conftest import PAYMENT, Server, refused


def test_a_view_is_the_json_of_the_command_line(defaulted, dfl):
    for query, options in (
        ({"as_of": "2025-03-04"}, ["--as-of", "2025-03-04"]),
        ({"as_of": "2025-03-04", "known_entry": 20}, ["--as-of", "2025-03-04", "--known-entry", 20]),
    ):
        printed = dfl("waterfall", "--book", defaulted.book.name, "--format", "json", *options).out
        assert defaulted.api("regulator").get("/views/waterfall", params=query).json() == json.loads(printed)


def test_the_instant_of_an_answer_can_be_pasted_into_an_address(defaulted):
    api = defaulted.api("auditor")
    first = api.get("/views/waterfall?as_of=2025-03-04").json()
    assert "+" in first["as_of"] and api.get(f"/views/waterfall?as_of={first['as_of']}").json() == first


def test_empty_parameters_are_absent_ones(defaulted):
    rows = defaulted.api("auditor").get("/views/waterfall?as_of=&known_at=&known_entry=&member=A").json()["rows"]
    assert [(row["layer"], row["amount"]) for row in rows] == [("fund", "20000000.00")]


@pytest.mark.parametrize("view", ["balances", "log"])
def test_pages_stay_at_the_entry_of_the_first(server, view):
    server.waive("admit")
    api = server.api("operator")
    whole = api.get(f"/views/{view}").json()
    page = api.get(f"/views/{view}?page_size=3").json()
    assert api.post("/commands", json={"command": "admit", "member": "AA", "service": "commodity"}).status_code == 201
    rows = page["rows"]
    while "next" in page:
        page = api.get(page["next"].removeprefix("/api/v1")).json()
        rows += page["rows"]
    assert rows == whole["rows"] and len(rows) > 6


def test_the_feed_gives_the_chain_in_pages(server):
    api = server.api("regulator")
    first = api.get("/entries?limit=10").json()
    second = api.get(first["next"].removeprefix("/api/v1")).json()
    entries = first["entries"] + second["entries"]
    assert [entry["number"] for entry in entries] == list(range(1, 19)) and second["last"] == 18
    lines = api.get("/entries?format=jsonl").content.splitlines()
    assert [sha256(line).hexdigest() for line in lines] == [entry["hash"] for entry in entries]
    assert api.get("/entries?after=18").json() == {
        "entries": [],
        "last": 18,
        "next": "/api/v1/entries?after=18&limit=100",
    }


def test_a_json_number_keeps_its_cents(server):
    body = '{"command": "contribute", "member": "B", "service": "commodity", "amount": 900719925474099.31}'
    preview = server.api("operator").post("/commands?dry_run=true", content=body).json()
    assert [row["amount"] for row in preview["effects"]] == ["900719925474099.31"]
    assert (preview["recorded"], preview["needs_approval"]) == (False, True)
    assert server.site.desk.proposals.latest() == []


def test_a_problem_lists_every_fault_with_its_field(server):
    response = server.api("operator").post("/commands", json={**PAYMENT, "amount": "ten", "servise": "x"})
    assert refused(response, 422) == "field-is-invalid"
    problem = response.json()
    assert problem["type"] == "urn:default-ledger:refusal:field-is-invalid" and problem["status"] == 422
    assert [fault["field"] for fault in problem["errors"]] == ["amount", "servise"]


@pytest.mark.parametrize(
    "body",
    ["{", "[]", '{"amount": NaN}', '{"amount": 1, "amount": 2}', '{"member": ["A"]}', "[" * 50_000, b"\xff\xfe\xfd"],
    ids=range(7),
)
def test_a_body_that_is_not_one_flat_object_is_refused(server, body):
    assert refused(server.api("operator").post("/commands", content=body), 400) == "request-is-unreadable"


def test_wrong_addresses_and_parameters_are_named(server):
    api = server.api("operator")
    assert refused(api.post("/commands?dryrun=true", json=PAYMENT), 422) == "option-is-invalid"
    assert refused(api.get("/views/balances?membre=A"), 422) == "option-is-invalid"
    assert refused(api.get("/views/balances?as_of=tomorrow"), 422) == "time-is-unreadable"
    assert refused(api.get("/views/balance"), 404) == "view-is-unknown"
    assert refused(api.get("/nothing"), 404) == "address-is-unknown"
    assert refused(api.delete("/entries"), 405) == "method-is-not-allowed"
    assert refused(api.get("/proposals/99999999999999999999"), 404) == "proposal-is-unknown"
    assert refused(server.api().get("/me"), 401) == "credentials-are-needed"


def test_bodies_are_limited_whether_or_not_they_declare_a_length(server):
    api = Server(server.book, body_bytes=100, upload_bytes=1000).api("operator")
    assert refused(api.post("/commands", content=" " * 101), 413) == "body-is-too-large"
    assert refused(api.post("/commands", content=iter([b" " * 60] * 2)), 413) == "body-is-too-large"
    assert refused(api.post("/imports", content="x" * 1001), 413) == "body-is-too-large"
    assert api.post("/imports", content="x" * 1000).status_code == 422


def test_files_and_documents(defaulted):
    api = defaulted.api("auditor")
    assert "D,commodity,fund,A,EUR,20000000.00" in api.get("/views/waterfall?format=csv").text
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(api.get("/views/waterfall?format=xlsx").content))
    assert any("A" in row and 20_000_000 in row for row in workbook.get_sheet_by_index(0).to_python())
    assert len(zipfile.ZipFile(io.BytesIO(api.get("/export").content)).read("entries.jsonl").splitlines()) == 22
    assert api.get("/verification").json()["ok"]
    assert api.get("/notices/replenishment?member=A").content.startswith(b"%PDF")
    assert api.get("/report?defaulter=D").content.startswith(b"%PDF")
    assert refused(api.get("/notices/replenishment"), 422) == "option-is-invalid"


def test_an_import_takes_the_readers_options_and_lists_every_bad_row(server):
    api = server.api("operator")
    table = "at;member;amount\n2025-03-05;A;1,234\n"
    options = {"command": "contribute", "given": "service=commodity", "decimal": "point", "dry_run": True}
    assert api.post("/imports", params=options, content=table).json()["effects"][0]["amount"] == "1234.00"
    journal = "at,command,member,service,amount\n2025-03-05,contribute,Z,commodity,1\n2025-03-05,contribute,A,,1\n"
    errors = api.post("/imports?name=../../day.csv", content=journal).json()["errors"]
    assert [(fault["source"], fault["name"]) for fault in errors] == [
        ("day.csv, row 2", "member-is-unknown"),
        ("day.csv, row 3, cell D3", "field-is-invalid"),
    ]
    assert refused(api.post("/imports", content="at,command,member\n"), 422) == "file-has-no-rows"


def test_readiness_follows_the_store_and_keeps_its_name_private(server, monkeypatch):
    client = server.browser()
    member = server.api("member")
    assert client.get("/ready").json() == {"status": "ready"}

    def unreachable():
        raise StoreFault("book-is-unreachable", "postgresql://db.internal/fund cannot be used")

    monkeypatch.setattr(server.book.log, "head", unreachable)
    assert refused(answer := client.get("/ready"), 503) == "book-is-unreachable" and "internal" not in answer.text
    assert client.get("/health").status_code == 200
    assert "internal" not in member.get("/views/balances").text
    assert "db.internal" in server.api("operator").get("/views/balances").text
    assert server.browser("operator").get("/").status_code == 503


def test_the_log_has_a_line_for_each_request_and_no_secret(server, caplog, monkeypatch):
    api = server.api("auditor")
    monkeypatch.setattr(server.book, "history", lambda *given, **more: 1 / 0)
    with caplog.at_level(logging.INFO, "dfl.web"):
        failed = api.get("/views/balances?member=in-the-query")
    assert refused(failed, 500) == "server-has-failed" and "ZeroDivision" not in failed.text
    failure, request = (json.loads(JsonLines().format(record)) for record in caplog.records if record.name == "dfl.web")
    assert "ZeroDivisionError" in failure["error"] and failure["request"] == failed.headers["x-request-id"]
    assert (request["user"], request["path"], request["status"]) == ("auditor", "/api/v1/views/balances", 500)
    assert "in-the-query" not in str(request) and api.headers["authorization"][7:] not in str([failure, request])


def test_the_openapi_document_is_valid_and_names_every_field_of_an_entry(server):
    document = server.browser().get("/openapi.json").json()
    validate(document)
    described = document["components"]["schemas"]["Entry"]["properties"]
    assert set(described) == {*Header.__struct_fields__, "command", "events", "hash"}
