"""Child processes, forked from a warm server so that each costs milliseconds."""

import multiprocessing
import os
import sys
import time

from interfaces.cli import run

PATIENCE = 120  # seconds; only a hang ever uses it up
FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(["tests.faults.warm"])


class Child:
    """Runs `work(tell, *arguments)` in another process. What that tells, `hear` returns."""

    def __init__(self, work, *arguments):
        self._heard, told = FORKS.Pipe(duplex=False)
        self.process = FORKS.Process(target=_main, args=(work, told, arguments), daemon=True)
        self.process.start()
        told.close()

    def hear(self):
        assert self._heard.poll(PATIENCE), "the child hangs"
        return self._heard.recv()

    def rest(self):
        """All that it tells from now until it ends."""
        messages = []
        try:
            while True:
                messages.append(self.hear())
        except EOFError:
            self.process.join(PATIENCE)
        return messages

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.join(PATIENCE)
        self._heard.close()


def _main(work, told, arguments):
    for name in [name for name in os.environ if name.startswith(("DFL_", "PG"))]:
        del os.environ[name]
    work(told.send, *arguments)


class Teller:
    """A stream that passes its lines on."""

    def __init__(self, tell):
        self.write = lambda text: text.strip() and tell(text)

    def flush(self):
        pass

    def isatty(self):
        return False


def command_line(tell, arguments, before=None):
    """Tells what `dfl` prints, and last its exit status."""
    sys.stdout = sys.stderr = Teller(tell)
    if before:
        before()
    tell(run([str(argument) for argument in arguments]))


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return found
