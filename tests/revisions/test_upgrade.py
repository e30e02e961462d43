"""Moving a book to the latest revision of the rules. Figures are model-derived."""

import json

import pytest

from ledger import Row
from ledger.commands import SetRate, Upgrade, Void
from ledger.events.working import WordedWorking, Working
from ledger.revising import LATEST_REVISION
from projections import view
from tests.revisions.histories import BANK, ONE_MARGIN, PLEDGED, SECOND_RECOVERY
from tests.rules.journals import default, figures, members
from tests.support.tampering import lines_of, rechained, refused, zipped

AS_IT_WAS = figures(A="3m", B="2m")
CORRECTED = figures(A="2.5m", B="2.5m")


def returned(ours, **options):
    return {row.party: row.returned for row in view("failed-banks", ours.book.history(**options)).rows}


def headers(ours):
    return [(entry.verb, entry.format, entry.revision) for entry in ours.book.log.chain()]


def test_a_new_book_starts_at_the_latest_revision_and_has_nothing_to_upgrade(house, dfl):
    ours = house("ice", *BANK, SECOND_RECOVERY)
    assert returned(ours) == CORRECTED
    assert {header[1:] for header in headers(ours)} == {(2, LATEST_REVISION)}
    assert not [row for row in ours.rows("status") if row.topic == "revision"]
    last = ours.book.history().entry
    for options in ([], ["--restate"], ["--dry-run"]):
        assert "which is the latest" in dfl("upgrade", "--book", ours.book.name, *options).out
    assert ours.book.history().entry == last
    with refused("book-is-up-to-date"):
        ours.book.record(Upgrade())


def test_an_old_book_works_as_it_did_in_the_format_that_it_had_and_says_that_it_is_behind(old_house):
    ours = old_house("ice", *BANK)
    receipt = ours.record(SECOND_RECOVERY)
    assert returned(ours) == AS_IT_WAS
    assert [(each.command, each.revision, each.refusal) for each in receipt.outdated] == [("recover-from-bank", 1, "")]
    assert ours.record("02-08 contribute A fo 1m").outdated == []
    assert {header[1:] for header in headers(ours)} == {(1, 1)}
    assert ours.events(WordedWorking) and not ours.events(Working)
    [behind] = (row for row in ours.rows("status") if row.topic == "revision")
    assert behind.level == "notice" and "dfl upgrade" in behind.what


def test_the_receipt_says_that_the_latest_revision_would_refuse(old_house, dfl):
    ours = old_house("nasdaq", *ONE_MARGIN)
    said = " ".join(dfl("realise", "--book", ours.book.name, "--at", "2025-02-04").out.split())
    assert "follows revision 1 of the rules. The latest would refuse it: the money of D is split" in said


def test_a_dry_run_lists_the_corrections_and_each_partys_figures_and_records_nothing(old_house, dfl):
    ours = old_house("ice", *BANK, SECOND_RECOVERY)
    last = ours.book.history().entry
    preview = json.loads(dfl("upgrade", "--book", ours.book.name, "--dry-run", "--format", "json").out)
    assert all(each["name"] and each["clause"] and each["summary"] for each in preview["corrections"])
    owed = {r["party"]: (r["now"], r["upgraded"], r["restated"]) for r in preview["rows"] if "is owed" in r["figure"]}
    assert owed == {"A": ("3000000.00", "3000000.00", "2500000.00"), "B": ("2000000.00", "2000000.00", "2500000.00")}
    assert "failed-bank-shares-by-original-payments" in dfl("upgrade", "--book", ours.book.name, "--dry-run").out
    assert ours.book.history().entry == last


def test_a_plain_upgrade_leaves_the_past_alone_and_so_does_any_later_backdating(old_house, dfl):
    ours = old_house("ice", *BANK, SECOND_RECOVERY)
    before = lines_of(ours.book.name)
    assert "stands under revision 1" in " ".join(dfl("upgrade", "--book", ours.book.name).out.split())
    receipt = ours.record("02-03 set-rate currency=CHF rate=1")
    assert receipt.restated == [] and returned(ours) == AS_IT_WAS
    assert lines_of(ours.book.name)[:-2] == before
    assert headers(ours)[-2:] == [("upgrade", 2, LATEST_REVISION), ("set-rate", 2, 1)]
    assert ours.book.record(SetRate(currency="CHF", rate=2)).entries[0].revision == LATEST_REVISION
    assert not [row for row in view("status", ours.book.history()).rows if row.topic == "revision"]


def test_a_correction_before_the_upgrade_is_restated_under_the_revision_of_its_day(old_house):
    """With 2m more missed by B, revision 1 splits the 3m by 2 to 6."""
    ours = old_house("ice", *BANK, SECOND_RECOVERY)
    ours.book.record(Upgrade())
    ours.record("02-06 record-missed-payment B - 2m bank=X currency=EUR", restate=True)
    assert returned(ours) == figures(A="2.75m", B="2.25m")
    assert headers(ours)[-1] == ("recover-from-bank", 2, 1)


@pytest.mark.parametrize("plain_first", [False, True])
def test_restating_corrects_the_past_and_takes_a_payment_as_a_fact(old_house, dfl, plain_first):
    ours = old_house("ice", *BANK, SECOND_RECOVERY, "02-08 record-payment A - 3m kind=redistribution currency=EUR")
    known = ours.book.history().entry
    if plain_first:
        dfl("upgrade", "--book", ours.book.name)
    assert "It restates 2 entries" in dfl("upgrade", "--book", ours.book.name, "--restate").out
    assert returned(ours) == CORRECTED and returned(ours, known_entry=known) == AS_IT_WAS
    assert ours.owed("clawback") == figures(A="0.5m") and ours.owed("redistribution") == figures(B="2.5m")
    assert "There is nothing to upgrade" in dfl("upgrade", "--book", ours.book.name, "--restate").out
    assert ours.record("02-03 set-rate currency=CHF rate=1").entries[0].revision == LATEST_REVISION


def test_restating_renews_no_entry_whose_figures_stand(old_house):
    ours = old_house("nasdaq", members("commodity", A="30m", B="20m", D="5m"), default("D", "commodity", "25m"))
    explained = ours.rows("explain")
    receipt = ours.book.record(Upgrade(), restate=True)
    assert receipt.last == receipt.entries[0].number and ours.rows("explain") == explained


def test_a_derived_figure_follows_the_revision_of_the_instant_asked_about(old_house):
    ours = old_house("lch", *PLEDGED)

    def total(as_of=None):
        return {row.party: row.total for row in view("liability", ours.book.history(as_of)).rows}

    assert total() == figures(A="10m")
    ours.book.record(Upgrade())
    assert total() == figures(A="60m") and total("2025-03-01") == figures(A="10m")
    ours.book.record(Upgrade(), restate=True)
    assert total("2025-03-01") == figures(A="60m")


def test_an_entry_that_the_latest_revision_refuses_bars_a_restatement_and_not_an_upgrade(old_house, dfl):
    ours = old_house("nasdaq", *ONE_MARGIN, "realise")
    assert "(realise): margin-is-missing" in dfl("upgrade", "--book", ours.book.name, "--dry-run").out
    assert "later-entry-would-be-refused" in dfl("upgrade", "--book", ours.book.name, "--restate", status=1).err
    dfl("upgrade", "--book", ours.book.name)
    assert headers(ours)[-1] == ("upgrade", 2, LATEST_REVISION)


def test_an_upgrade_cannot_be_backdated_bundled_voided_or_go_beyond_this_release(old_house):
    book = old_house("ice", *BANK).book
    with refused("upgrade-is-misplaced"):
        book.record(Upgrade(), at="2025-02-05", restate=True)
    with refused("upgrade-is-misplaced"):
        book.record_all([Row(Upgrade()), Row(SetRate(currency="CHF", rate=1))])
    with refused("revision-is-unknown"):
        book.record(Upgrade(revision=LATEST_REVISION + 1))
    book.record(Upgrade(), ref="up")
    assert len(book.record(Upgrade(), ref="up").skipped) == 1
    with refused("entry-cannot-be-voided", "never goes back"):
        book.record(Void(target="up", reason="second thoughts"), restate=True)


def test_an_entry_after_the_upgrade_cannot_claim_the_earlier_revision(old_house, dfl, tmp_path):
    """The forger takes the entry that revision 1 gives, whose result is right under that revision."""
    wanted = json.loads(lines_of(old_house("ice", *BANK, SECOND_RECOVERY).book.name)[-1])
    ours = old_house("ice", *BANK)
    ours.book.record(Upgrade(), restate=True)
    entries = [json.loads(line) for line in lines_of(ours.book.name)]
    forged = {**wanted, "format": 2, "recorded": entries[-1]["recorded"]}
    export = zipped(tmp_path / "forged.zip", rechained([*entries, forged]))
    report = json.loads(dfl("replay", export, "--format", "json", status=1).out)
    assert not report["integrity"]["ok"] and not report["conformance"]["ok"]
    assert any("claims revision 1 of the rules" in finding["message"] for finding in report["findings"])


def test_what_a_later_revision_brought_in_is_refused_under_an_earlier(old_house):
    with refused("book-needs-an-upgrade", "needs revision 2"):
        old_house("ice", members("fo", A="1m"), "write-off A fo 1m kind=guarantee reason=unpaid")
