"""Living within `ulimit -v`, which counts addresses that are reserved as well as memory that is used."""

import sys
from contextlib import suppress

_M_ARENA_MAX = -8  # see mallopt(3)


def share_one_heap_if_capped() -> None:
    """glibc reserves 64 MiB for each thread's heap, so a dozen requests at once would use up a server's gigabyte."""
    if sys.platform == "linux":
        import resource

        cap, _ = resource.getrlimit(resource.RLIMIT_AS)
        if cap != resource.RLIM_INFINITY:
            import ctypes

            with suppress(AttributeError, OSError):  # another C library, which has no such habit
                ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
