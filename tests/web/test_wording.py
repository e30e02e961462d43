"""The console speaks of commands, fields and kinds in plain words, and downloads keep their stored names."""

import re

import pytest

from interfaces.web.approvals.titles import title_of_file
from interfaces.web.pages.templating import fault_sentence, summary
from interfaces.web.wording.cells import cell_in_words
from interfaces.web.wording.commands import COMMAND_WORDS
from interfaces.web.wording.sentences import command_in_full, command_title
from ledger.commands import COMMANDS
from ledger.commands.book import Init
from ledger.commands.drills import DRILL_STEPS
from projections import VIEWS
from tests.support.books import record
from tests.web.conftest import hidden, words

EVERY_COMMAND = {**COMMANDS, **DRILL_STEPS, Init.verb: Init}
NOTICE = {"command": "record-notice", "member": "A", "kind": "cash-call", "sha256": "ab" * 32, "known_entry": 9}


def test_each_title_names_only_fields_that_its_command_always_has():
    for verb, said in COMMAND_WORDS.items():
        fields = EVERY_COMMAND[verb].model_fields
        assert set(re.findall(r"\{(\w+)\}", said.title)) <= set(fields), verb
        always = re.findall(r"\{(\w+)\}", re.sub(r"\[.*?\]", "", said.title))
        assert [name for name in always if not fields[name].is_required()] == [], verb


def test_no_description_of_a_form_or_a_view_speaks_of_the_command_line():
    verbs = "|".join(verb for verb in COMMANDS if verb not in ("set-off", "tear-up", "write-off") and "-" in verb)
    for verb, command in COMMANDS.items():
        told = [summary(command.__doc__), *(field.description or "" for field in command.model_fields.values())]
        assert [text for text in told if re.search(rf"dfl |--\w|`|\b({verbs})\b", text)] == [], verb
    assert [name for name, each in VIEWS.items() if re.search(r"dfl |--\w", summary(each.help))] == []


@pytest.mark.parametrize(
    ("content", "title"),
    [
        ({"command": "recover", "member": "D", "amount": "8000000"}, "Share out EUR 8,000,000 recovered from D"),
        ({"command": "recover", "member": "Z", "amount": "8"}, "Share out 8 recovered from Z"),
        (
            {"command": "recover", "member": "D", "amount": "8", "currency": "USD", "service": "commodity"},
            "Share out USD 8 recovered from D in commodity",
        ),
        (
            {"command": "refund-suspense", "target": "stray", "amount": "5"},
            "Refund SEK 5 of the item stray in suspense",
        ),
        (
            {"command": "request-release", "member": "A", "service": "commodity", "amount": "5", "asset": "BUND"},
            "Record that A asks for 5 of BUND back from commodity",
        ),
        (NOTICE, "Issue the cash call notice to A"),
        ({"command": "from-a-later-release", "member": "A"}, "From a later release"),
    ],
)
def test_a_title_gives_a_sum_its_currency_wherever_the_book_can_tell_it(defaulted, content, title):
    record(defaulted.book, "command,amount,currency,ref\nhold-in-suspense,1234,SEK,stray")
    assert command_title(content, defaulted.book.history().state) == title


def test_in_full_a_command_has_every_field_that_its_title_leaves_out(server):
    loss = {"command": "record-loss", "member": "D", "service": "commodity", "amount": "9000", "margin": "4000"}
    assert command_in_full(loss | {"estimated": True}, server.book.history().state) == (
        "Put the loss on D in commodity at EUR 9,000 · Margin: EUR 4,000 · Estimated: yes"
    )


def test_a_file_is_titled_by_what_it_holds_wherever_it_is_listed(server):
    journal = "at,command,member,service,amount\n" + "".join(
        f"2025-03-05,{row}\n" for row in ("contribute,A,commodity,5", "contribute,B,commodity,5", "admit,F,commodity,")
    )
    browser = server.browser("operator")
    preview = browser.send_form("/upload", files={"file": ("day.csv", journal)})
    proposal = browser.send_form("/upload", **hidden(preview), action="submit")
    pages = [proposal, browser.get("/")]
    server.api("approver").post("/proposals/1/approve")
    for page in (*pages, browser.get("/proposals")):
        assert "Record 2 payments into the fund and 1 admission from day.csv" in words(page)
    counts = {"set-rate": 1200, "set-price": 3, "recover": 2, "void": 1, "admit": 1}
    assert title_of_file("x", counts) == "Record 1,200 exchange rates, 3 prices, 2 recoveries and 2 more from x"


def test_the_log_is_in_sentences_and_its_download_keeps_the_fields(server):
    at = "2025-03-05T09:00Z"
    cells = NOTICE | {"position_at": at, "dated": at}
    record(server.book, f"{','.join(cells)}\n{','.join(map(str, cells.values()))}")
    browser = server.browser("auditor")
    for address in ("/log", "/views/sample?size=50", "/entries/19"):
        page = words(browser.get(address)).partition("The entry as JSON")[0]
        assert "Issue the cash call notice to A" in page
        assert not re.search(r"\w=|record-notice|known_entry", page), address
    assert "Figures as of 2025-03-05 10:00:00 CET" in page
    assert "known_entry=9" in browser.get("/log?download=log.csv").text


def test_a_refusal_begins_with_words_and_ends_with_its_name(server):
    page = words(server.browser("auditor").get("/entries/99"))
    assert "That was not found There is no entry 99 among the 18 known. Code: address-is-unknown" in page
    beside = words(server.browser("operator").send_form("/record/set-rate", currency="SEK", rate="ten"))
    assert "Rate cannot be 'ten'" in beside
    assert "field-is-invalid" not in beside


def test_advice_names_a_form_as_the_menu_does_and_leaves_other_words_alone():
    advice = "in recover, record a rate with set-rate, or see set-rate.csv and the write-off"
    assert fault_sentence(advice) == "Record a rate with “Set rate”, or see set-rate.csv and the write-off."


@pytest.mark.parametrize(
    ("column", "stored", "shown"),
    [
        ("what", "pays, as guarantee", "guarantee paid in"),
        ("what", "owes, as cash-call", "cash call to be paid in"),
        ("what", "is owed, as redistribution", "redistribution to be paid out"),
        ("what", "bears, in replenished-fund", "share of the loss in the replenished fund layer"),
        ("layer", "replenished-fund", "replenished fund"),
        ("party", "north-east", "north-east"),
    ],
)
def test_a_cell_says_a_stored_phrase_in_plain_words(column, stored, shown):
    assert cell_in_words(column, stored) == shown
