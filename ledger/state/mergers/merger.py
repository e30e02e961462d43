"""Adding one party's figures to another's, in tables of any shape."""

from collections.abc import Callable, Mapping
from operator import add
from typing import NamedTuple, TypeVar

from ledger.keys import AccountKey, ByAccount, ByParty, Party, account_key

T = TypeVar("T")


class Merger(NamedTuple):
    """No method changes the table that it is given."""

    old: Party
    new: Party

    def name(self, party: Party) -> Party:
        return self.new if party == self.old else party

    def key(self, key: AccountKey) -> AccountKey:
        party, service, tranche = key.split("\t")
        return account_key(self.name(party), service, tranche)

    def by_party(self, table: Mapping[Party, T], combine: Callable[[T, T], T] = add) -> ByParty[T]:
        """`combine` is given the successor's entry first."""
        return _rekeyed(table, self.name, combine)

    def by_account(self, table: Mapping[AccountKey, T], combine: Callable[[T, T], T] = add) -> ByAccount[T]:
        return _rekeyed(table, self.key, combine)

    def within(self, tables: Mapping[str, Mapping[Party, int]]) -> dict[str, ByParty[int]]:
        return {name: self.by_party(table) for name, table in tables.items()}


K = TypeVar("K")


def _rekeyed(table: Mapping[K, T], rename: Callable[[K], K], combine: Callable[[T, T], T]) -> dict[K, T]:
    merged = {key: value for key, value in table.items() if rename(key) == key}
    for key, value in table.items():
        if (new := rename(key)) != key:
            merged[new] = combine(merged[new], value) if new in merged else value
    return merged


def summed(one: Mapping[K, int], other: Mapping[K, int]) -> dict[K, int]:
    return {key: one.get(key, 0) + other.get(key, 0) for key in (*one, *other)}
