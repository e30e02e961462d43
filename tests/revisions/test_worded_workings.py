"""Revision 1 stores workings in words. They are read as typed figures, verified, and kept from other members."""

import json
from pathlib import Path

import pytest

import ledger.workings
from ledger import Book
from ledger.events.working import Figure, WordedWorking
from ledger.revisions.worded import UNRECOGNISED, in_words, workings_in
from ledger.workings import methods, wording
from ledger.workings.audiences import FIGURE_KEYS, Audience
from projections.explanations.explanation import lines_of as told
from projections.verification import verify
from tests.frozen.releases import BOOKS
from tests.rules.journals import default, members
from tests.support.tampering import lines_of, rechained, zipped

DEFAULT = (members("commodity", A="30m", B="20m", C="5m", E="5m", D="5m"), "02-05", default("D", "commodity", "99m"))


def test_every_working_of_release_1_reads_as_typed_and_gives_the_same_words_again(tmp_path):
    read = 0
    for frozen in BOOKS[::3]:
        with Book.open(frozen.export(tmp_path), read_only=True) as book:
            for entry in book.history().recorded(holding=[b'"working"']):
                stored = [event for event in entry.events if isinstance(event, WordedWorking)]
                assert in_words(workings_in(stored)) == stored, frozen
                read += len(stored)
    assert read > 500


def test_every_key_has_its_wording():
    today = wording.todays_wording()
    declared = {value for name, value in vars(methods).items() if name.isupper()}
    assert declared == {*today.methods, *today.riders}
    assert set(FIGURE_KEYS) >= {*today.inputs, *today.details} >= {key for key in FIGURE_KEYS if "test" not in key}


@pytest.mark.parametrize("opening", ["house", "old_house"])
def test_new_wording_changes_no_entry_and_no_members_view(opening, request, monkeypatch, tmp_path):
    ours = request.getfixturevalue(opening)("nasdaq", *DEFAULT)
    text = Path(ledger.workings.__file__).with_name("wording.toml").read_text(encoding="utf-8")
    file = tmp_path / "wording.toml"
    file.write_text(text.replace("loss reaching this layer", "requirement").replace("Split by", "Shared by"))
    monkeypatch.setattr("projections.explanations.explanation.todays_wording", lambda: wording.Wording.read(file))

    receipt = ours.record("02-04 set-rate currency=CHF rate=1")
    assert receipt.last == receipt.entries[0].number and verify(ours.book).ok
    [fund] = (w for entry in ours.book.history().entries() for w in workings_in(entry.events) if w.step == "fund")
    assert dict(told(fund, "A"))["requirement"] == "EUR 94,000,000.00"
    as_member = dict(told(fund, "A", Audience.MEMBER))
    assert "requirement" not in as_member and as_member["method"].startswith("Shared by")


@pytest.mark.parametrize(
    ("true", "forged"),
    [
        (b'"loss reaching this layer":"EUR 94,', b'"loss reaching this layer":"EUR 49,'),
        (b'in the period":"EUR 30,000,000.00', b'in the period":"EUR 60,000,000.00'),
    ],
)
def test_a_forged_figure_in_the_words_is_caught(old_house, dfl, tmp_path, true, forged):
    lines = lines_of(old_house("nasdaq", *DEFAULT).book.name)
    assert true in lines[-1]
    entries = [json.loads(line.replace(true, forged)) for line in lines]
    said = dfl("replay", zipped(tmp_path / "forged.zip", rechained(entries)), status=1).err
    assert "(realise) does not hold what its command gives: working." in said


def test_words_that_revision_1_never_wrote_are_shown_to_staff_alone():
    odd = WordedWorking(
        subject="share", step="fund", clause="1", currency="EUR", method="?", inputs={"recovered on": "2025-02-31"}
    )
    [working] = workings_in([odd])
    assert working.inputs == (Figure(key=UNRECOGNISED, name="recovered on: 2025-02-31"),)
    assert dict(told(working, "A"))[UNRECOGNISED] == "recovered on: 2025-02-31"
    assert dict(told(working, "A", Audience.NOTICE)).keys() == {"method"}
