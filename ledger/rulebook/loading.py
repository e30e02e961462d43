"""Reading a rulebook file, and fixing its closing days so that a book never depends on an installed holiday list."""

import codecs
import tomllib
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from pathlib import Path

from ledger.refusals import Refusal
from ledger.rulebook.checks import checked
from ledger.rulebook.schema import Calendar, Rulebook
from ledger.rulebook.settings import apply_settings, with_settings

_FOLDER = Path(__file__).parent
MAX_BYTES = 1_000_000
_LOOKALIKES = {"\xa0": "a no-break space, which TOML does not take for a space", "\u201c": "curly quotes"}


def shipped_rulebooks() -> list[str]:
    return sorted(file.stem for file in _FOLDER.glob("*.toml"))


def load_rulebook(source: str | Path, settings: Mapping[str, object] | None = None) -> Rulebook:
    """A shipped rulebook by name, or a house's own file, with `settings` applied."""
    text = rulebook_text(source)
    try:
        data = tomllib.loads(text, parse_float=Decimal)
    except ArithmeticError:
        raise Refusal("rulebook-is-unreadable", f"{source} holds a number too large to read") from None
    except (ValueError, RecursionError) as error:
        lookalikes = "".join(f"; it has {name}" for mark, name in _LOOKALIKES.items() if mark in text)
        raise Refusal("rulebook-is-unreadable", f"{source} is not TOML: {error}{lookalikes}") from None
    if not data:
        raise Refusal("rulebook-is-unreadable", f"{source} is empty; dfl rulebook show NAME --toml gives a start")
    apply_settings(data, settings or {})
    rulebook = checked(data)
    return with_settings(rulebook, {"calendar.closed": _closing_days(rulebook.calendar)})


def rulebook_text(source: str | Path) -> str:
    path = _FOLDER / f"{source}.toml" if source in shipped_rulebooks() else Path(source)
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        shipped = ", ".join(shipped_rulebooks())
        message = f"{path} is neither a shipped rulebook ({shipped}) nor a file to read: {error.strerror}"
        raise Refusal("rulebook-is-unknown", message, field="rulebook") from None
    if len(raw) > MAX_BYTES:
        raise Refusal("rulebook-is-unreadable", f"{path} is larger than {MAX_BYTES:,} bytes")
    try:
        text = raw.decode("utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise Refusal("rulebook-is-unreadable", f"line {line} of {path} is not UTF-8; save the file as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _closing_days(calendar: Calendar) -> list[date]:
    years = range(calendar.first_year, calendar.last_year + 1)
    try:
        days = {date.fromisoformat(f"{year}-{day}") for year in years for day in calendar.every_year}
        if calendar.country:
            days |= _holidays(calendar.country, calendar.subdivision, years, calendar.categories)
    except (NotImplementedError, TypeError, ValueError) as error:
        raise Refusal("rulebook-is-invalid", f"calendar is wrong: {error}") from None
    return sorted({day for day in days if day.weekday() < 5} | set(calendar.closed))


@lru_cache(16)
def _holidays(country: str, subdivision: str | None, years: range, categories: tuple[str, ...]) -> frozenset[date]:
    import holidays  # slow to import, and needed only when a book is opened

    return frozenset(holidays.country_holidays(country, subdivision, years, categories=categories))
