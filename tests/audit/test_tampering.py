"""Each way of changing history is caught, and the first bad entry named."""

import json
from contextlib import suppress
from copy import deepcopy

import pytest

from ledger import Book, Refusal
from ledger.events.contributions import Deposited
from ledger.postings import chart
from tests.support.books import FUND, record
from tests.support.tampering import (
    defaulted,
    first_finding,
    lines_of,
    overwrite,
    rechained,
    replacing,
    shift_a_cent,
    zipped,
)

pytestmark = pytest.mark.usefixtures("frequent_snapshots")


@pytest.fixture(params=["sqlite", "postgresql", "export"])
def tamper(request, tmp_path, dfl):
    """Changes the lines of a book or export, keeping a checkpoint from before. Gives the arguments that check it."""
    kind = request.param
    book = defaulted(request.getfixturevalue("postgres").new_database() if kind == "postgresql" else tmp_path / "b.db")
    dfl("keygen", tmp_path / "key")
    dfl("checkpoint", tmp_path / "kept.json", "--book", book, "--key", tmp_path / "key")

    def change(how, *, thoroughly=False):
        """A thorough forger also remakes the index, the snapshots and the export's own checkpoint."""
        lines = how(list(honest := lines_of(book)))
        if kind == "export":
            return "--book", zipped(tmp_path / "book.zip", lines, lines if thoroughly else honest)
        overwrite(book, lines)
        if thoroughly:
            dfl("rebuild", "--book", book, "--trust-entries")
        return "--book", book

    return change


CRUDE = {
    "changed-actor": (replacing(7, b'"actor":"test"', b'"actor":"best"'), 7),
    "changed-link": (replacing(7, b'"prev":"', b'"prev":"f'), 7),
    "changed-last-entry": (replacing(21, b'"actor":"test"', b'"actor":"best"'), 21),
    "removed": (lambda lines: [*lines[:11], None, *lines[12:]], 12),
    "swapped": (lambda lines: [*lines[:6], lines[7], lines[6], *lines[8:]], 7),
    "cut": (lambda lines: lines[:19], 20),
}


@pytest.mark.parametrize("name", CRUDE)
def test_a_crude_change_is_named_and_no_view_answers_from_it(tamper, dfl, name):
    change, number = CRUDE[name]
    book = tamper(change)
    assert first_finding(dfl, *book)["entry"] == number
    assert f"book-is-damaged: entry {number} " in dfl("obligations", *book, status=1).err


def test_a_cut_tail_is_caught_by_a_kept_checkpoint(tamper, dfl, tmp_path):
    book = tamper(lambda lines: lines[:19], thoroughly=True)
    assert "Only a checkpoint" in dfl("verify", *book).out
    finding = first_finding(dfl, *book, "--checkpoint", tmp_path / "kept.json")
    assert (finding["check"], finding["entry"]) == ("checkpoint", 20)


def test_a_rewritten_history_is_caught_by_a_kept_checkpoint(tamper, dfl, tmp_path):
    def rewrite(lines):
        return rechained({**json.loads(line), **({"actor": "x"} if n == 9 else {})} for n, line in enumerate(lines))

    book = tamper(rewrite, thoroughly=True)
    dfl("verify", *book)
    assert "rewritten" in first_finding(dfl, *book, "--checkpoint", tmp_path / "kept.json")["message"]


def test_a_forged_allocation_is_caught_without_a_checkpoint(tamper, dfl):
    def forge(lines):
        entries = [json.loads(line) for line in lines]
        shift_a_cent(entries[20])
        return rechained(entries)

    finding = first_finding(dfl, *tamper(forge, thoroughly=True))
    assert finding["entry"] == 21
    assert "shares.A.amount is 1999999999, where the rules give 2000000000" in finding["message"]


@pytest.fixture(scope="module")
def restated(tmp_path_factory):
    return [json.loads(line) for line in lines_of(defaulted(tmp_path_factory.mktemp("b") / "book.db", late=True))]


def test_a_share_that_its_debits_do_not_add_up_to_lacks_integrity(dfl, tmp_path):
    """Within one currency, the exchange account must not take up the difference."""
    entries = [json.loads(line) for line in lines_of(defaulted(tmp_path / "book.db"))]
    [fund] = [event for event in entries[20]["events"] if event.get("layer") == "fund"]
    fund["shares"][0]["debits"][0]["amount"] -= 100
    said = dfl("replay", zipped(tmp_path / "b.zip", rechained(entries)), status=1).err
    assert "postings: after entry 21, A bears EUR 20,000,000.00 in fund, but EUR 19,999,999.00 has left" in said


def working(entry):
    return next(event for event in entry["events"] if event["event"] == "keyed-working" and event.get("weights"))


def unmarked(entries):
    del entries[22], entries[21]["correction"]


def unrestated(entries):
    del entries[22]
    entries[21]["correction"]["last"] = 22


def also_restating(number, change=lambda entry: None):
    def forge(entries):
        for entry in entries[21:]:
            entry["correction"]["last"] = 24
        terms = {key: entries[22][key] for key in ("correction", "recorded")}
        entries.append(
            {
                **deepcopy(entries[number - 1]),
                **terms,
                "slot": entries[number - 1].get("slot", number),
                "replaces": number,
            }
        )
        change(entries[-1])

    return forge


YEAR_1 = "0001-01-01T00:00:00Z"
UNPOSTABLE = {"event": "claim-paid", "party": "A", "service": "commodity", "currency": "EUR", "amount": 1, "kind": "no"}
FORGERIES = {
    "in-an-entry-restated-since": (lambda e: shift_a_cent(e[20]), 21, "does not hold what its command gives"),
    "in-a-restatement": (lambda e: shift_a_cent(e[22]), 23, "does not hold what its command gives"),
    "in-the-working": (lambda e: working(e[20])["weights"].update(A=1), 21, "working.weights.A is 1"),
    "in-a-workings-inputs": (
        lambda e: working(e[20])["inputs"][0].update(amount=1),
        21,
        "inputs.loss-reaching-layer.amount is 1",
    ),
    "earlier-revision": (lambda e: e[20].update(revision=1), 21, "claims revision 1 of the rules"),
    "earlier-format": (lambda e: e[20].update(format=1), 21, "has an earlier format"),
    "backdated-without-a-mark": (unmarked, 22, "not marked as a correction"),
    "backdated-without-restating": (unrestated, 22, "changes entry 21 without restating it"),
    "half-a-correction": (lambda e: e.pop(), 23, "is missing"),
    "short-reach": (lambda e: [x["correction"].update(reach="2025-03-04T00:00:00Z") for x in e[21:]], 22, "reaches"),
    "restated-as-another-command": (lambda e: e[22].update(ref="other"), 23, "is not the command of entry 21"),
    "restated-out-of-reach": (also_restating(4), 24, "does not decide again"),
    "restated-twice": (also_restating(21), 22, "replaces one entry twice"),
    "restated-needlessly": (also_restating(20, lambda e: e["events"][0].update(amount=1)), 24, "does not hold"),
    "hiding-an-entry": (lambda e: e[21].update(replaces=4), 22, "replaces another entry"),
    "hiding-it-unmarked": (lambda e: e[9].update(replaces=4), 10, "not a well-formed entry"),
    "recorded-time-falls": (lambda e: e[9].update(recorded="2025-06-01T00:00:00Z"), 10, "at an earlier time"),
    "in-the-future": (lambda e: e[20].update(at="2999-01-01T00:00:00Z"), 21, "later than it was recorded"),
    "reused-reference": (lambda e: e[9].update(ref=e[3]["ref"]), 10, "belongs to entry 4"),
    "reused-in-a-correction": (lambda e: e[21].update(ref="loss"), 22, "belongs to entry 20"),
    "refusable-command": (lambda e: e[3]["command"].update(member="Z"), 4, "would be refused: member-is-unknown"),
    "unknown-command": (lambda e: e[3]["command"].update(command="steal"), 4, "cannot read"),
    "unknown-event": (lambda e: e[3]["events"].append({"event": "os.system"}), 4, "cannot read"),
    "event-that-cannot-be-posted": (lambda e: e[21]["events"].append(UNPOSTABLE), 22, "cannot read"),
    "reach-before-any-book": (lambda e: [x["correction"].update(reach=YEAR_1) for x in e[21:]], 22, "reaches back"),
    "no-opening": (lambda e: e.pop(0), 1, "is out of place"),
    "actor-with-a-line-break": (lambda e: e[4].update(actor="a\nb"), 5, "no book accepts"),
    "reference-that-is-no-text": (lambda e: e[4].update(ref=[1]), 5, "not a well-formed entry"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_with_every_hash_made_good_is_named(restated, dfl, tmp_path, name):
    forge, number, words = FORGERIES[name]
    forge(entries := deepcopy(restated))
    finding = first_finding(dfl, "--book", forged := zipped(tmp_path / "forged.zip", rechained(entries)))
    assert finding["entry"] == number and words in finding["message"], finding
    with suppress(Refusal):  # a view may answer from it, but never fails in any other way
        Book.open(forged, read_only=True).close()


VOIDS = """
at,command,member,service,amount,ref,target,reason
2025-02-10T09:00,contribute,B,commodity,5,kept,,
2025-02-11T09:00,contribute,B,commodity,7,slip,,
2025-02-12T09:00,void,,,,undo-slip,slip,a slip
2025-02-13T09:00,void,,,,undo-old,old,a slip
"""
HIDDEN = {"event": "deposited", "party": "B", "service": "commodity", "currency": "EUR", "amount": 700}


def ghost(entries):
    """Entry 25 claims to restate entry 4, and entry 24 voids it as if it were a new row, so that neither counts."""
    terms = {**entries[22], "correction": {"reach": entries[22]["at"], "last": 25}}
    void = {"command": {"command": "void", "target": "ghost", "reason": "a slip"}, "ref": "undo", "replaces": 25}
    entries.append({**terms, **void, "events": [{"event": "entry-voided", "entry": 24, "ref": "ghost"}]})
    entries.append({**terms, "command": entries[3]["command"], "events": [], "ref": "ghost", "slot": 24, "replaces": 4})


FORGED_VOIDS = {
    "of-a-restatement": (ghost, 25, "does not decide again"),
    "of-another-entry": (lambda e: e[22].update(replaces=4), 23, "replaces another entry"),
    "of-nothing": (lambda e: e[22].pop("replaces"), 23, "replaces another entry"),
    "of-an-unknown-entry": (lambda e: e[22]["command"].update(target="none"), 23, "refused: entry-is-unknown"),
    "twice": (lambda e: e[22]["command"].update(target="slip"), 23, "refused: entry-is-already-voided"),
    "that-pays-in": (lambda e: e[22]["events"].append(HIDDEN), 23, "may hold only the event that voids entry 19"),
    "that-hides-events": (lambda e: e[20]["events"].append(HIDDEN), 21, "may hold no events"),
    "that-hides-no-command": (lambda e: e[20]["command"].update(command="steal"), 21, "cannot read"),
    "short-of-its-target": (lambda e: [x["correction"].update(reach=e[19]["at"]) for x in e[19:]], 20, "reaches back"),
    "out-of-order": (lambda e: e[20].update(at="2025-02-09T00:00:00Z"), 20, "out of order"),
    "by-another-hand": (lambda e: e[21].update(actor="other"), 22, "does not continue"),
}


@pytest.fixture(scope="module")
def voided(tmp_path_factory):
    """Entries 20 to 23 are one correction: 22 voids 21, and 23 voids 19."""
    with Book.create(location := tmp_path_factory.mktemp("b") / "book.db", "nasdaq", actor="test") as book:
        record(book, FUND)
        record(book, "at,command,member,service,amount,ref\n2025-02-05T09:00,contribute,A,commodity,3,old")
        record(book, VOIDS)
    return [json.loads(line) for line in lines_of(location)]


@pytest.mark.parametrize("name", FORGED_VOIDS)
def test_a_forged_void_is_named(voided, dfl, tmp_path, name):
    forge, number, words = FORGED_VOIDS[name]
    forge(entries := deepcopy(voided))
    finding = first_finding(dfl, "--book", zipped(tmp_path / "forged.zip", rechained(entries)))
    assert finding["entry"] == number and words in finding["message"], finding


@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_correction_may_be_longer_than_a_page(voided, restated, dfl, tmp_path, monkeypatch, size):
    monkeypatch.setattr("projections.verification.integrity.accepted.PAGE", size)
    monkeypatch.setattr("ledger.store.ordering.ORDERED", size)
    for name, entries in (("voided.zip", voided), ("restated.zip", restated)):
        assert "23 form one chain" in dfl("replay", zipped(tmp_path / name, rechained(entries))).out


def test_a_release_that_showed_less_of_the_working_and_stored_defaults_still_verifies(
    restated, dfl, tmp_path, monkeypatch
):
    entries = deepcopy(restated)
    newer = {figure["key"]: "1.0.2" for figure in working(entries[20])["inputs"]}
    monkeypatch.setattr("ledger.revisions.comparing.SHOWN_SINCE", newer)
    for event in entries[20]["events"]:
        if "inputs" in event:
            event["inputs"] = [figure for figure in event["inputs"] if figure["key"] not in newer]
    entries[20]["release"] = "1.0.1"
    entries[3]["events"][0]["refill"] = False
    also_restating(20)(entries)  # a release may renew an entry that another leaves standing
    assert "more of the working than 1 of" in dfl("replay", zipped(tmp_path / "b.zip", rechained(entries))).out


@pytest.mark.parametrize(
    ("release", "words"),
    [("1.0.1", "does not hold what"), ("1.0.0", "cannot have written"), ("banana", "cannot have written")],
)
def test_naming_another_release_does_not_excuse_a_missing_working(restated, dfl, tmp_path, release, words):
    entries = deepcopy(restated)
    entries[20]["events"].remove(working(entries[20]))
    entries[20]["release"] = release
    finding = first_finding(dfl, "--book", zipped(tmp_path / "forged.zip", rechained(entries)))
    assert finding["entry"] == 21 and words in finding["message"], finding


def test_postings_that_do_not_balance_or_agree_are_found(tmp_path, dfl, monkeypatch):
    book = defaulted(tmp_path / "book.db")
    monkeypatch.setitem(chart._POSTERS, Deposited, lambda e: [chart.Posting(chart.cash(e.service), e.currency, 1)])
    assert first_finding(dfl, "--book", book)["message"] == "the postings of entry 4 do not balance"
    monkeypatch.setitem(chart._POSTERS, Deposited, lambda event: [])
    assert "in the postings, but" in first_finding(dfl, "--book", book)["message"]
