"""A short, seeded turn of scripts/fuzz, and every file that a long one has found."""

from random import Random

import pytest

from scripts.fuzzing.__main__ import FEWEST, KEPT, fuzz
from scripts.fuzzing.damage import damaged
from scripts.fuzzing.readers import READERS, FuzzedReader, check


@pytest.mark.parametrize("reader", READERS)
def test_a_damaged_file_is_read_or_refused_by_name(read, reader):
    samples = READERS[reader].samples()
    chance = Random(1)
    files = [damaged(chance.choice(samples), chance) for _ in range(40)]
    files += [kept.read_bytes() for kept in KEPT.glob(f"{reader}-*")]
    assert check(reader, read.file(samples[0]))
    assert False in [check(reader, read.file(file)) for file in files]


def test_a_file_that_makes_a_reader_fail_is_kept_once(monkeypatch, tmp_path):
    monkeypatch.setitem(READERS, "frail", FuzzedReader(lambda path: {}[path], lambda: [b"at,command\n"]))
    tally = fuzz("frail", Random(1), 0, tmp_path)
    assert tally == {"failed": FEWEST}
    assert len([*tmp_path.glob("frail-*")]) == 1
