"""The standard tables. Each class is the part of a row that is not about time, and names its table."""

from collections.abc import Iterator, Mapping
from datetime import UTC, date, datetime
from typing import Annotated, NamedTuple, get_args, get_type_hints

from projections.sql.destination import ColumnType

NEVER = datetime(9999, 12, 31, tzinfo=UTC)  # when a row that stands is withdrawn, so that no query needs IS NULL
NO_ENTRY = 2**53  # and by which entry
MinorUnits = Annotated[int, ColumnType.MONEY]
JsonText = Annotated[str, ColumnType.JSON]


class BothTimes(NamedTuple):
    """The columns with which each row begins: when it took effect, and from when until when it was believed."""

    entry: int
    effective: datetime
    day: date
    recorded: datetime
    withdrawn: datetime
    recorded_entry: int
    withdrawn_entry: int


class EntryRow(NamedTuple):
    command: str
    member: str | None
    service: str | None
    fields: JsonText
    ref: str
    actor: str
    approver: str | None
    first_entry: int
    replaces: int | None
    revision: int
    hash: str
    drill: str | None


class PostedRow(NamedTuple):
    line: int
    event: str
    account: str
    party: str | None
    currency: str
    amount_minor: MinorUnits


class AccountRow(NamedTuple):
    party: str
    service: str
    tranche: str
    currency: str
    required_minor: MinorUnits
    cash_minor: MinorUnits
    held_minor: MinorUnits


class ObligationRow(NamedTuple):
    reference: str
    kind: str
    direction: str
    party: str
    service: str
    tranche: str
    cause: str
    clause: str
    raised: date
    due: date
    currency: str
    amount_minor: MinorUnits
    outstanding_minor: MinorUnits


class ShareRow(NamedTuple):
    """Of what a party bears, or of what it has got back."""

    defaulter: str
    service: str
    layer: str
    party: str
    currency: str
    amount_minor: MinorUnits


FactRow = PostedRow | AccountRow | ObligationRow | ShareRow
ENTRIES = "entries"
POSTINGS = "postings"
ACCOUNTS = "accounts"
OBLIGATIONS = "obligations"
SHARES = "shares"
RECOVERIES = "recoveries"
CURRENCIES = "currencies"
TABLES: dict[str, type[EntryRow | FactRow]] = {
    ENTRIES: EntryRow,
    POSTINGS: PostedRow,
    ACCOUNTS: AccountRow,
    OBLIGATIONS: ObligationRow,
    SHARES: ShareRow,
    RECOVERIES: ShareRow,
}
INSERT = {
    table: f"INSERT INTO {table} VALUES ({', '.join('?' * len(BothTimes._fields + row._fields))})"
    for table, row in TABLES.items()
}
INSERT_CURRENCY = f"INSERT INTO {CURRENCIES} VALUES (?, ?) ON CONFLICT DO NOTHING"
_PLAIN = {int: ColumnType.NUMBER, str: ColumnType.TEXT, date: ColumnType.DAY, datetime: ColumnType.INSTANT}


def creating(types: Mapping[ColumnType, str]) -> Iterator[str]:
    """The statements that make the tables, in one database's words."""
    for table, row in TABLES.items():
        hints = get_type_hints(BothTimes) | get_type_hints(row, include_extras=True)
        columns = ", ".join(_column(name, hint, types) for name, hint in hints.items())
        if table == ENTRIES:
            yield f"CREATE TABLE {table} ({columns}, PRIMARY KEY (entry))"
        else:
            yield f"CREATE TABLE {table} ({columns})"
            yield f"CREATE INDEX {table}_entry ON {table} (entry)"
            yield f"CREATE INDEX {table}_party ON {table} (party, effective)"
    yield f"CREATE TABLE {CURRENCIES} (currency TEXT PRIMARY KEY, decimals INTEGER NOT NULL)"


def _column(name: str, hint: type, types: Mapping[ColumnType, str]) -> str:
    parts = get_args(hint) or (hint,)
    kind = parts[-1] if isinstance(parts[-1], ColumnType) else _PLAIN[parts[0]]
    return f"{name} {types[kind]}" if type(None) in parts else f"{name} {types[kind]} NOT NULL"
