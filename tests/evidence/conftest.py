import json
import shutil
from hashlib import sha256
from pathlib import Path

import pytest

from tests.support.tampering import defaulted

NOTICE = b"%PDF-1.7 the notice of default \x00\xff " * 300
HASH = sha256(NOTICE).hexdigest()
ID = HASH[:12]
JOURNAL = """at,command,member,service,amount
2025-03-10,contribute,A,commodity,10
2025-03-11,contribute,B,commodity,20
"""


@pytest.fixture(scope="session")
def _defaulted(tmp_path_factory):
    return defaulted(tmp_path_factory.mktemp("evidence") / "fund.db")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("notice.pdf").write_bytes(NOTICE)
    Path("payments.csv").write_text(JOURNAL)


@pytest.fixture
def book(folder, _defaulted, monkeypatch):
    """Entries 19 to 21 are D's default, with the references declared, loss and realised."""
    monkeypatch.setenv("DFL_BOOK", "fund.db")
    return shutil.copy(_defaulted, "fund.db")


@pytest.fixture
def listed(dfl):
    def rows(*options, columns="entry last_entry what status"):
        answer = json.loads(dfl("evidence", *options, "--format", "json").out)
        return [tuple(row[name] for name in columns.split()) for row in answer["rows"]]

    return rows
