"""How far a long import has come, on standard error."""

import sys
from collections.abc import Callable

LONG = 10_000  # rows; an import with fewer is over before a line could be read
ON_SCREEN = 1000
IN_A_LOG = 100_000  # rows between two reports


class Progress:
    """A terminal gets one line that is rewritten and then cleared; a log gets a line now and then."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._shown = 0

    def stage(self, doing: str, then: str = "") -> Callable[[int, int], None]:
        """A callback for rows done and rows in all. `then` is what follows the last of them."""
        step = ON_SCREEN if self._live else IN_A_LOG

        def report(done: int, total: int) -> None:
            if done < LONG:
                return
            if done == total and then:
                self._show(f"{then} {total:,} rows")
            elif not done % step or done == LONG:
                self._show(f"{doing} row {done:,}" + (f" of {total:,} ({done / total:.0%})" if done <= total else ""))

        return report

    def clear(self) -> None:
        if self._live and self._shown:
            print(f"\r{'':{self._shown}}\r", end="", file=sys.stderr, flush=True)
            self._shown = 0

    def _show(self, text: str) -> None:
        if self._live:
            print(f"\r{text:{self._shown}}", end="", file=sys.stderr, flush=True)
            self._shown = len(text)
        else:
            print(text, file=sys.stderr, flush=True)
