"""A member learns no other member's figures."""

import re

import pytest

from interfaces.examples import EXAMPLES, FOLDER, load_example
from interfaces.web.access.member_commands import FIELDS
from interfaces.web.access.member_notices import VETTED_KINDS
from interfaces.web.access.member_views import VETTED
from ledger import Book
from ledger.commands import COMMANDS
from ledger.revisions.worded import workings_in
from ledger.workings.audiences import Audience, audience_of
from projections import VIEWS
from projections.notices import KINDS
from tests.documents.papers import text_of
from tests.support.books import record, sums
from tests.support.cases import play
from tests.web.conftest import BOND, Server, hidden, links, refused, words

# Each other member's figures hold digits of its own, which no sum or share repeats.
HELD = {"ME": 10_000_000, "BIRCH": 23_571_113, "CEDAR": 17_192_329, "LARCH": 31_374_143, "DOGWOOD": 4_753_596}
RELEASE = {"command": "request-release", "service": "commodity", "amount": "5"}


def fund_of(members):
    rows = [
        f"2025-02-03T09:00,{verb},{name},commodity,{'' if verb == 'admit' else HELD[name]},{verb}-{name}"
        for name in members
        for verb in ("admit", "require", "contribute")
    ]
    return "\n".join(["at,command,member,service,amount,ref", *rows]) + (
        "\n2025-03-03T10:00,declare-default,DOGWOOD,,,\n2025-03-04T15:00,record-loss,DOGWOOD,commodity,24753596,"
        "\n2025-03-04T16:00,realise,,,,\n2025-03-05T09:00,request-replenishment,,commodity,,"
        "\n2025-03-05T10:00,recover,DOGWOOD,commodity,1000000,"
    )


@pytest.fixture
def of_members(tmp_path, clock):
    with Book.create(tmp_path / "book.db", "nasdaq", actor="test", clock=clock) as book:

        def make(members=HELD):
            record(book, fund_of(members))
            return Server(book, "ME", clock=clock)

        yield make


def everything_readable(server):
    """Every view through the API, and every page and file that links lead to."""
    api = server.api("member")
    browser = server.browser("member")
    texts = [api.get(f"/views/{name}").text for name in VIEWS]
    seen = set()
    waiting = ["/", "/record", "/?known_entry=9"]
    while waiting:
        if (address := waiting.pop()) in seen or re.search(r"sort=|xlsx|as_of=|openapi", address):
            continue
        seen.add(address)
        response = browser.get(address)
        assert response.status_code == 200 or "notice" in address, address
        if response.content.startswith(b"%PDF"):
            texts.append(text_of(response.content))
        else:
            texts.append(response.text)
            waiting += links(response) if "known_entry" not in address else []
    return "\n".join(texts)


def figures_of(server, names):
    shares = sums(server.book, "waterfall", "party", layer="fund")
    return [str(int(n)) for name in names for n in (HELD[name], shares.get(name)) if n]


def test_nothing_that_a_member_can_reach_holds_anothers_figure(of_members):
    server = of_members()
    text = everything_readable(server).replace(",", "")
    assert "10000000.00" in text and "sum of all 4 weights" in text
    others = ["BIRCH", "CEDAR", "LARCH"]
    assert [secret for secret in (*others, *figures_of(server, [*others, "DOGWOOD"])) if secret in text] == []


def test_a_total_over_few_members_is_withheld(of_members):
    server = of_members(["ME", "BIRCH", "DOGWOOD"])
    text = everything_readable(server).replace(",", "")
    assert "fewer than 4 parties" in text and "result for ME" in text
    both = str(HELD["ME"] + HELD["BIRCH"])
    assert [secret for secret in (both, "BIRCH", *figures_of(server, ["BIRCH"])) if secret in text] == []
    assert refused(server.api("member").get("/notices/realisation"), 403) == "notice-is-withheld"
    assert server.api("member").get("/notices/replenishment").status_code == 200


def test_the_funds_total_is_rounded(of_members):
    """The four survivors hold 82,137,585 less the 20,000,000 that was realised."""
    page = words(of_members().browser("member").get("/member?member=ME"))
    assert "contribution EUR 62,000,000.00" in page and "62,137" not in page


@pytest.mark.parametrize(
    "example", [name for name in EXAMPLES if name != "nasdaq" and (FOLDER / f"{name}.csv").exists()]
)
def test_no_other_survivor_is_named_under_any_rulebook(tmp_path, example):
    with load_example(example, str(tmp_path / "book.db")) as book:
        state = book.history().state
        me, *others = [name for name in state.members if name not in state.defaults]
        api = Server(book, me).api("member")
        answers = [api.get(f"/views/{name}") for name in VETTED]
    assert {answer.status_code for answer in answers} == {200}
    assert [name for name in others for answer in answers if re.search(rf"\b{name}\b", answer.text)] == []


def test_asking_about_another_is_refused_alike_whether_or_not_it_exists(of_members):
    server = of_members()
    api = server.api("member")
    browser = server.browser("member")
    for address in (*(f"/views/{name}" for name in VETTED), *(f"/notices/{kind}" for kind in KINDS)):
        real, invented = (api.get(address, params={"member": name}) for name in ("BIRCH", "BIRCJ"))
        assert refused(real, 403) == "role-may-not-do-this" and real.text == invented.text
    for address in ("/member", "/explain", "/views/balances", "/notices/statement"):
        real, invented = (browser.get(address, params={"member": name}) for name in ("BIRCH", "BIRCJ"))
        assert real.status_code == 403 and words(real).replace("BIRCH", "BIRCJ") == words(invented)
    assert refused(api.get("/views/balances?member=BIRCH&member=ME"), 422) == "option-is-invalid"
    assert "BIRCH" not in words(browser.get("/views/balances?member=BIRCH&member=ME"))


def test_only_the_latest_hash_is_given(of_members):
    api = of_members().api("member")
    assert len(api.get("/views/balances").json()["hash"]) == 64
    assert api.get("/views/balances?known_entry=7").json()["hash"] == ""


def test_a_member_requests_a_release_and_gives_notice_at_once(server):
    api = server.api("member")
    assert api.post("/commands", json={**RELEASE, "ref": "r1"}).status_code == 201
    assert api.post("/commands", json={"command": "notify-exit", "member": "A"}).status_code == 201
    assert [(e.verb, e.actor, e.data["command"]["member"]) for e in server.book.history().recorded(18)] == [
        ("request-release", "member", "A"),
        ("notify-exit", "member", "A"),
    ]
    too_much = api.post("/commands", json={**RELEASE, "amount": "10000000"})
    assert refused(too_much, 422) == "release-exceeds-excess" and "9,999,995.00" in too_much.text


def test_a_member_votes_through_the_form(server):
    record(
        server.book,
        """command,member,service,amount
        declare-default,D,,
        record-loss,D,commodity,500000000
        realise,,,
        call-guarantee,,commodity,
        open-vote,D,commodity,""",
    )
    browser = server.browser("member")
    vote = {"service": "commodity", "choice": "against"}
    preview = browser.send_form("/record/vote", **vote)
    assert "Recorded." in browser.send_form("/record/vote", **hidden(preview), **vote, action="submit").text
    assert server.book.history().state.votes[0].cast == {"A": False}


@pytest.mark.parametrize(
    "row",
    [
        {**RELEASE, "member": "B"},
        {**RELEASE, "at": "2025-02-04"},
        {**RELEASE, "command": "contribute"},
        {"command": "realise"},
        {"command": "approve-release", "target": "r1"},
    ],
)
def test_a_member_does_nothing_else_not_even_as_a_dry_run(server, row):
    assert refused(server.api("member").post("/commands?dry_run=true", json=row), 403) == "role-may-not-do-this"


def test_a_taken_reference_does_not_confirm_a_guess(server):
    record(server.book, "command,member,service,amount,ref\nrequest-release,D,commodity,777,r1")
    api = server.api("member")
    derived = server.book.log.entry(7).ref
    guesses = [{"ref": "r1", "amount": "777"}, {"ref": "r1", "amount": "778"}, {"ref": derived}, {"ref": "row-0-1"}]
    answers = [api.post("/commands", json={**RELEASE, **guess}) for guess in guesses]
    assert refused(answers[0], 409) == "reference-is-taken" and len({answer.text for answer in answers}) == 1


def test_the_allow_lists_name_only_what_exists():
    for name, vetted in VETTED.items():
        assert set(vetted.columns.split()) <= set(VIEWS[name].columns), name
        assert set(vetted.options.split()) <= set(VIEWS[name].options.model_fields), name
    assert set(VETTED_KINDS) <= set(KINDS)
    for verb, fields in FIELDS.items():
        assert fields <= set(COMMANDS[verb].model_fields), verb


def test_those_who_join_later_do_not_uncover_a_sizing_among_few(tmp_path, clock):
    """ME's weight and its own margin of 1m would give BIRCH's 3m."""
    with Book.create(tmp_path / "book.db", "nasdaq", actor="test", clock=clock) as book:

        def texts_after(*rows):
            record(book, "\n".join(["at,command,member,service,amount", *rows]))
            api = Server(book, "ME", clock=clock).api("member")
            return [api.get("/views/explain").text, text_of(api.get("/notices/requirement").content)]

        def joining(day, **margins):
            return [
                f"2025-03-0{day},{verb},{name},commodity,{amount}"
                for name, margin in margins.items()
                for verb, amount in (("admit", ""), ("record-margin", margin))
            ]

        sizing = "2025-03-0{}T18:00,calculate-requirements,,commodity,8000000"
        few = texts_after(*joining(3, ME=10**6, BIRCH=3 * 10**6), sizing.format(3), *joining(4, CEDAR=1, LARCH=1))
        assert all("average margin" in text and "25.000000" not in text for text in few)
        assert all(re.search(r"\d\.\d{6} per cent", text) for text in texts_after(sizing.format(4)))


def test_a_member_reads_every_figure_of_a_working_that_is_about_itself_alone(tmp_path):
    withheld = set()
    for example in ("every-layer", "year", "lch", "ice", "oslo"):
        with load_example(example, str(tmp_path / f"{example}.db")) as book:
            for working in (each for entry in book.history().entries() for each in workings_in(entry.events)):
                own = (figure for figures in working.details.values() for figure in figures)
                withheld |= {figure.key for figure in own if audience_of(figure) > Audience.CROWD}
    assert withheld <= {"successor-of"}


def test_a_member_asks_for_an_asset_back(server):
    record(server.book, BOND)
    api = server.api("member")
    row = {**RELEASE, "asset": "BUND"}
    assert "A has 1,000.00 of BUND free" in api.post("/commands", json={**row, "amount": "1001"}).json()["detail"]
    assert api.post("/commands", json=row).status_code == 201


@pytest.mark.parametrize("ref", ["#4", "4"])
def test_a_members_reference_cannot_pass_for_an_entrys_number(server, ref):
    assert refused(server.api("member").post("/commands", json={**RELEASE, "ref": ref}), 409) == "reference-is-taken"


@pytest.mark.parametrize(
    ("case", "kind"), [("ice/custodial-loss", "non-default-loss"), ("ice/termination", "termination")]
)
def test_a_notice_of_last_resort_is_offered_but_withheld_from_one_of_few(tmp_path, case, kind):
    with play(case, tmp_path / "book.db") as book:
        server = Server(book)
        address = f"/notices/{kind}?member=A"
        treasury = server.browser("operator")
        member = server.browser("member")
        assert address in links(treasury.get("/member?member=A")) and treasury.get(address).content.startswith(b"%PDF")
        assert address in links(member.get("/member?member=A")) and "notice-is-withheld" in member.get(address).text


def test_a_kind_of_notice_that_is_not_listed_is_closed(server, monkeypatch):
    monkeypatch.setattr("interfaces.web.access.member_notices.VETTED_KINDS", ())
    assert refused(server.api("member").get("/notices/statement"), 403) == "notice-is-withheld"
