"""Evidence in the console and the API."""

from hashlib import sha256

import pytest

from projections import view
from tests.web.conftest import PAYMENT, hidden, links, refused, submitted, words

PAGE = b"<html><script>alert(document.cookie)</script></html>" + b" " * 70_000
ID = sha256(PAGE).hexdigest()[:12]
FIELDS = {name: value for name, value in PAYMENT.items() if name != "command"}
JOURNAL = b"at,command,member,service,amount\n2025-03-05,contribute,A,commodity,10\n"


def listed(server):
    return [(row.entry, row.what, row.status) for row in view("evidence", server.book.history()).rows]


def approve(server, number=1):
    assert server.api("approver").post(f"/proposals/{number}/approve").status_code == 200


def attach(browser, **fields):
    form = hidden(browser.get("/attach?target=%234")) | {"target": "#4", "note": "<b>the minute</b>"} | fields
    return browser.send_form("/attach", files={"attach": ("C:\\scans\\protokół.html", PAGE, "text/html")}, **form)


@pytest.fixture
def attached(server):
    server.waive("attach")
    attach(server.browser("operator"))
    return server


def test_an_approver_reads_the_file_before_the_book_keeps_it_and_the_proposal_then_lets_it_go(on_each_store):
    server = on_each_store
    operator = server.browser("operator")
    proposed = attach(operator, spare_ref="once")
    assert attach(operator, spare_ref="once").url == proposed.url
    assert f"/proposals/1/files/{ID}" in links(proposed) and listed(server) == []
    assert server.browser("approver").get(f"/proposals/1/files/{ID}").content == PAGE
    approve(server)
    assert listed(server) == [(4, "<b>the minute</b>", "kept"), (4, "protokół.html", "kept")]
    assert operator.get(f"/proposals/1/files/{ID}").status_code == 404
    assert "protokół.html" in words(operator.get("/proposals/1"))
    [(stored,)] = server.book.log.database.query("SELECT submission FROM dfl_proposals")
    assert len(stored) < 1000


def test_a_file_is_only_ever_a_download(attached):
    auditor = attached.browser("auditor")
    for number in (4, 19):
        page = auditor.get(f"/entries/{number}")
        assert f"/files/{ID}" in links(page) and "<b>the" not in page.text and "<b>the minute</b>" in words(page)
    for answer in (auditor.get(f"/files/{ID}"), attached.api("regulator").get(f"/files/{ID}")):
        assert answer.content == PAGE
        assert answer.headers["content-type"] == "application/octet-stream"
        assert answer.headers["content-disposition"].startswith('attachment; filename="protokol.html"')
        assert answer.headers["x-content-type-options"] == "nosniff"


def test_a_member_neither_sees_nor_gives_evidence_even_of_its_own_entry(attached):
    member = attached.browser("member")
    for address in (f"/files/{ID}", "/views/evidence", "/entries/4", "/attach"):
        assert member.get(address).status_code == 403
    assert "minute" not in member.get("/views/statement").text
    assert refused(attached.api("member").get(f"/files/{ID}"), 403) == "role-may-not-do-this"
    release = {"command": "request-release", "member": "A", "service": "commodity", "amount": "1"}
    assert refused(attached.api("member").post("/commands?entry_note=n", json=release), 403) == "role-may-not-do-this"
    submitted(member, "/record/request-release", service="commodity", amount="1", note="mine")
    assert attached.book.log.head().number == 20 and len(listed(attached)) == 2


def test_an_erasure_needs_a_second_person(attached):
    operator = attached.browser("operator")
    assert f"/record/erase-file?file_id={ID}" in links(operator.get("/entries/4"))
    submitted(operator, "/record/erase-file", file_id=ID, reason="a passport")
    for address in ("/proposals/1", "/views/evidence"):
        assert f"/files/{ID}" in links(operator.get(address))
    approve(attached)
    assert refused(attached.api("auditor").get(f"/files/{ID}"), 410) == "file-was-erased"
    assert "Erased by entry 20 : a passport" in words(operator.get("/entries/4"))


def test_a_note_on_a_form_and_an_uploaded_file_reach_their_entries_through_approval(server):
    operator = server.browser("operator")
    preview = operator.send_form("/upload", files={"file": ("march.csv", JOURNAL)})
    operator.send_form("/upload", **hidden(preview), action="submit")
    approve(server)
    submitted(operator, "/record/contribute", **FIELDS, note="by phone")
    approve(server, 2)
    assert listed(server) == [(19, "march.csv", "kept"), (20, "by phone", "kept")]
    assert server.book.history().file(sha256(JOURNAL).hexdigest()).content == JOURNAL


def previewed_with_file(browser, content=PAGE):
    return browser.send_form("/record/contribute", files={"attach": ("advice.html", content)}, **FIELDS)


def test_a_file_on_a_form_reaches_its_entry_through_the_preview_and_the_approval(server):
    operator = server.browser("operator")
    preview = previewed_with_file(operator)
    assert "advice.html will be kept with the entry" in words(preview)
    proposed = operator.send_form("/record/contribute", **hidden(preview) | FIELDS, action="submit")
    assert f"/proposals/1/files/{ID}" in links(proposed)
    approve(server)
    assert listed(server) == [(19, "advice.html", "kept")]
    assert server.book.history().file(ID).content == PAGE


def test_a_file_that_is_changed_or_left_out_after_the_preview_is_previewed_again(server):
    server.waive("all")
    operator = server.browser("operator")
    form = hidden(previewed_with_file(operator)) | FIELDS | {"action": "submit"}
    other = operator.send_form("/record/contribute", files={"attach": ("other.txt", b"other")}, **form)
    assert "You changed the form" in words(other) and "other.txt will be kept" in words(other)
    without = operator.send_form("/record/contribute", **form, leave_out="true")
    assert "You changed the form" in words(without) and server.book.log.head().number == 18
    operator.send_form("/record/contribute", **hidden(without) | FIELDS, action="submit")
    assert server.book.log.head().number == 19 and listed(server) == []


def test_a_form_takes_no_empty_file_and_none_from_a_member(server):
    assert 'id="attach-fault"' in previewed_with_file(server.browser("operator"), b"").text
    member = server.browser("member")
    assert 'type="file"' not in member.get("/record/request-release").text
    sent = member.send_form(
        "/record/request-release", files={"attach": ("a.txt", b"a")}, service="commodity", amount="1"
    )
    assert sent.status_code == 403


def test_a_program_attaches_and_imports_and_may_retry(server):
    server.waive("all")
    api = server.api("operator")
    sent = [api.post("/imports?name=march.csv&entry_note=March", content=JOURNAL) for _ in range(2)]
    sent += [api.post("/attachments?target=19&name=a.html&ref=a-1", content=PAGE) for _ in range(2)]
    assert [answer.status_code for answer in sent] == [201, 200, 201, 200]
    assert listed(server) == [(19, "March", "kept"), (19, "march.csv", "kept"), (19, "a.html", "kept")]
    assert refused(api.post("/attachments?target=19", content=b""), 422) == "file-is-empty"


def test_a_refusal_stands_beside_its_field(server):
    page = attach(server.browser("operator"), target="nothing")
    assert page.status_code == 422 and 'id="target-fault"' in page.text
    assert server.site.desk.proposals.latest() == []
