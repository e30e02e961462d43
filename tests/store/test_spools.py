import errno
import io
import random
import tempfile

import pytest

from ledger import StoreFault
from ledger.store.spools import Scratch, SortedRuns, Spool, form_of
from tests.support.spooling import as_if_long

WORDS = [f"word {number}" * (number % 9) for number in range(300)]


@pytest.fixture(autouse=True)
def small_pages():
    with as_if_long():
        yield


@pytest.mark.parametrize("held", [0, 5, 1000])
def test_a_spool_reads_as_the_list_does(held):
    spool = Spool(Scratch(), form_of(str), held)
    spool.extend(WORDS)
    assert (list(spool), len(spool), spool[-1], spool[3:200:7]) == (WORDS, 300, WORDS[-1], WORDS[3:200:7])
    places = random.Random(1).sample(range(300), 300)
    assert [spool[place] for place in places] == [WORDS[place] for place in places]
    assert [list(spool.first(count)) for count in (0, 3, 170)] == [WORDS[:0], WORDS[:3], WORDS[:170]]
    with pytest.raises(IndexError):
        spool.first(170)[170]


def test_sorted_runs_keep_equal_items_in_their_order():
    runs = SortedRuns(Scratch(), form_of(str), len)
    for start in range(0, 300, 70):
        runs.add(WORDS[start : start + 70])
    assert list(runs.merged()) == sorted(WORDS, key=len)


def test_a_page_that_has_changed_on_the_disk_is_never_given_out(monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: file)
    file = io.BytesIO()
    spool = Spool(Scratch(), form_of(bytes))
    spool.append(random.Random(1).randbytes(1000))
    file.getbuffer()[500] ^= 1
    with pytest.raises(StoreFault, match="temporary-file-has-failed"):
        spool[0]


def test_a_full_folder_for_temporary_files_is_named_as_the_cause(monkeypatch):
    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    with pytest.raises(StoreFault, match=r"No space left on device; make room .* or name another in TMPDIR"):
        Spool(Scratch(), form_of(str)).extend(WORDS)
