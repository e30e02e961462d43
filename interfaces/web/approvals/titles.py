"""What a submission is, in one plain line."""

from collections import Counter
from collections.abc import Mapping

from interfaces.web.approvals.submission import Submission
from interfaces.web.wording.names import noun_for
from interfaces.web.wording.sentences import command_title
from ledger.commands import Command, RecordNotice
from ledger.state import State

_SUPPORTING = ("record-collateral", "set-rate", "realise", "record-delivery")
_SPELLED_OUT = 2  # rows of one command
_KINDS_TOLD = 3  # of the commands in a file


def title_of(submission: Submission, state: State) -> str:
    commands = [row.command for row in submission.rows]
    if submission.file:
        return title_of_file(submission.file, Counter(command.verb for command in commands))
    return _steps_title(commands, state)


def title_of_file(name: str, counts: Mapping[str, int]) -> str:
    """`counts` has the number of rows of each command."""
    commonest = Counter(counts).most_common()
    kinds = [so_many(verb, count) for verb, count in commonest[:_KINDS_TOLD]]
    if others := sum(count for _, count in commonest[_KINDS_TOLD:]):
        kinds.append(f"{others:,} more")
    *first, last = kinds or ["nothing"]
    return f"Record {', '.join(first)}{' and ' if first else ''}{last} from {name}"


def so_many(verb: str, count: int) -> str:
    return f"{count:,} {noun_for(verb, count)}"


def _steps_title(commands: list[Command], state: State) -> str:
    """Of several steps, the figures that only feed the others are left to the page."""
    by_verb: dict[str, list[Command]] = {}
    for command in commands:
        by_verb.setdefault(command.verb, []).append(command)
    verbs = [verb for verb in by_verb if verb not in _SUPPORTING] or list(by_verb)
    first, *rest = (title for verb in verbs for title in _titles(by_verb[verb], state))
    return "; ".join([first, *(title[:1].lower() + title[1:] for title in rest)])


def _titles(alike: list[Command], state: State) -> list[str]:
    if len(alike) <= _SPELLED_OUT:
        return [command_title(command.content(), state) for command in alike]
    verb = alike[0].verb
    return [f"{'Issue' if verb == RecordNotice.verb else 'Record'} {so_many(verb, len(alike))}"]
