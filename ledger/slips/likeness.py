"""Which names a reader would take for the same: those that differ only in case, spacing or look-alike letters."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

# What leaves no mark but is not of the category Cf: joiners, variation selectors and fillers.
_UNSEEN = re.compile("[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\ufe00-\ufe0f\U000e0100-\U000e01ef]")
_SPELLED = 3  # unusual characters that a message names


class NameIndex:
    """Names, found by how they look."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._by_look: dict[str, str] = {}
        for name in names:
            self.add(name)

    def __len__(self) -> int:
        return len(self._by_look)

    def add(self, name: str) -> str | None:
        """Returns an earlier name that looks the same and is spelled otherwise, if there is one."""
        twin = None
        for look in _looks(name):
            if (first := self._by_look.setdefault(look, name)) != name:
                twin = first
        return twin

    def has_like(self, name: str) -> bool:
        return not self._by_look.keys().isdisjoint(_looks(name))

    def twin_of(self, name: str) -> str | None:
        """A name that looks the same and is spelled otherwise."""
        for look in _looks(name):
            if (first := self._by_look.get(look, name)) != name:
                return first
        return None


def is_invisible(name: str) -> bool:
    return not _visible(name)


def unlikeness(name: str, twin: str) -> str:
    """In what two names differ, as in "differs only in letter case". It spells out what cannot be seen."""
    if name.casefold() == twin.casefold():
        return "letter case"
    odd = sorted(letter for letter in set(name) ^ set(twin) if not letter.isascii())
    named = [f"U+{ord(letter):04X} {unicodedata.name(letter, '')}".strip() for letter in odd[:_SPELLED]]
    kind = "spacing" if _visible(name).casefold() == _visible(twin).casefold() else "look-alike letters"
    return f"{kind} ({', '.join(named)})" if named else kind


@lru_cache(maxsize=1)  # a name is asked about several times in a row
def _looks(name: str) -> Sequence[str]:
    """Two names look the same if they share any of these.

    One form is not enough, since a letter may resemble one Latin letter as a capital and another when it is small.
    Digits are never taken for letters: B0 and BO may well be two accounts.
    """
    if name.isascii():
        seen = name.replace(" ", "")
        looks = [seen.lower()]
    else:
        visible = _visible(name)
        seen = visible.translate(_prototypes())
        looks = [seen.casefold(), visible.upper().translate(_prototypes()).casefold()]
    if "I" in seen or "l" in seen:
        looks.append("\t" + seen.replace("I", "l"))
    return looks


def _visible(name: str) -> str:
    plain = _UNSEEN.sub("", unicodedata.normalize("NFKD", name))
    return "".join(letter for letter in plain if not letter.isspace() and unicodedata.category(letter) != "Cf")


@cache
def _prototypes() -> dict[int, str]:
    """For each character outside ASCII, the one that stands for all that Unicode lists as confusable with it."""
    from confusable_homoglyphs.confusables import confusables_data  # slow to load, and most names are ASCII

    # The list runs both ways: a prototype has all its look-alikes, and each of those has only the prototype.
    alike = {
        written.strip("\u200e"): [each["c"].strip("\u200e") for each in others]
        for written, others in confusables_data.items()
    }
    prototypes = {}
    for letter, (other, *more) in alike.items():
        if len(letter) == 1 and not letter.isascii() and not more:
            is_prototype = other.isascii() or len(other) > 1 or len(alike[other]) > 1
            prototypes[ord(letter)] = _as_written(letter, other if is_prototype else min(letter, other))
    return prototypes


def _as_written(letter: str, prototype: str) -> str:
    """Unicode's prototype of a capital I is l, and that of m is rn. Here those Latin letters stand for themselves."""
    if prototype == "l" and letter.isupper():
        return "I"
    return "m" if prototype == "rn" else prototype
