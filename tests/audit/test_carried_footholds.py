"""A long export carries footholds. They spare a replay the scout, and can change nothing that it finds."""

import zipfile

import pytest
from msgspec import msgpack
from zstandard import compress, decompress

from ledger.store import packing, snapshots
from ledger.store.snapshots import Snapshot
from projections.verification import CheckOptions, replay
from projections.verification.stretches import carrying, sharing
from tests.audit.eventful import as_if_long  # noqa: F401
from tests.support.tampering import sql

MEMBER = f"snapshots/{snapshots.layout()}"
KEPT = "SELECT effective, slot, known, digest, state FROM dfl_snapshots ORDER BY 1, 2, 3"


@pytest.fixture
def export(honest, tmp_path, dfl):
    dfl("export", path := tmp_path / "book.zip", "--book", honest)
    return path


def replayed(export, workers):
    """The report, and the snapshots of the book that comes with it."""
    report, book = replay(export, options=CheckOptions(workers=workers))
    with book:
        return report.content(), book.log.database.query(KEPT)


def members_of(export):
    with zipfile.ZipFile(export) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def repack(export, name, change):
    members = members_of(export)
    members[name] = change(members.pop(MEMBER))
    with zipfile.ZipFile(export, "w") as opened:
        for each in members.items():
            opened.writestr(*each)


def each_state(change):
    def changed(member):
        footholds = msgpack.decode(member, type=list[Snapshot])
        return msgpack.encode([each._replace(packed=change(each.packed)) for each in footholds])

    return changed


def with_a_pledge(packed):
    state = packing.unpack(packed)
    state.pledges["Z"] = 1
    return packing.pack(state)


def test_no_scout_is_needed_and_the_book_has_every_snapshot(export, monkeypatch, second_passes):
    monkeypatch.delattr(sharing, "scout")
    report, kept = replayed(export, 3)
    assert (report, kept) == replayed(export, 1)
    assert report["ok"] and len(kept) >= 8 and not second_passes()


def test_footholds_may_have_been_compressed_in_another_way(export, monkeypatch, second_passes):
    monkeypatch.delattr(sharing, "scout")
    harder = each_state(lambda packed: msgpack.encode([compress(decompress(p), 9) for p in msgpack.decode(packed)]))
    repack(export, MEMBER, harder)
    assert replayed(export, 3)[0]["ok"] and not second_passes()


UNUSABLE = {
    "of-another-release": ("snapshots/other", lambda member: member),
    "cut-short": (MEMBER, lambda member: member[:-1]),
    "no-states": (MEMBER, each_state(lambda packed: b"none")),
    "too-large-to-unpack": (MEMBER, each_state(lambda packed: msgpack.encode([compress(bytes(2**20 + 1))]))),
}


@pytest.mark.parametrize("name", UNUSABLE)
def test_the_scout_makes_up_for_footholds_that_cannot_be_used(export, monkeypatch, second_passes, name):
    monkeypatch.setattr(carrying, "LARGEST_STATE", 2**20)
    repack(export, *UNUSABLE[name])
    assert replayed(export, 3)[0]["ok"] and not second_passes()


def test_false_footholds_reach_neither_the_report_nor_the_book(export, second_passes):
    true = replayed(export, 1)
    repack(export, MEMBER, each_state(with_a_pledge))
    assert replayed(export, 3) == true
    assert "a snapshot that has not been proved" in second_passes()[0]


@pytest.mark.parametrize("change", ["DELETE FROM dfl_snapshots", "UPDATE dfl_snapshots SET effective = 'none'"])
def test_a_book_without_usable_snapshots_is_exported_without_any(book, tmp_path, dfl, change):
    sql(book, change)
    dfl("export", export := tmp_path / "book.zip", "--book", book)
    assert MEMBER not in members_of(export) and replayed(export, 3)[0]["ok"]


def test_a_short_export_carries_none(honest, tmp_path, dfl, monkeypatch):
    monkeypatch.setattr(sharing, "SHARE", 25)
    dfl("export", export := tmp_path / "book.zip", "--book", honest)
    assert MEMBER not in members_of(export)
