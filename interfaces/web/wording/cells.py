"""What a table's cell says to a person, where the book stores a name or a terse phrase."""

import re

from interfaces.spelling import plain_name
from interfaces.web.wording.commands import COMMAND_WORDS
from interfaces.web.wording.names import noun_for, plain_if_stored, with_plain_kinds
from ledger.phrases import WORDED_COLUMNS, plainly

_VERBS = {"command", "description", "what"}
# In these columns, a single word is a stored name.
_KINDS = {"action", "asset_class", "deepest_layer", "figure", "kind", "layer", "method", "refusal", "status", "what"}
# A terminal's heading has no room for more than "pays: guarantee".
_FATES = {
    "owes": "to be paid in",
    "owes again": "to be paid in again",
    "is owed": "to be paid out",
    "is owed again": "to be paid out again",
    "pays": "paid in",
    "is paid": "paid out",
    "is to be debited": "that the bank is to collect",
    "is to be paid": "that the bank is to pay out",
    "pays at the bank": "paid at the bank",
    "receives at the bank": "received at the bank",
}
_LAYER = re.compile(r"(?<= the )\S+(?= layer\b)")


def cell_in_words(column: str, text: str) -> str:
    if column in _VERBS and text in COMMAND_WORDS:
        return noun_for(text)
    if column in _KINDS and (words := plain_if_stored(text)) != text:
        return words
    if column in WORDED_COLUMNS:
        return _figure_in_words(text)
    return with_plain_kinds(text) if column == "account" and ":" not in text else text


def _figure_in_words(phrase: str) -> str:
    verb, _, kind = phrase.partition(", as ")
    if kind and verb in _FATES:
        return f"{plain_name(kind)} {_FATES[verb]}"
    return with_plain_kinds(_LAYER.sub(lambda layer: plain_name(layer[0]), plainly(phrase)))
