"""The release of Default Ledger that is running. Each entry names the one that wrote it."""

import re
from functools import lru_cache

RELEASE = "1.1.0.dev0"
FIRST_RELEASE = "1.0.0"  # its entries name none


def is_later(release: str, than: str = RELEASE) -> bool:
    """Whether one release came after another. A name that is no version did not."""
    return _order(release) > _order(than)


def is_release(name: str) -> bool:
    return bool(_order(name))


@lru_cache(64)
def _order(release: str) -> tuple[int, ...]:
    """A development build comes before the release that it leads to."""
    found = re.fullmatch(r"([0-9]{1,6})\.([0-9]{1,6})\.([0-9]{1,6})(?:\.dev([0-9]{1,6}))?", release)
    if found is None:
        return ()
    *numbers, development = found.groups()
    return (*map(int, numbers), development is None, int(development or 0))
