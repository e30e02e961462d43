"""Other programs, run so that none outlives the script that started it."""

import os
import signal
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

STOPPING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def unwind_when_stopped() -> None:
    """Turn a signal to stop into an exception, so that servers and files are cleared away as after any failure."""

    def stop(number: int, frame: object) -> None:
        for each in STOPPING:
            signal.signal(each, signal.SIG_IGN)  # a second one would cut the clearing away short
        raise SystemExit(128 + number)

    for each in STOPPING:
        signal.signal(each, stop)


@contextmanager
def started(command: Sequence[object], **options: Any) -> Iterator[subprocess.Popen[str]]:
    """A program in a process group of its own. When the block is left, it is ended with all that it has started."""
    with subprocess.Popen(list(map(str, command)), text=True, start_new_session=True, **options) as child:
        try:
            yield child
        finally:
            with suppress(ProcessLookupError, PermissionError):  # macOS gives the second for a group that has ended
                os.killpg(child.pid, signal.SIGKILL)


def run_to_end(command: Sequence[object], environment: Mapping[str, str] | None = None, *, way_on: str = "") -> str:
    """What a program prints. If it fails, so does the script."""
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with started(command, env=environment, **pipes) as child:
        output, errors = child.communicate()
    if child.returncode:
        raise SystemExit(f"A program failed with status {child.returncode}:\n{output[-2000:]}{errors[-2000:]}{way_on}")
    return output
