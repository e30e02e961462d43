"""The one figure by which an entry is known in a list."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from ledger import Entry
from ledger.events import Movement
from ledger.keys import CurrencyCode
from ledger.money import decimals, to_decimal
from ledger.rulebook.schema import Rulebook


class EntryAmount(NamedTuple):
    amount: Decimal
    currency: CurrencyCode


def amounts_of(entry: Entry, rulebook: Rulebook) -> list[EntryAmount]:
    """The amount that the command gave. Without one, the largest sum that it worked out, in each currency."""
    given = entry.data["command"].get("amount")
    if given is None:
        return _worked_out([movement for event in entry.events for movement in event.movements()])
    currency = _currency_of(entry, rulebook)
    whole, _, fraction = f"{Decimal(given):f}".partition(".")
    return [EntryAmount(Decimal(f"{whole}.{fraction.rstrip('0').ljust(decimals(currency), '0')}"), currency)]


def _currency_of(entry: Entry, rulebook: Rulebook) -> CurrencyCode:
    command = entry.data["command"]
    if "currency" in command:
        return str(command["currency"])
    events = entry.data["events"]
    if "asset" in command and (own := next((event for event in events if "asset_currency" in event), None)):
        return str(own["asset_currency"])
    if service := rulebook.services.get(command.get("service", "")):
        return service.currency
    if (tranche := rulebook.tranches.get(command.get("tranche", ""))) and tranche.currency:
        return tranche.currency
    first_market = rulebook.services[rulebook.markets[0]]
    return next((str(event["currency"]) for event in events if "currency" in event), first_market.currency)


def _worked_out(movements: list[Movement]) -> list[EntryAmount]:
    """Like figures are summed over parties and layers. A level, such as a requirement, counts only if all are."""
    sums: dict[CurrencyCode, Counter[str]] = {}
    for movement in [movement for movement in movements if not movement.level] or movements:
        verb = movement.what.partition(",")[0]
        sums.setdefault(movement.currency, Counter())[verb] += movement.amount
    return [EntryAmount(to_decimal(max(own.values(), key=abs), currency), currency) for currency, own in sums.items()]
