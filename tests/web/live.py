"""A real server on loopback, in a process of its own."""

import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager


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
