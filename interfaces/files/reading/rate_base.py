"""The book keeps rates as units per euro. A table that shows another base, in any way, is refused."""

import re
from collections.abc import Iterable, Iterator, Sequence

from interfaces.files.reading.columns import column_name, letter
from interfaces.files.reading.lines import Line, blank, wording
from ledger import Refusal

BASE_COLUMNS = ("base", "base_currency", "base_ccy", "currency_denom")
NO_RATE = ("", "N/A", "#N/A", "-")
_AT_PARITY = ("usd", "chf", "gbp")  # near enough to the euro to be worth exactly one on some day
_ONE = re.compile(r"1([.,]0*)?")
_BARE_DATE = re.compile(r"\d[\d./-]*( 00:00:00)?|\d\d?[ -]\w+[ -]\d+")
_EURO = r"(?:euros?\b|eur\b|€)"
_OTHER = (
    r"(?:(?:usd|gbp|jpy|chf|sek|nok|dkk|isk|pln|czk|huf|ron|cad|aud|nzd|cny|hkd|sgd|inr|zar)\b|[$£]"
    r"|(?:[\w.]+ )?(?:dollars?|sterling|pounds?|kron(?:a|e|or|er)|francs?|franken|yen|z[lł]oty)\b)"
)
_PER = r"(?:\b(?:per|against|versus|vs|mot|je|pro|base|base currency|based on)\b[ .:=]*(?:the |one |1 |100 )?)"
_PER_EURO = re.compile(rf"{_PER}{_EURO}|\b1 ?{_EURO} ?=|{_EURO} ?1 ?=")
_PER_OTHER = re.compile(
    rf"{_PER}{_OTHER}|\b1 ?{_OTHER} ?="  # per dollar; 1 USD =
    rf"|\b(?:in|i|into) (?:{_OTHER}|{_EURO})|(?:{_OTHER}|{_EURO}) per\b"  # in SEK; euros per unit
)


def not_per_euro(evidence: str, source: str, *, certain: bool = True) -> Refusal:
    way_on = "convert them, or import the ECB's eurofxref file"
    if not certain:
        way_on += ". If they are per euro after all, give --with base=EUR"
    message = f"{evidence}, so these rates are not units per euro, which is how the book keeps them; {way_on}"
    return Refusal("rates-are-not-per-euro", message, source=source)


def check_base(base: object, source: str) -> None:
    if (name := str(base).strip()).upper() not in ("", "EUR", "EURO"):
        raise not_per_euro(f"the base is {name[:20]}", source)


def check_euro_rate(rate: object, source: str) -> None:
    """A euro is one euro."""
    text = str(rate).strip()
    if text.upper() not in NO_RATE and not _ONE.fullmatch(text):
        raise not_per_euro(f"EUR itself has the rate {text[:20]}", source)


def check_titles(titles: Iterable[Line], source: str, called: str = "title") -> None:
    for number, cells in titles:
        title = wording(cells)
        if _PER_OTHER.search(title.lower()) and not _PER_EURO.search(title.lower()):
            raise not_per_euro(f"the {called} says {title[:80]!r}", f"{source}, row {number}", certain=False)


def is_footnote(cells: Sequence[object], names: Sequence[str]) -> bool:
    """Whether a row has only its date's cell filled, and with more than a date's digits and marks."""
    filled = [name for name, cell in zip(names, cells, strict=False) if not blank([cell])]
    return filled == ["at"] and not _BARE_DATE.fullmatch(wording(cells))


def checked_lines(
    lines: Iterable[Line | Refusal], headings: Sequence[object], source: str, *, vouched: bool
) -> Iterator[Line | Refusal]:
    """The same lines. Every column is evidence, also one that the user has left out or has not chosen.

    `vouched` is the user's word that the base is the euro, which outweighs a hint but no proof.
    """
    names = [column_name(cell) for cell in headings]
    bases = [index for index, name in enumerate(names) if name in BASE_COLUMNS]
    euros = [index for index, name in enumerate(names) if name == "eur"]
    ones = [index for index, name in enumerate(names) if len(name) == 3 and name != "eur"]
    days: list[Line] = []  # the first two
    for line in lines:
        if not isinstance(line, Refusal):
            number, cells = line
            if is_footnote(cells, names):
                check_titles([] if vouched else [line], source, "footnote")
                yield line
                continue
            for index in bases:
                check_base(cells[index], f"{source}, row {number}, cell {letter(index)}{number}")
            for index in euros:
                check_euro_rate(cells[index], f"{source}, row {number}, cell {letter(index)}{number}")
            ones = [index for index in ones if _ONE.fullmatch(str(cells[index]).strip())]
            days = [*days[:1], line]
        yield line
    if vouched or bases or euros or not days:
        return
    for index in ones:
        # The ECB's daily file gives a currency that is at parity with four decimals, as on any other day.
        published = len(days) == 1 and names[index] in _AT_PARITY and str(days[0][1][index]).strip() == "1.0000"
        if not published:
            where = f"{source}, column {letter(index)}"
            raise not_per_euro(f"{names[index].upper()} is 1 in every row", where, certain=False)
