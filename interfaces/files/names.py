"""The names of the files that are written: what goes into one, and what its ending promises."""

import re
import unicodedata
from collections.abc import Collection
from hashlib import sha256
from pathlib import Path

from ledger import Refusal

# A program is chosen by these endings, and it fails on any other content.
_PROMISING = (
    *("pdf", "json", "xml", "html", "htm", "gz", "parquet", "png"),
    *("xlsx", "xlsm", "xlsb", "xls", "ods", "numbers", "csv", "tsv", "docx", "doc", "odt", "rtf", "pptx"),
)
_SPELT_OUT = str.maketrans(
    {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "þ": "th", "Þ": "Th", "ð": "d", "Ð": "D"}
)
_LATIN = re.compile(r"LATIN (SMALL|CAPITAL) LETTER (?:DOTLESS )?([A-Z])(?: WITH .*)?")
_NAME_LENGTH = 60
_NAME_BYTES = 150  # most file systems allow 255, and a letter may take four


def ending_of(path: Path | None) -> str:
    return path.suffix.lower().lstrip(".") if path else ""


def check_ending(path: Path | None, what: str, written: Collection[str]) -> None:
    """Refuse a name that promises a format in which `what` is not written. Without any, the path is a folder's."""
    ending = ending_of(path)
    if path and ending in _PROMISING and ending not in written and not path.is_dir():
        way_on = f"end the name in .{' or .'.join(written)}" if written else "give --output a folder"
        raise Refusal("option-is-invalid", f"{what} is not written as .{ending}; {way_on}", field="output")


def file_name(kind: str, party: str) -> str:
    """Safe on every file system, also one that ignores case: a name that is not plain capitals gets its hash."""
    words = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in without_accents(party)).split()
    plain = "-".join(words)[:_NAME_LENGTH].encode()[:_NAME_BYTES].decode(errors="ignore")
    exact = party.isascii() and plain.upper() == party
    mark = "" if exact else sha256(party.encode(errors="replace")).hexdigest()[:12]
    return f"{'-'.join(filter(None, (kind, plain, mark)))}.pdf"


def without_accents(text: str) -> str:
    """Łódź gives Lodz. Other scripts stay as they are."""
    return "".join(map(_bare_letter, unicodedata.normalize("NFKC", text).translate(_SPELT_OUT)))


def _bare_letter(character: str) -> str:
    latin = _LATIN.fullmatch(unicodedata.name(character, ""))
    if not latin:
        return character
    return latin[2].lower() if latin[1] == "SMALL" else latin[2]
