"""Sharing work among processes. Each is a fresh interpreter, and is given its work through a pipe.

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
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from queue import SimpleQueue
from tempfile import TemporaryDirectory
from typing import Any, Generic, TypeVar

from ledger.release import RELEASE
from ledger.store import snapshots

Q = TypeVar("Q")
A = TypeVar("A")
USUAL_MOST = 16  # workers, unless more are asked for: each takes memory, and perhaps a connection to the database


class WorkerEnded(Exception):
    """A process ended before it had answered."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = status


class WorkerProcess(Generic[Q, A]):
    """`program` calls `serve`. It keeps its temporary files in `folder`, which outlives it. Raises `OSError`."""

    def __init__(self, program: str, folder: str) -> None:
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "TMPDIR": folder}
        command = [sys.executable, "-P", "-c", program]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)

    def ask(self, question: Q) -> A:
        process = self._process
        assert process.stdin and process.stdout
        try:
            pickle.dump(question, process.stdin)
            process.stdin.flush()
            answer: A = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            process.kill()
            raise WorkerEnded(process.wait()) from None
        return answer

    def stop(self) -> None:
        """It has nothing that must be saved."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        with suppress(OSError), self._process:  # this closes its pipes
            self.stop()


class Crew(ExitStack, Generic[Q, A]):
    """Workers, until the `with` block ends. Their answers come in the order of the questions."""

    def __init__(self, start: Callable[[str], WorkerProcess[Q, A]], size: int) -> None:
        """`start` is given the folder for a worker's temporary files."""
        super().__init__()
        self._idle: SimpleQueue[WorkerProcess[Q, A]] = SimpleQueue()
        self._under_way: deque[Future[A]] = deque()
        self._threads = ThreadPoolExecutor(size)  # each only waits for a worker
        with ExitStack() as ending:
            folder = ending.enter_context(TemporaryDirectory(prefix="dfl-", ignore_cleanup_errors=True))
            workers = [ending.enter_context(closing(start(folder))) for _ in range(size)]
            ending.callback(self._threads.shutdown, cancel_futures=True)
            for worker in workers:
                ending.callback(worker.stop)
                self._idle.put(worker)
            self.push(ending.pop_all())

    def give(self, question: Q) -> None:
        self._under_way.append(self._threads.submit(self._ask, question))

    def finished(self) -> Iterator[A]:
        """Without waiting."""
        while self._under_way and self._under_way[0].done():
            yield self._under_way.popleft().result()

    def remaining(self) -> Iterator[A]:
        while self._under_way:
            yield self._under_way.popleft().result()

    def _ask(self, question: Q) -> A:
        worker = self._idle.get()
        try:
            return worker.ask(question)
        finally:
            self._idle.put(worker)


def serve(answer_to: Callable[[Any], object]) -> None:
    """A worker's whole life. It ends with its input, so it does not outlast the program that started it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # that program hears it too, and stops its workers
    logging.disable()  # and has given any warning about the book
    gc.set_threshold(500_000)  # a state lives long, so looking in it for garbage is time lost
    with suppress(EOFError, BrokenPipeError):
        while True:
            pickle.dump(answer_to(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
            sys.stdout.buffer.flush()


def usual_workers() -> int:
    """One for each core that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, USUAL_MOST)


def this_program() -> str:
    """One program cannot answer for another's rules, nor read its states."""
    return f"release {RELEASE}, build {snapshots.layout()}"
