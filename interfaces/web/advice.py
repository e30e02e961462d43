"""A refusal's way on, as it is taken in the console and the API.

Messages are written once, in the words of the command line. Here each option becomes the field that does the same.
"""

import re

from ledger import Refusal, StoreFault
from ledger.refusals import together
from projections import VIEWS

_FIELDS = {
    "--again": "again",
    "--as-of": "as_of",
    "--assign": "assign",
    "--at": "at",
    "--command": "command",
    "--currency": "currencies",
    "--dates": "dates",
    "--decimal": "decimal",
    "--encoding": "encoding",
    "--ignore-column": "ignore",
    "--member": "member",
    "--ref": "ref",
    "--repeats": "repeats",
    "--restate": "restate",
    "--sheet": "sheets",
    "--since": "since",
    "--with": "given",
}
# Tried in this order. What only a terminal can do is a matter for whoever has one.
_PHRASES = {
    r"; --restate --dry-run shows all": "; a preview with restate shows all",
    r"to record it anew, give --assign \S+": "to record it anew, set repeats to anew",
    r"add --dry-run to see what would go, and give record-delivery": "record the notices as delivered instead",
    r"add --restate": "set restate",
    r"(with|and) --restate": r"\1 restate set",
    r"give one of these options": "say which",
    r"with amend --set (\S+)": r"with the command amend, setting \1",
    r"with set-interest-rate --at that day": "with set-interest-rate, dated that day",
    r"`dfl rulebook show`": "the view parameters",
    r"`dfl obligations --unsettled`": "the view obligations, with unsettled set,",
    rf"`?dfl ({'|'.join(VIEWS)})(?![\w-])`?": r"the view \1",
    r"see dfl upgrade --dry-run": "preview the command upgrade",
    r"; a book is given with --book": "",
    r"; a rulebook is given to dfl init with --rulebook": "",
    r", or read it with --book": "",
    r"give (it|that) to dfl reconcile": r"upload \1 as a statement, under Collections",
    r"give it to dfl payment-status": "upload it as the bank's reply, under Collections",
    r"give (it|that) to dfl replay": r"have an administrator replay \1",
    r"dfl verify checks the book, and dfl rebuild remakes": "have an administrator verify the book and rebuild",
    r"(have its owner )?run dfl rebuild": "have an administrator rebuild it",
    r"give (it|a journal) to dfl import": r"give \1 under Upload",
    r"use dfl (return-payment|void) --target ": r"give \1 target=",
    r"--kind (\w+) --amount=(\S+) --currency ": r"kind=\1 amount=\2 currency=",
    r"copy this book with dfl drill": "have an administrator copy this book into a new drill",
    r"--(decimal|dates|repeats) (\w+)": r"\1=\2",
    r"--with (\w+=)": r"the field given with \1",
    r"give --(encoding|ignore-column) (?=\w)": r"give --\1 as ",
    r"--(at|command) (?=\w)": r"\1=",
}
_OPTION = re.compile(rf"(?<![\w'\"-])({'|'.join(_FIELDS)})(?![\w-])")


def for_the_web(message: str) -> str:
    if "--" not in message and "dfl " not in message:
        return message
    for phrase, instead in _PHRASES.items():
        message = re.sub(phrase, instead, message)
    return _OPTION.sub(lambda option: f"the field {_FIELDS[option[1]]}", message)


def reworded(refusal: Refusal) -> Refusal:
    """The refusal, with all that it carries."""
    return together([_reworded(each) for each in refusal])


def _reworded(fault: Refusal) -> Refusal:
    kind = StoreFault if isinstance(fault, StoreFault) else Refusal
    return kind(fault.name, for_the_web(fault.message), clause=fault.clause, field=fault.field, source=fault.source)
