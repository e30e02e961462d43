"""Whether the names in a bank's line bear out that it is one party's payment, or speak against it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ledger.derived.parties import details_of, in_place_of
from ledger.state import State
from projections.reconciliation.statements import BankLine, Counterparty

_LEGAL_FORMS = frozenset(
    {"ab", "ag", "aktiebolag", "aps", "as", "asa", "bv", "co", "corp", "gmbh", "inc", "kg", "limited", "llc", "llp"}
    | {"lp", "ltd", "nv", "oy", "oyj", "plc", "publ", "sa", "sarl", "sas", "se", "spa", "srl"}
)
# Banks that keep to ASCII either drop an accent or spell it out.
_DROPPED = str.maketrans({"ø": "o", "æ": "a", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "œ": "oe"})
_SPELT_OUT = str.maketrans({"å": "aa", "ä": "ae", "æ": "ae", "ö": "oe", "ø": "oe", "ü": "ue"})
_TELLING = 3  # a name of fewer letters may be an initial or a common word, so it counts only when it stands alone
_UNMISTAKABLE = 5  # a name of so many letters counts against a line even as the start of a longer word


class Mention(NamedTuple):
    """A name in a text. Several parties may go by it."""

    parties: frozenset[str]
    exact: bool = True


class PartyNames:
    """The one place that knows how a bank may name a party. `names` are those that each goes by.

    `holders` are the parties that have each IBAN.
    """

    def __init__(self, names: Mapping[str, Iterable[str]], holders: Mapping[str, Iterable[str]] | None = None) -> None:
        self._holders = {iban: Mention(frozenset(parties)) for iban, parties in (holders or {}).items()}
        self._parties: dict[str, set[str]] = defaultdict(set)
        for party, own in names.items():
            for spelling in (each for name in own for each in _spellings(name)):
                self._parties[spelling].add(party)
        self._longest = max(map(len, self._parties), default=0)
        self._seen: dict[str, list[Mention]] = {}

    @classmethod
    def of(cls, state: State) -> "PartyNames":
        """A member goes by its id, its accounts and each legal name that it has had, and by those of any that it has
        absorbed, since a bank is slow to learn a new one.
        """
        names: dict[str, list[str]] = defaultdict(list)
        holders: dict[str, set[str]] = defaultdict(set)
        for member in state.members:
            party = in_place_of(state, member)
            details = details_of(state, member)
            names[party] += [member, details.name, *details.former_names]
            for account in state.banking.accounts.get(member, {}).values():
                holders[account.iban].add(party)
        return cls(names, holders)

    def named(self, line: BankLine) -> set[str]:
        """The parties that the line's payer or payee is."""
        return {party for mention in self._in_other_side(line) if mention.exact for party in mention.parties}

    def objection(self, line: BankLine, party: str) -> str:
        """Empty unless the line names another member. A name that the book does not know is no objection."""
        for mention in self._in_other_side(line):
            if party not in mention.parties:
                return f"its {role(line)} seems to be {min(mention.parties)}"
        mentions = self._mentions(line.text)
        if mentions and not any(party in mention.parties for mention in mentions):
            return f"its text names {min(mentions[0].parties)}"
        return ""

    def possible(self, line: BankLine) -> frozenset[str] | None:
        """The parties to which the line has no objection. None if it has none to anybody."""
        limits = [mention.parties for mention in self._in_other_side(line)]
        if mentions := self._mentions(line.text):
            limits.append(frozenset(party for mention in mentions for party in mention.parties))
        return frozenset.intersection(*limits) if limits else None

    def is_stranger(self, line: BankLine) -> bool:
        """Whether the bank names a payer or payee that the book cannot place."""
        return bool(line.counterparty) and not self.named(line)

    def _in_other_side(self, line: BankLine) -> list[Mention]:
        other = line.other_side
        holder = [self._holders[other.account]] if other.account in self._holders else []
        return [*self._mentions(other.name), *self._mentions(other.ultimate), *holder]

    def _mentions(self, text: str) -> list[Mention]:
        if text not in self._seen:
            self._seen[text] = self._search(_words(text))
        return self._seen[text]

    def _search(self, words: list[str]) -> list[Mention]:
        """The longest name wins, so that Nord Kraft is not also taken for Nord."""
        for alone in ("".join(words), "".join(_without_legal_form(words))):
            if alone in self._parties:
                return [Mention(frozenset(self._parties[alone]))]
        mentions = []
        start = 0
        while start < len(words):
            if length := self._words_of_name(words, start):
                mentions.append(Mention(frozenset(self._parties["".join(words[start : start + length])])))
            elif stem := self._stem(words[start]):
                mentions.append(Mention(frozenset(self._parties[stem]), exact=False))
            start += length or 1
        return mentions

    def _words_of_name(self, words: list[str], start: int) -> int:
        """How many words from `start` on make up the longest name, or 0."""
        length = 0
        name = ""
        for number, word in enumerate(words[start : start + self._longest], 1):
            name += word
            if len(name) >= _TELLING and name in self._parties and not name.isdigit():
                length = number
        return length

    def _stem(self, word: str) -> str:
        stems = (word[:end] for end in range(min(len(word), self._longest), _UNMISTAKABLE - 1, -1))
        return next((stem for stem in stems if stem in self._parties and stem.isalpha()), "")


def role(line: BankLine) -> str:
    return "payee" if (line.amount < 0) != line.reversal else "payer"


def may_be_one(one: Counterparty, other: Counterparty) -> bool:
    """Whether two lines may have one counterparty. A message may leave the name out, or cut it short."""
    if one.account and one.account == other.account:
        return True
    first = "".join(_without_legal_form(_words(one.name)))
    second = "".join(_without_legal_form(_words(other.name)))
    return first.startswith(second) or second.startswith(first)


def _spellings(name: str) -> set[str]:
    lower = unicodedata.normalize("NFC", name).casefold()
    ways = (_words(lower), _words(lower.translate(_SPELT_OUT)))
    return {"".join(form) for words in ways for form in (words, _without_legal_form(words))} - {""}


def _words(text: str) -> list[str]:
    """Without case, accents or punctuation. A/S and S.A. are one word each."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_DROPPED))
    plain = "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=\b\w)[./](?=\w\b)", "", plain))


def _without_legal_form(words: list[str]) -> list[str]:
    end = len(words)
    while end > 1 and words[end - 1] in _LEGAL_FORMS:
        end -= 1
    start = 1 if end > 1 and words[0] in _LEGAL_FORMS else 0
    return words[start:end]
