"""Processes that check stretches. Each is a fresh interpreter, and is given its work through a pipe.

`multiprocessing` would either fork the caller, which is unsafe once it has threads, or run its main script again.
"""

import gc
import logging
import os
import pickle
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from queue import SimpleQueue
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ledger import Refusal, StoreFault
from ledger.store.log import Log
from ledger.store.opening import connect
from projections.verification.examination import Remit
from projections.verification.integrity.disposable import StoredBook
from projections.verification.integrity.own_log import Inconclusive
from projections.verification.point import this_program
from projections.verification.stretches.stretch import BookStretch, CheckedStretch, check_stretch

PROGRAM = f"from {__name__} import serve; serve()"


class Assignment(NamedTuple):
    """A stretch, and the book that holds it. `location` may have a password, so it goes on no command line."""

    program: str
    location: str
    last: int
    indexed: int
    remit: Remit
    stretch: BookStretch


class WorkerProcess:
    """It keeps its temporary files in `folder`, which outlives it."""

    def __init__(self, folder: str) -> None:
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "TMPDIR": folder}
        command = [sys.executable, "-P", "-c", PROGRAM]
        try:
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        except OSError as error:
            raise Inconclusive(f"no further process could be started: {error}") from None

    def check(self, assignment: Assignment) -> CheckedStretch:
        process = self._process
        assert process.stdin and process.stdout
        try:
            pickle.dump(assignment, process.stdin)
            process.stdin.flush()
            answer: CheckedStretch | Inconclusive = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            process.kill()
            message = (
                f"a worker ended with status {process.wait()} before it had checked the entries up to "
                f"{assignment.stretch.last:,}, so there is no verdict; it may have run out of memory, "
                "so try again, or with --workers 1"
            )
            raise StoreFault("worker-has-failed", message) from None
        if isinstance(answer, Inconclusive):
            raise answer
        return answer

    def stop(self) -> None:
        """It has nothing that must be saved."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        with suppress(OSError), self._process:  # this closes its pipes
            self.stop()


class Crew(ExitStack):
    """Workers for one book, until the `with` block ends. Their results come in the order of the stretches."""

    def __init__(self, book: StoredBook, remit: Remit, size: int) -> None:
        super().__init__()
        self._book = book
        self._remit = remit
        self._idle: SimpleQueue[WorkerProcess] = SimpleQueue()
        self._under_way: deque[Future[CheckedStretch]] = deque()
        self._threads = ThreadPoolExecutor(size)  # each only waits for a worker
        with ExitStack() as ending:
            folder = ending.enter_context(TemporaryDirectory(prefix="dfl-", ignore_cleanup_errors=True))
            workers = [ending.enter_context(closing(WorkerProcess(folder))) for _ in range(size)]
            ending.callback(self._threads.shutdown, cancel_futures=True)
            for worker in workers:
                ending.callback(worker.stop)
                self._idle.put(worker)
            self.push(ending.pop_all())

    def give(self, stretch: BookStretch) -> None:
        book = self._book
        assignment = Assignment(this_program(), book.log.source.location, book.last, book.indexed, self._remit, stretch)
        self._under_way.append(self._threads.submit(self._check, assignment))

    def finished(self) -> Iterator[CheckedStretch]:
        """Without waiting."""
        while self._under_way and self._under_way[0].done():
            yield self._under_way.popleft().result()

    def remaining(self) -> Iterator[CheckedStretch]:
        while self._under_way:
            yield self._under_way.popleft().result()

    def _check(self, assignment: Assignment) -> CheckedStretch:
        worker = self._idle.get()
        try:
            return worker.check(assignment)
        finally:
            self._idle.put(worker)


def serve() -> None:
    """A worker's whole life. It ends with its input, so it does not outlast the program that started it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # that program hears it too, and stops its workers
    logging.disable()  # and has given any warning about the book
    gc.set_threshold(500_000)  # a state lives long, so looking in it for garbage is time lost
    with suppress(EOFError, BrokenPipeError):
        while True:
            pickle.dump(answer_to(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
            sys.stdout.buffer.flush()


def answer_to(assignment: Assignment) -> CheckedStretch | Inconclusive:
    if assignment.program != this_program():
        return Inconclusive("another release has been installed since this program started")
    try:
        with closing(Log(connect(assignment.location))) as log:
            book = StoredBook(log, assignment.last, assignment.indexed)
            return check_stretch(book, assignment.stretch, assignment.remit)
    except Inconclusive as why:
        return why
    except Refusal as refusal:
        return Inconclusive(f"a worker could not open the book: {refusal.message}")
