"""Amounts as whole minor units, and the ways of dividing one."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

from ledger.refusals import Refusal

Key = TypeVar("Key", bound=str | int)
Weight = int | Fraction

EURO = "EUR"  # every rate is in units per euro

# ISO 4217 currencies without two decimals. Stored amounts depend on this table, so a row never changes.
_DECIMALS = {
    **dict.fromkeys(("BIF", "CLP", "DJF", "GNF", "ISK", "JPY", "KMF", "KRW"), 0),
    **dict.fromkeys(("PYG", "RWF", "UGX", "VND", "VUV", "XAF", "XOF", "XPF"), 0),
    **dict.fromkeys(("BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND"), 3),
}
_UNITS: dict[str, int] = {currency: 10**places for currency, places in _DECIMALS.items()}


def decimals(currency: str) -> int:
    return _DECIMALS.get(currency, 2)


def to_minor(amount: Decimal, currency: str, field: str = "amount") -> int:
    numerator, denominator = amount.as_integer_ratio()
    minor, rest = divmod(numerator * _UNITS.get(currency, 100), denominator)
    if rest:
        message = f"{amount:f} has more than the {decimals(currency)} decimals of {currency}"
        raise Refusal("amount-has-too-many-decimals", message, field=field)
    return minor


def to_decimal(minor: int, currency: str) -> Decimal:
    # Built from text, so that the caller's decimal context cannot round it.
    return Decimal(f"{minor}e-{decimals(currency)}")


def show(minor: int, currency: str) -> str:
    return f"{currency} {to_decimal(minor, currency):,f}"


def times(minor: int, factor: Decimal | Fraction | int) -> int:
    """The product, rounded half even."""
    return round(minor * Fraction(factor))


def percent_of(minor: int, percent: Decimal) -> int:
    return times(minor, Fraction(percent) / 100)


def pro_rata(amount: int, weights: Mapping[Key, Weight]) -> dict[Key, int]:
    """Split `amount` exactly: shares round down, and spare units go to the largest remainders, ties to the lower key.

    A key whose share is nothing is left out. A negative amount mirrors the positive one.
    """
    if amount <= 0:
        return {key: -share for key, share in pro_rata(-amount, weights).items()} if amount else {}
    total = sum(weights.values())
    if total <= 0:
        raise ValueError("an amount cannot be split without weights")
    if len(weights) == 1:
        return dict.fromkeys(weights, amount)
    keys = sorted(weights)
    exact = [amount * weights[key] for key in keys]
    shares = [each // total for each in exact]
    remainders = [each % total for each in exact]
    if spare := amount - sum(shares):
        # The sort is stable, so equal remainders stay in the order of their keys.
        for index in sorted(range(len(keys)), key=remainders.__getitem__, reverse=True)[:spare]:
            shares[index] += 1
    split = dict(zip(keys, shares, strict=True))
    return split if all(shares) else {key: share for key, share in split.items() if share}


def cut_to_caps(amount: int, weights: Mapping[Key, Weight], caps: Mapping[Key, int]) -> dict[Key, int]:
    """Split pro rata, and cut each share to its cap. What is cut goes to nobody, nor does anything without weights."""
    shares = pro_rata(amount, weights) if any(weights.values()) else {}
    return {key: min(share, caps[key]) for key, share in shares.items() if caps[key]}


def spread(amount: int, weights: Mapping[Key, Weight], limits: Mapping[Key, int]) -> dict[Key, int]:
    """Split pro rata, passing each excess over a limit to those still short, until the amount or the room is gone.

    Where none of those still short has a weight, the room they have left is the weight.
    """
    room = {key: limit for key, limit in limits.items() if limit > 0}
    if amount >= sum(room.values()):
        return room
    shares: dict[Key, int] = {}
    while amount:
        short = {key: weight for key in room if (weight := weights.get(key, 0))}
        for key, share in pro_rata(amount, short or room).items():
            taken = min(share, room[key])
            shares[key] = shares.get(key, 0) + taken
            amount -= taken
            room[key] -= taken
            if not room[key]:
                del room[key]
    return shares


def add_to_total(totals: dict[str, int], key: str, amount: int) -> None:
    """A total that comes to nothing leaves the table."""
    if total := totals.pop(key, 0) + amount:
        totals[key] = total


def changes_between(old: Mapping[Key, int], new: Mapping[Key, int]) -> dict[Key, int]:
    """By how much each amount has changed, if it has, in the order of the keys."""
    return {key: change for key in sorted({*old, *new}) if (change := new.get(key, 0) - old.get(key, 0))}


def within_total(limits: Mapping[Key, int], wanted: Mapping[Key, int]) -> dict[Key, int]:
    """Each gets what it wants up to its limit, and then a part of what the others leave of theirs."""
    given = {key: min(amount, limits.get(key, 0)) for key, amount in wanted.items()}
    lacking = {key: amount - given[key] for key, amount in wanted.items()}
    more = spread(sum(limits.values()) - sum(given.values()), lacking, lacking)
    return {key: amount + more.get(key, 0) for key, amount in given.items()}
