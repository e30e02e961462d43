"""Figures as a page or a terminal words them. CSV, JSON and workbooks keep the names that programs rely on."""

import re

WORDED_COLUMNS = ("what", "figure")
_PLAIN = {
    r"bears, in uncovered": "loss that nothing covers",
    r"bears, in (.+)": r"share of the loss in the \1 layer",
    r"gets back, in uncovered": "gets back, of the loss that nothing covered",
    r"gets back, in estate": "surplus for the defaulter's estate",
    r"gets back, in (.+)": r"gets back, of its share in the \1 layer",
    r"has still to get back, in (.+)": r"still to get back, of its share in the \1 layer",
    r"owes( again)?, as (.+)": r"must pay\1: \2",
    r"is owed( again)?, as (.+)": r"is to be paid\1: \2",
    r"(pays|is paid|is to be debited|is to be paid|(?:receives|pays) at the bank), as (.+)": r"\1: \2",
    # The event says only that the money is tagged with a fence. Whether that holds depends on the day.
    r"pays in, to contribution, ring-fenced": "payment to refill the fund",
    r"pays in, to ([^,]+), ring-fenced": r"payment to refill \1 capital",
    r"pays in, to contribution": "payment into the fund",
    r"pays in, to ([^,]+)": r"payment into \1 capital",
    r"is paid out, from contribution": "is paid out of the fund",
    r"is paid out, from (.+)": r"is paid out of \1 capital",
    r"has a payment taken back, (?:from|as) (.+)": r"payment returned by the bank: \1",
    r"has a payout come back, (?:to|as) (.+)": r"payout returned by the bank: \1",
    r"has a (loss|gain) so far of": r"\1 so far",
    r"has collateral so far of": "collateral realised so far",
    r"has its (.+) cut by": r"\1 reduced by",
    r"has recovery costs of": "costs of recovery",
    r"has written off, of its (.+)": r"\1 written off",
    r"has written off, of what it could get back": "written off, with no more to come back",
    r"has, of its claim on the estate, (.+)": r"claim on the estate: \1",
    r"has an instruction (.+), for": r"instruction \1",
    r"has put in suspense": "put in suspense",
    r"has out of suspense, (.+)": r"taken out of suspense: \1",
    r"has moved (out|in), (to|from) (.+)": r"moved \2 \3",
    r"has kept back": "kept back for earlier defaults",
    r"has ring-fenced, in (.+)": r"ring-fenced: \1",
    r"brings forward, in (.+)": r"opening balance: \1",
    r"(passes on|takes over) (debts|claims) of": r"\1 net \2, apart from sums due into or out of the fund",
    r"(passes on|takes over), in (.+)": r"\1 \2",
    r"is contributed for, with": "contribution made for it by its sponsor",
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
_PATTERNS = {re.compile(pattern): words for pattern, words in _PLAIN.items()}


def plainly(phrase: str) -> str:
    for pattern, words in _PATTERNS.items():
        if found := pattern.fullmatch(phrase):
            return found.expand(words)
    return phrase


def capitalised(phrase: str) -> str:
    """Unlike `str.capitalize`, it leaves the capitals of a name or a code as they are."""
    return phrase[:1].upper() + phrase[1:]


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"
