"""A real server on loopback, in a process or a thread of its own."""

import re
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager

import uvicorn

from interfaces.web.serving import listener


@contextmanager
def running(*arguments):
    """Gives the address, and the process for reading the rest of its output."""
    command = [sys.executable, "-m", "interfaces.cli", *map(str, arguments), "--port", "0"]
    with (
        tempfile.TemporaryFile("w+") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as process,
    ):
        try:
            address = next((found[0] for line in process.stdout if (found := re.search(r"https?://\S+", line))), None)
            if address:
                yield address, process
        finally:
            process.terminate()
            process.wait(30)
        errors.seek(0)
        said = errors.read()
        assert address and "Traceback" not in said, said


@contextmanager
def in_a_thread(app):
    """Gives the address."""
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none"))
    with listener("127.0.0.1", 0) as listening:
        thread = threading.Thread(target=server.run, args=[[listening]])
        thread.start()
        try:
            yield f"http://127.0.0.1:{listening.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()
