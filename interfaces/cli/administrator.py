"""Under whose name a change at the command line goes into the trail."""

import getpass

from ledger.commands.rows import checked_name


def administrator(given: str | None) -> str:
    """An account without a name, as in many containers, may still manage users."""
    try:
        return checked_name("actor", getpass.getuser() if given is None else given)
    except (KeyError, OSError):
        return "unnamed account"
