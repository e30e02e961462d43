"""A server on a SQLite file is told to stop, and the file alone is copied."""

import os
import re
import shutil
import signal
from functools import partial

import httpx2
import pytest

from tests.faults.processes import PATIENCE, Child, command_line
from tests.support.tampering import defaulted, lines_of


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP], ids=lambda stop: stop.name)
def test_the_file_holds_every_entry_that_the_server_acknowledged(stop, tmp_path, dfl):
    book = defaulted(tmp_path / "book.db")
    dfl("user", "add", "ann", "--role", "operator", "--book", book)
    dfl("approval", "--waive", "record-margin", "--book", book)
    headers = {"Authorization": f"Bearer {dfl('user', 'token', 'ann', '--book', book).out.strip()}"}
    row = {"command": "record-margin", "member": "A", "service": "commodity", "amount": "1"}
    heeded = partial(signal.signal, stop, signal.SIG_DFL)  # the tests may themselves run under nohup
    with Child(command_line, ["serve", "--port", "0", "--book", book], heeded) as server:
        address = re.search(r"http://[\d.]+:\d+", server.hear())[0]
        sent = httpx2.post(f"{address}/api/v1/commands", json=row, headers=headers, timeout=PATIENCE, trust_env=False)
        assert sent.status_code == 201
        os.kill(server.process.pid, stop)
        assert server.rest()[-1] == 0
    assert [file.name for file in tmp_path.iterdir()] == ["book.db"]
    assert len(lines_of(shutil.copy(book, tmp_path / "copy.db"))) == 22
