from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from interfaces.files.reading.allowance import Allowance, allowance_of_process


@dataclass(frozen=True, slots=True)
class Options:
    """What the user says about a file, where the file itself does not."""

    decimal: Literal["point", "comma"] | None = None
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    encoding: str | None = None
    sheets: Sequence[str] = ()
    ignore: Sequence[str] = ()  # columns
    command: str | None = None  # of every row of a plain table
    given: Mapping[str, object] = field(default_factory=dict)  # columns that the file lacks, each with its one value
    defaults: Mapping[str, str] = field(default_factory=dict)  # the same, but only where they are lacking and fit
    currencies: Sequence[str] = ()  # of a rate file
    since: date | None = None  # of a rate file
    allowance: Allowance = field(default_factory=allowance_of_process)
    note: Callable[[str], None] = lambda sentence: None  # told what was left out, and what was inferred
    progress: Callable[[int, int], None] = lambda done, total: None  # rows read, of about how many or 0
