"""Nobody proposes or approves an upgrade without being shown what it changes. Figures are model-derived."""

import json

import pytest

from interfaces.web.approvals import policy
from ledger import Book
from projections import view
from tests.frozen.releases import BOOKS
from tests.revisions.histories import BANK, ONE_MARGIN, PLEDGED, SECOND_RECOVERY
from tests.rules.journals import bare, members
from tests.web.conftest import Server, hidden, links, refused, submitted, words

FORM = "/record/upgrade"
UPGRADE = {"command": "upgrade"}
PAID = "02-08 record-payment A - 3m kind=redistribution currency=EUR"
PLEDGE_COUNTS = "greatest liability A 10,000,000.00 60,000,000.00 60,000,000.00"


@pytest.fixture
def serve(old_house):
    return lambda *journal: Server(old_house(*journal).book)


def test_the_form_and_the_proposal_list_corrections_and_figures_and_warn(serve):
    server = serve("lch", *PLEDGED)
    operator = server.browser("operator")
    approver = server.browser("approver")
    assert 'name="at"' not in operator.get(FORM).text
    form = operator.send_form(FORM)
    submitted(operator, FORM)
    proposal = approver.get("/proposals/1")
    for page in map(words, (form, proposal, approver.get("/proposals/1?as_of=2025-01-01&known_entry=1"))):
        assert "liability-counts-pledges LCH Rule 16(7) A member's greatest liability includes" in page
        assert PLEDGE_COUNTS in page and "gives the column Upgraded" in page
        assert "cannot be undone" in page and "release 1 can no longer open it" in page
        assert "No money is moved" not in page
    approver.send_form("/proposals/1/approve", **hidden(proposal))
    assert server.book.history().state.revision == 2
    entry = approver.get(f"/entries/{server.book.history().entry}")
    assert "would differ" not in words(entry) and not any("/record/void" in link for link in links(entry))


def test_a_restating_proposal_shows_its_clawback_and_its_entry_has_no_strange_date(serve):
    server = serve("ice", *BANK, SECOND_RECOVERY, PAID)
    number = server.book.history().entry + 1
    approver = server.browser("approver")
    submitted(server.browser("operator"), FORM, restate="on")
    proposal = approver.get("/proposals/1")
    page = words(proposal)
    assert "clawback" in page and "500,000.00" in page and "gives the column Restated" in page
    assert "when recorded" not in page
    assert "overdue at once" in page and "renews the working of 1 entry" in page and "No money is moved" not in page
    approver.send_form("/proposals/1/approve", **hidden(proposal))
    entry = approver.get(f"/entries/{number}")
    assert "Took effect from the start" in words(entry) and "No money is moved" not in words(entry)
    assert not any("1970" in link for link in links(entry))


def test_no_correction_is_said_to_move_no_money_above_what_it_restates(serve):
    """A rate moves nothing itself, but at 11 the collateral covers SEK 440m of the loss, where it covered 400m."""
    fund = ("set-rate currency=SEK rate=10", members("financial", A="500m"), bare("financial", "D"))
    loss = "declare-default D; record-collateral D - 40m currency=EUR; record-loss D financial 500m"
    server = serve("nasdaq", *fund, loss, "02-05 realise")
    late = {"currency": "SEK", "rate": "11", "at": "2025-02-04"}
    page = words(server.browser("operator").send_form("/record/set-rate", **late, restate="on"))
    assert "Its effect is on the results restated below" in page and "No money is moved" not in page


def test_the_preview_names_the_entries_that_bar_a_restatement(serve):
    page = words(serve("nasdaq", *ONE_MARGIN, "realise").browser("operator").send_form(FORM))
    assert "Entries that the latest revision refuses" in page and "run of the waterfall margin is missing" in page


def test_the_preview_lists_every_date_that_the_dry_run_moves(dfl, tmp_path):
    [frozen] = (each for each in BOOKS if str(each) == "release-1/crossings/nasdaq-one-margin-missing")
    dfl("replay", frozen.export(tmp_path), "--into", tmp_path / "book.db")
    with Book.open(tmp_path / "book.db") as book:
        server = Server(book)
        moved = server.api("operator").post("/commands?dry_run=true", json=UPGRADE).json()["upgrade"]["dates"]
        page = words(server.browser("operator").send_form(FORM))
    assert moved and "Dates that would differ" in page
    for row in moved:
        cells = (row[column] for column in ("party", "reference", "now", "upgraded", "restated"))
        assert " ".join(filter(None, cells)) in page


def test_the_api_gives_the_dry_run_of_the_command_line_until_the_upgrade_is_recorded(serve, dfl):
    server = serve("lch", *PLEDGED)
    operator = server.api("operator")
    approver = server.api("approver")
    upgrade = operator.post("/commands?dry_run=true", json=UPGRADE).json()["upgrade"]
    [row] = upgrade["rows"]
    assert (row["party"], row["now"], row["upgraded"]) == ("A", "10000000.00", "60000000.00")
    assert "liability-counts-pledges" in [each["name"] for each in upgrade["corrections"]]
    assert "cannot be undone" in upgrade["warnings"][0] and "release 1" in upgrade["warnings"][1]
    printed = dfl("upgrade", "--book", server.book.name, "--dry-run", "--format", "json").out
    assert json.loads(printed) == {"recorded": False, **upgrade}
    assert operator.post("/commands", json=UPGRADE).json()["upgrade"] == upgrade
    assert approver.get("/proposals/1").json()["preview"]["upgrade"] == upgrade
    assert refused(operator.post("/commands", json={**UPGRADE, "revision": 1}), 422) == "revision-is-not-later"
    assert "upgrade" not in approver.post("/proposals/1/approve", json={}).json()


def test_an_upgrade_that_needs_no_approval_restates_even_if_no_result_changes(serve):
    server = serve("lch", *PLEDGED)
    server.waive("upgrade", policy.BACKDATING)
    assert server.api("operator").post("/commands?restate=true", json=UPGRADE).status_code == 201
    assert [row.total for row in view("liability", server.book.history("2025-03-01")).rows] == [60_000_000]


def test_a_page_says_once_that_the_book_is_behind_and_leads_treasury_to_the_form(serve):
    server = serve("lch", *PLEDGED)
    operator = server.browser("operator")
    for address in ("/", "/views/liability", "/member?member=A"):
        page = operator.get(address)
        assert words(page).count("follows revision 1") == 1 and FORM in links(page) and "dfl " not in words(page)
    for_auditor = server.browser("auditor").get("/")
    assert "follows revision 1" in words(for_auditor) and FORM not in links(for_auditor)
    assert "revision" not in words(server.browser("member").get("/views/liability"))
