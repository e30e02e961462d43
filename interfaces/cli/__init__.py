"""`dfl`. Exit status is 0 for done, 1 for refused or failed a check, and 2 for a wrong call."""

import gc
import logging
import os
import sys
from collections.abc import Sequence

from interfaces.cli.address_space import share_one_heap_if_capped

WRONG_CALLS = {"option-is-invalid", "knowledge-is-given-twice", "setting-is-unreadable"}


def run(arguments: Sequence[str]) -> int:
    """One call of `dfl`, in this process."""
    # Imported here, so that `main` can first put off the garbage collector.
    from interfaces.cli.app import build_app
    from interfaces.cli.terminal import complain
    from ledger import Refusal

    try:
        build_app(arguments)(list(arguments), prog_name="dfl")
    except SystemExit as exit:
        return int(exit.code or 0)
    except Refusal as refusal:
        complain(refusal)
        unreadable = refusal.name.startswith("time-") and refusal.field not in ("at", "")
        return 2 if refusal.name in WRONG_CALLS or unreadable else 1
    except OSError as error:
        complain(
            Refusal("file-cannot-be-used", f"{error.filename or 'a file'} cannot be used: {error.strerror or error}")
        )
        return 1
    except MemoryError:
        pass  # what used the memory is let go only once this block is left
    else:
        return 0
    gc.collect()
    complain(Refusal("memory-is-used-up", "the work needs more memory than there is; give it a smaller part at a time"))
    return 1


def main() -> None:
    # Modules and a state live long, so looking among them for garbage is time lost.
    gc.set_threshold(500_000)
    share_one_heap_if_capped()
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # looking for them reads every installed package
    logging.basicConfig(format="warning: %(message)s", level=logging.WARNING)
    for stream in (sys.stdout, sys.stderr):
        # Windows gives a file or a pipe its code page, which lacks most letters.
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # or the interpreter looks through everything once more as it ends
    sys.exit(status)
