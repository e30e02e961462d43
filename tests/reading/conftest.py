from zoneinfo import ZoneInfo

import pytest

from interfaces.files.journal import read_journal
from ledger import Refusal
from tests.reading.desk import Desk

ZONE = ZoneInfo("Europe/Stockholm")


class Reading:
    """Reads content as a file. `notes` are what the reader said of it."""

    def __init__(self, folder):
        self.folder = folder
        self.notes = []

    def file(self, content, name="day.csv"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def rows(self, content, name="day.csv", **options):
        try:
            return read_journal(self.file(content, name), ZONE, note=self.notes.append, **options)
        except Refusal as refusal:
            return [refusal]

    def __call__(self, content, name="day.csv", **options):
        """Each row as its local time and its stored command."""
        rows = self.rows(content, name, **options)
        assert [str(row) for row in rows if isinstance(row, Refusal)] == []
        return [{"at": f"{row.at.astimezone(ZONE):%Y-%m-%d %H:%M}", **row.command.content()} for row in rows]

    def faults(self, content, name="day.csv", **options):
        rows = self.rows(content, name, **options)
        return [each for row in rows if isinstance(row, Refusal) for each in row]

    def fault(self, content, name="day.csv", **options):
        found = [each.sentence() for each in self.faults(content, name, **options)]
        assert len(found) == 1, found
        return found[0]


@pytest.fixture
def read(tmp_path):
    return Reading(tmp_path)


@pytest.fixture
def desk(fund, dfl, read):
    return Desk(fund, dfl, read)
