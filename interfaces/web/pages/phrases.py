"""The names of figures as a page words them. Downloads and the API keep the names that programs rely on."""

import re

_PLAIN = {
    r"bears, in uncovered": "loss that nothing covers",
    r"bears, in (.+)": r"share of the loss in the \1 layer",
    r"gets back, in (.+)": r"gets back, of its share in the \1 layer",
    r"owes, as (.+)": r"must pay: \1",
    r"is owed, as (.+)": r"is to be paid: \1",
    r"(pays|is paid), as (.+)": r"\1: \2",
    r"pays in, to (.+)": r"pays into \1",
    r"is paid out, from (.+)": r"is paid out of \1",
    r"bore: uncovered, default of (.+)": r"loss on \1 that nothing covers",
    r"bore: (.+?), default of (.+)": r"loss on \2 in the \1 layer",
    r"got back: (.+?), default of (.+)": r"recovered from \2 for the \1 layer",
    r"owes: (.+)": r"\1 still to pay",
    r"is owed: (.+)": r"\1 still to be paid out",
    r"held": "contributions held",
    r"required": "contributions required",
    r"ring-fenced": "contributions ring-fenced",
    r"(held|required|ring-fenced): (.+)": r"\2 capital \1",
}


def plainly(phrase: str) -> str:
    for pattern, words in _PLAIN.items():
        if found := re.fullmatch(pattern, phrase):
            return found.expand(words)
    return phrase
