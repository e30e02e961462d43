import re
import shlex
from urllib.parse import parse_qsl, urlsplit

import pytest

from interfaces.examples import load_example
from interfaces.web.pages.offers import offers_field
from ledger import Book
from ledger.commands import COMMANDS
from projections import VIEWS
from tests.support.books import record, sums
from tests.web.conftest import PAYMENT, Server, hidden, links, submitted, words
from tests.web.treasury import JOURNAL


def link(response, label):
    return re.search(rf'href="([^"]*)"[^>]*(aria-label="{label}"|>{label}<)', response.text)[1].replace("&amp;", "&")


@pytest.mark.parametrize("example", ["every-layer", "nasdaq-2012", "lch"])
def test_every_kind_of_link_leads_somewhere(tmp_path, example):
    """One address of each shape is followed, and each amount's explanation must have some working."""
    with load_example(example, str(tmp_path / "book.db")) as book:
        browser = Server(book).browser("auditor")
        shapes = set()
        waiting = ["/"]
        unexplained = []
        while waiting:
            address = urlsplit(waiting.pop(0))
            query = dict(parse_qsl(address.query))
            shape = (re.sub(r"\d+", "", address.path), *query, query.get("subject"), query.get("layer"))
            if (
                shape in shapes
                or query.keys() & {"as_of", "sort", "download"}
                or re.match("/notices|/report", address.path)
            ):
                continue
            shapes.add(shape)
            response = browser.get(address.geturl())
            assert response.status_code == 200, address.geturl()
            unexplained += [address.geturl()] if "No working is stored" in response.text else []
            waiting += links(response) if "html" in response.headers["content-type"] else []
    assert len(shapes) > len(VIEWS) and unexplained == []


def test_an_empty_book_has_every_page(tmp_path):
    with Book.create(tmp_path / "book.db", "lch") as book:
        browser = Server(book).browser("operator")
        first = browser.get("/")
        assert "Begin by admitting a member" in words(first)
        assert {browser.get(address).status_code for address in (*links(first), "/entries/1")} == {200}


def test_today_shows_what_is_due_and_what_is_left(defaulted, clock):
    """A, B, C and E have lost half of 40m, 20m, 10m and 10m, against requirements of 30m, 20m, 10m and 10m."""
    defaulted.api("operator").post("/commands", json=PAYMENT)
    clock.advance(days=1)
    page = words(defaulted.browser("approver").get("/"))
    assert "Overdue 1 EUR 20,000,000.00 to receive Due today 4 EUR 30,000,000.00 to receive" in page
    assert "Awaiting approval 1 the oldest since 2025-03-06 09:00" in page
    assert "1 Record that B has paid EUR 1,000.10 into commodity operator" in page
    assert "junior 20,000,000.00 0.00 0.00 1.9A.25(ii) fund 70,000,000.00 40,000,000.00 40,000,000.00" in page


def test_a_default_shows_its_flow_calls_and_period(defaulted):
    record(defaulted.book, "command,member,service,amount\nrecover,D,commodity,8000000")
    page = words(defaulted.browser("auditor").get("/default?defaulter=D"))
    assert "defaulter 66,000,000.00 6,000,000.00 0.00 1.9A.25(i) junior 60,000,000.00 20,000,000.00 0.00" in page
    assert (
        "fund 40,000,000.00 40,000,000.00 8,000,000.00" in page and "A 20,000,000.00 4,000,000.00 16,000,000.00" in page
    )
    assert "2025-03-03 Interim period, commodity 2025-04-02" in page
    assert "replenishment commodity EUR 2025-03-07 4 30,000,000.00 0.00 30,000,000.00 open" in page


def test_on_a_long_book_a_members_page_has_a_recent_statement(defaulted, monkeypatch):
    monkeypatch.setattr("interfaces.web.pages.members.RECENT", 2)
    page = words(defaulted.browser("member").get("/member?member=A"))
    assert "since 2025-03-04" in page and "opening 30,000,000.00 40,000,000.00" in page
    assert "closing 30,000,000.00 20,000,000.00" in page and "top of scale 40,000,000.00" in page


def test_stepping_goes_from_entry_to_entry_and_over_a_whole_correction(defaulted):
    record(defaulted.book, "at,command,member,service,amount\n2025-03-01,contribute,C,commodity,20000000", restate=True)
    browser = defaulted.browser("auditor")
    page = browser.get("/views/waterfall?member=A")
    positions = []
    assert "looking at the past" not in page.text and "16,000,000.00" in page.text
    for step in ("Previous", "Previous", "Previous", "Next", "Next", "Next"):
        page = browser.get(link(page, f"{step} entry"))
        positions.append((re.search(r"Entry (\d+) of 25", page.text)[1], "20,000,000.00" in page.text))
    assert positions == [("22", True), ("21", True), ("20", False), ("21", True), ("22", True), ("25", False)]
    assert "Entry 1 of 25" in browser.get(link(browser.get("/?known_at=%232"), "Previous entry")).text


def test_the_moment_goes_along_with_every_link(defaulted):
    page = defaulted.browser("auditor").get("/members?as_of=2025-03-04&known_at=21")
    assert "You are looking at the past. As of 2025-03-04 23:59:59 CET, as known at entry 21" in words(page)
    onward = [address for address in links(page) if address.startswith(("/explain", "/member?", "/log", "/views"))]
    onward.remove(link(page, "Compare with now"))
    assert len(onward) > 20 and all("as_of=2025-03-04&known_at=21" in address for address in onward)
    assert link(page, "Return to the present") == "/members"


def test_a_bad_moment_is_explained_and_kept(server):
    page = server.browser("auditor").get("/members?as_of=last+week")
    assert page.status_code == 422 and "time-is-unreadable" in page.text and 'value="last week"' in page.text


def test_tables_sort_page_and_download_whole(defaulted, monkeypatch):
    monkeypatch.setattr("interfaces.web.pages.grids.PAGE", 3)
    browser = defaulted.browser("auditor")
    first = browser.get(link(browser.get("/members"), "Party").partition("#")[0].replace("sort=", "sort=-"))
    second = browser.get(link(first, "Next"))
    assert [re.findall(r'member=\w">(\w)<', page.text) for page in (first, second)] == [["E", "D", "C"], ["B", "A"]]
    assert "75,000,000.00 40,000,000.00" in words(second)
    assert len(browser.get(link(second, "Members by service as CSV")).text.splitlines()) == 6
    assert browser.get(link(second, "Members by service as XLSX")).content.startswith(b"PK")


def test_the_log_pages_backwards_and_links_corrections(server, monkeypatch):
    monkeypatch.setattr("interfaces.web.pages.log.SHOWN", 2)
    record(server.book, "command,target,reason\nvoid,#4,wrong account")
    browser = server.browser("auditor")
    numbers = []
    page = browser.get("/log?kind=admit")
    while True:
        numbers += re.findall(r'class="number"[^>]*><a href="/entries/(\d+)', page.text)
        if "Older" not in page.text:
            break
        page = browser.get(link(page, "Older"))
    assert numbers == ["14", "11", "8", "5", "2"]
    assert "voided by entry 19" in words(browser.get("/entries/4"))
    assert "It voids entry 4" in (void := words(browser.get("/entries/19"))) and "40,000,000.00" in void


def test_an_entry_that_is_never_voided_does_not_offer_it(server):
    record(server.book, "command,until\nclose-period,2025-02-28")
    browser = server.browser("operator")
    assert "Void it" in browser.get("/entries/18").text
    closing = browser.get("/entries/19").text
    assert "The book at this entry" in closing and "Void it" not in closing


def test_every_command_has_a_form_that_takes_its_example(server):
    browser = server.browser("operator")
    for verb, command in COMMANDS.items():
        given = re.findall(r"--([\w-]+)(?:[\0=](?!--)([^\0]+))?", "\0".join(shlex.split(command.example)))
        fields = {name.replace("-", "_"): value or "true" for name, value in given if name != "dry-run"}
        page = browser.send_form(f"/record/{verb}", **fields)
        taken = {name for name in command.model_fields if offers_field(verb, name, server.book.history().state)}
        assert taken <= set(re.findall(r'id="f-(\w+)"', page.text)), verb
        assert page.status_code < 500 and "field-is-invalid" not in page.text, verb
    assert server.book.log.head().number == 18


def test_a_refusal_stands_beside_its_field_and_keeps_what_was_typed(server):
    page = server.browser("operator").send_form("/record/contribute", member="<b>", service="commodity", amount="1,234")
    assert page.status_code == 422 and 'value="&lt;b&gt;"' in page.text and "<option selected>commodity" in page.text
    assert re.search(
        r'name="amount"[^>]*aria-invalid[^>]*value="1,234".*?id="amount-fault">[^<]*plain number', page.text, re.S
    )


def test_only_what_was_previewed_is_submitted_and_only_once(server):
    browser = server.browser("operator")
    fields = {"member": "B", "service": "commodity", "amount": "1,000,000.50"}
    carried = hidden(browser.send_form("/record/contribute", **fields))
    edited = browser.send_form("/record/contribute", **carried, **fields | {"amount": "7"}, action="submit")
    assert "You changed the form" in edited.text and server.site.desk.proposals.latest() == []
    for _ in range(2):
        assert browser.send_form("/record/contribute", **carried, **fields, action="submit").url.path == "/proposals/1"
    assert server.site.desk.proposals.numbered(1).summary == "contribute B commodity 1,000,000.50"


def test_both_people_look_again_when_the_book_moves_on(defaulted):
    def move_on(amount):
        record(defaulted.book, f"command,member,service,amount\nrecord-loss,D,commodity,{amount}")

    operator = defaulted.browser("operator")
    approver = defaulted.browser("approver")
    move_on(70_000_000)
    carried = hidden(operator.send_form("/record/realise"))
    move_on(74_000_000)
    stale = operator.send_form("/record/realise", **carried, action="submit")
    assert "The book moved on" in stale.text and "A 4,000,000.00" in words(stale)
    operator.send_form("/record/realise", **hidden(stale), action="submit")
    carried = hidden(approver.get("/proposals/1"))
    move_on(78_000_000)
    stale = approver.send_form("/proposals/1/approve", **carried)
    assert stale.status_code == 409 and "The effect has changed" in stale.text and "A 6,000,000.00" in words(stale)
    assert "Approved and recorded" in approver.send_form("/proposals/1/approve", **hidden(stale)).text


def test_a_backdated_form_shows_what_it_would_restate(defaulted):
    browser = defaulted.browser("operator")
    fields = {"member": "C", "service": "commodity", "amount": "20000000", "at": "2025-03-01"}
    page = browser.send_form("/record/contribute", **fields)
    assert "tick Restate" in page.text and "A 20,000,000.00 16,000,000.00 -4,000,000.00" in words(page)
    assert "A,20000000.00,16000000.00" in browser.send_form("/record/contribute?download=restated.csv", **fields).text
    assert "It may restate results" in submitted(browser, "/record/contribute", **fields, restate="true").text


def test_a_file_is_previewed_at_one_server_and_submitted_at_another(on_each_store, clock):
    browser = on_each_store.browser("operator")
    other = Server(on_each_store.book, clock=clock)
    preview = browser.send_form("/upload", files={"file": ("day.csv", JOURNAL)})
    assert "This would add 2 entries" in words(preview) and "B 1,000.50" in words(preview)
    carried = {name: value for name, value in hidden(preview).items() if name != "csrf"}
    assert "upload-has-expired" in other.browser("operator-2").send_form("/upload", **carried, action="submit").text
    assert other.browser("operator").send_form("/upload", **carried, action="submit").url.path == "/proposals/1"
    other.api("approver").post("/proposals/1/approve")
    assert str(sums(other.book, "balances", "party", "held")["B"]) == "20001000.50"
    assert "already holds 2 of the rows" in words(browser.send_form("/upload", files={"file": ("again.csv", JOURNAL)}))


def test_a_bad_file_lists_its_rows(server):
    browser = server.browser("operator")
    page = browser.send_form("/upload", files={"file": ("day.csv", JOURNAL.replace(";B;", ";Z;"))})
    assert page.status_code == 422 and "day.csv, row 2: Z has not been admitted" in words(page)
    assert "Choose a file" in browser.send_form("/upload").text


def test_names_stay_text(server):
    server.waive("admit")
    name = '<script>"x"&=/..?#'
    browser = server.browser("operator")
    assert submitted(browser, "/record/admit", member=name, service="commodity").url.path == "/entries/19"
    members = browser.get("/members")
    own = browser.get(next(address for address in links(members) if address.startswith("/member?member=%3C")))
    pages = [members, own, browser.get("/log"), browser.get("/record/contribute"), browser.get("/entries/19")]
    assert all(
        page.status_code == 200 and "&lt;script&gt;" in page.text and "<script" not in page.text for page in pages
    )
    notice = browser.get("/notices/statement", params={"member": name})
    assert re.fullmatch(r'attachment; filename="[\w.-]+"', notice.headers["content-disposition"])


def test_stress_runs_only_when_asked_and_verification_reports(server):
    browser = server.browser("regulator")
    assert "<table" not in browser.get("/views/stress").text
    assert "fund 4,000,000.00" in words(browser.get("/views/stress", params={"losses": "D commodity 30000000"}))
    assert "The book is sound. 18 entries" in words(browser.send_form("/audit"))
    assert browser.send_form("/audit", files={"checkpoint": ("c.json", "{}")}).status_code == 422


def test_a_form_that_is_gone_back_to_and_filled_in_anew_makes_another_payment(server):
    browser = server.browser("operator")
    fields = {"service": "commodity", "amount": "5"}
    spare = hidden(browser.send_form("/record/contribute", member="A", **fields))["spare_ref"]
    for member in "AB":
        submitted(browser, "/record/contribute", member=member, spare_ref=spare, **fields)
    assert [server.api("approver").post(f"/proposals/{n}/approve").status_code for n in (1, 2)] == [200, 200]


def test_a_wrong_address_gives_no_link_to_another_site(server):
    page = server.browser("auditor").get("http://testserver//other.example/")
    assert page.status_code == 404 and "Previous entry" in page.text and '="//' not in page.text


def test_a_row_that_was_voided_is_not_said_to_be_simply_held(server):
    fields = {"member": "B", "service": "commodity", "amount": "5", "at": "2025-03-05"}
    record(server.book, "at,command,member,service,amount\n2025-03-05,contribute,B,commodity,5")
    browser = server.browser("operator")
    warning = "repeats entry 19, which is voided by entry 20, and so counts as new"
    assert (
        warning not in (held := words(browser.send_form("/record/contribute", **fields)))
        and "a reference of its" in held
    )
    record(server.book, "command,target,reason\nvoid,#19,wrong day")
    assert warning in words(browser.send_form("/record/contribute", **fields))


def test_a_member_sees_what_it_owes_apart_from_what_it_is_owed(defaulted):
    """A holds 20m against a requirement of 30m, and bore half of the fund's loss."""
    record(defaulted.book, "command,member,service,amount\nrecover,D,commodity,8000000")
    page = words(defaulted.browser("member").get("/member?member=A"))
    owes, is_owed = page.split("Balance over time")[0].split("Owed by the house")
    assert "replenishment commodity EUR 10,000,000.00" in owes and "redistribution commodity" not in owes
    assert "redistribution commodity EUR 4,000,000.00" in is_owed and "replenishment" not in is_owed
