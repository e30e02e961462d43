"""What a view says about upgrades, and about the revision of the rules under which its figures stand."""

from ledger import Entry, History
from ledger.commands.book import Upgrade
from ledger.instants import BEGINNING, TICK
from ledger.revising import LATEST_REVISION

_SELF_EXPLAINING = ("log", "status")  # one has the revision as a column, and the other as a finding


def revision_note(view: str, history: History) -> str:
    """Empty under the latest revision. To say which figures would differ, the whole book must be decided again."""
    revision = history.state.revision
    if revision == LATEST_REVISION or view in _SELF_EXPLAINING:
        return ""
    return (
        f"This follows revision {revision} of the rules. Revision {LATEST_REVISION} may give other figures; "
        "a dry run of upgrade compares them."
    )


def restates_the_past(entry: Entry) -> bool:
    """Whether it is an upgrade that takes effect just after the opening, and so has no date worth showing."""
    return entry.verb == Upgrade.verb and entry.at == BEGINNING + TICK


def change_of_revision(before: History, after: History) -> str:
    """For a comparison of what is held and owed, which an upgrade can leave as it was. Empty if there was none."""
    if before.state.revision == after.state.revision:
        return ""
    return (
        f"Before is under revision {before.state.revision} of the rules, and after under revision "
        f"{after.state.revision}. That can also change figures that are not compared here. "
        "To see them, ask a view such as liability for each side."
    )
