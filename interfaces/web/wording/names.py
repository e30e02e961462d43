"""Stored names in plain words. Downloads and the API keep the names themselves, which programs rely on."""

import re

from interfaces.spelling import heading, plain_name
from interfaces.web.wording.commands import COMMAND_WORDS
from ledger.events.obligations import ObligationKind

_STORED_NAME = re.compile("[a-z]+([-_][a-z]+)+")
_KIND = re.compile(rf"(?<![\w-])({'|'.join(kind for kind in ObligationKind if '-' in kind)})(?![\w-])")
# Set-off, tear-up and write-off are left alone, since they are also ordinary words.
_VERBS = (verb for verb in COMMAND_WORDS if "-" in verb and verb not in ("set-off", "tear-up", "write-off"))
_VERB = re.compile(rf"(?<!\S)({'|'.join(_VERBS)})(?=[,;.]?(\s|$))")
# Of columns and of fields, where the name alone would say too little.
_LABELS = {
    "about": "About entry",
    "actor": "Given by",
    "approver": "Approved by",
    "at": "Effective at",
    "cause": "Arises from",
    "decider": "Decided by",
    "details": "What",
    "from_as_of": "Earlier time",
    "from_known_at": "As known at",
    "from_known_entry": "As known at entry",
    "known_entry": "Known at entry",
    "late_by": "Days late, at least",
    "position_at": "Figures as of",
    "proposer": "Proposed by",
    "ref": "Reference",
    "set": "Parameters",
    "status_at": "Status since",
    "summary": "What",
}
# What the field `target` names, by a word of its command.
_TARGETS = {
    "attach": "Entry",
    "void": "Entry",
    "return": "Payment",
    "bid": "Auction",
    "delivery": "Notice",
    "instruction": "Instruction",
    "loss": "Loss",
    "release": "Request",
    "suspense": "Item in suspense",
}


def plain_if_stored(text: str) -> str:
    """A stored name of several words, such as a layer's, as those words. Any other text stays as it is."""
    return plain_name(text) if _STORED_NAME.fullmatch(text) else text


def with_plain_kinds(phrase: str) -> str:
    """The kinds of obligation in it lose their hyphens."""
    return _KIND.sub(lambda kind: plain_name(kind[1]), phrase)


def with_form_names(message: str) -> str:
    """The commands that a message names are called as their forms are."""
    return _VERB.sub(lambda verb: f"“{heading(verb[1])}”", message)


def label_of(name: str, verb: str = "") -> str:
    """The heading of a column, or the label of a field of the command `verb`."""
    if name == "target" and verb:
        return next((_TARGETS[word] for word in verb.split("-") if word in _TARGETS), "Payment reference")
    return _LABELS.get(name) or heading(name)


def noun_for(verb: str, count: int = 1) -> str:
    """What one entry of a command is, or several are."""
    if (words := COMMAND_WORDS.get(verb)) is None:
        return f"{'entry' if count == 1 else 'entries'} of the kind “{plain_name(verb)}”"
    return words.one if count == 1 else words.many or f"{words.one}s"
