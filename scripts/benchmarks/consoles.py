"""Running `dfl serve` on loopback, and asking it for pages as a browser would."""

import re
import subprocess
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from typing import NamedTuple

from scripts.benchmarks.releases import THIS
from scripts.children import started

LOOPBACK = "127.0.0.1"
PATIENCE = 600  # seconds


class Fetched(NamedTuple):
    status: int
    body: bytes


class Console(NamedTuple):
    """A running server."""

    process: int
    port: int

    def fetch(self, address: str, session: str) -> Fetched:
        """On a connection of its own, since the server closes one that is idle while a person reads."""
        with closing(HTTPConnection(LOOPBACK, self.port, timeout=PATIENCE)) as connection:
            connection.request("GET", address, headers={"Cookie": f"dfl={session}"})
            response = connection.getresponse()
            return Fetched(response.status, response.read())


@contextmanager
def console(book: str) -> Iterator[Console]:
    command = [THIS.dfl, "serve", "--book", book, "--host", LOOPBACK, "--port", 0]
    with started(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=THIS.environment) as server:
        assert server.stdout
        if not (announced := re.search(rf"http://{LOOPBACK}:(\d+)", server.stdout.readline())):
            raise SystemExit("dfl serve did not start")
        yield Console(server.pid, int(announced[1]))
