"""The same questions, put to the tables and to the views."""

from collections import Counter
from contextlib import closing
from datetime import datetime

from ledger.derived.deadlines import exit_releases, gaps_to_meet
from ledger.money import to_minor
from projections import view
from projections.sql import StandardTables, TrackedTables, catch_up
from projections.sql.schema import TABLES

BY_ENTRY = "effective <= ? AND recorded_entry <= ? AND ? < withdrawn_entry"
BY_TIME = "effective <= ? AND recorded <= ? AND ? < withdrawn"
SHARE = "defaulter, service, layer, party, currency"
ACCOUNT = "party, service, tranche, currency"
OBLIGATION = "reference, kind, party, service, currency, cause, clause"
QUESTIONS = {
    "postings": ("postings", "account, currency", "amount_minor"),
    "required": ("accounts", ACCOUNT, "required_minor"),
    "cash": ("accounts", ACCOUNT, "cash_minor"),
    "held": ("accounts", ACCOUNT, "held_minor"),
    "demanded": ("obligations", OBLIGATION, "amount_minor"),
    "outstanding": ("obligations", f"{OBLIGATION}, CAST(due AS text)", "outstanding_minor"),
    "shares": ("shares", SHARE, "amount_minor"),
    "recoveries": ("recoveries", SHARE, "amount_minor"),
}


def project(book, location):
    with closing(TrackedTables(location)) as tables:
        return catch_up(book, StandardTables(tables, book))


def everything(location):
    with TrackedTables(location) as tables:
        return {table: Counter(map(repr, tables.query(f"SELECT * FROM {table}"))) for table in TABLES}


def from_sql(tables, as_of, known):
    """`known` is a time or an entry."""
    when = BY_TIME if isinstance(known, datetime) else BY_ENTRY
    answers = {}
    for name, (table, key, column) in QUESTIONS.items():
        sql = f"SELECT {key}, sum({column}) FROM {table} WHERE {when} GROUP BY {key}"
        answers[name] = {row[:-1]: row[-1] for row in tables.query(sql, as_of, known, known) if row[-1]}
    answers["entries"] = {
        row[0] for row in tables.query(f"SELECT entry FROM entries WHERE {when}", as_of, known, known)
    }
    return answers


def from_views(history):
    state = history.state
    accounts = state.accounts.values()
    by_time_alone = {each.id for each in (*exit_releases(state, accounts), *gaps_to_meet(state, accounts))}
    owed = [row for row in view("obligations", history).rows if row.reference not in by_time_alone]
    trial = view("trial-balance", history).rows
    balances = view("balances", history).rows
    return {
        "postings": _sums(trial, "account, currency", lambda row: row.debit - row.credit),
        "required": _sums(balances, ACCOUNT, lambda row: row.required),
        "cash": {(a.party, a.service, a.tranche, a.currency): a.cash for a in accounts if a.cash},
        "held": _sums(balances, ACCOUNT, lambda row: row.held),
        "demanded": _sums(owed, OBLIGATION, lambda row: row.amount),
        "outstanding": _sums(owed, f"{OBLIGATION}, due", lambda row: row.outstanding),
        "shares": _sums(view("waterfall", history).rows, SHARE, lambda row: row.amount),
        "recoveries": _sums(view("recoveries", history).rows, SHARE, lambda row: row.amount),
        "entries": {entry.number for entry in history.entries()},
    }


def _sums(rows, key, amount):
    sums = Counter()
    for row in rows:
        sums[tuple(str(getattr(row, name)) for name in key.split(", "))] += to_minor(amount(row), row.currency)
    return {key: total for key, total in sums.items() if total}


def assert_agree(tables, book, as_of, known):
    """Returns the questions that had an answer."""
    knowledge = {"known_at" if isinstance(known, datetime) else "known_entry": known}
    expected = from_views(book.history(as_of, **knowledge))
    found = from_sql(tables, as_of, known)
    for name in expected:
        assert found[name] == expected[name], f"{name} as of {as_of}, known at {known}"
    return {name for name, answer in found.items() if answer}
