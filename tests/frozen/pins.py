"""Comparing the shapes of stored data with pins.txt. `python -m tests.frozen.pins` adds what is new to that file."""

import re
import sys
from pathlib import Path

from tests.frozen.shapes import CURRENCIES, USUAL_DECIMALS, Pin, shapes

FILE = Path(__file__).with_name("pins.txt")
ADD = "python -m tests.frozen.pins"
HEADING = f"""\
# What stored books rest on: each field, in order, as `name: type = default`. A `table` has its own heading below.
# No line here may be changed or removed. `{ADD}` adds new shapes, fields and choices.
# A currency that is not listed has {USUAL_DECIMALS} decimals.
"""
CHOICES = re.compile(r'"[^"]*"(?: \| "[^"]*")*')


def read_pins(text):
    pinned = {}
    for line in text.splitlines():
        if line.startswith("["):
            pins = pinned[line.strip("[]")] = {}
        elif line and not line.startswith("#"):
            name, _, rest = line.partition(": ")
            stored, _, default = rest.partition(" = ")
            pins[name] = Pin(stored, default)
    return pinned


def written(pinned):
    lines = []
    for shape, pins in pinned.items():
        lines += ["", f"[{shape}]"]
        lines += [f"{name}: {pin.type} = {pin.default}".removesuffix(" = ") for name, pin in pins.items()]
    return HEADING + "\n".join(lines) + "\n"


def breaches(pinned, today):
    """Each change that stored data would not survive, with the reason."""
    for shape, pins in pinned.items():
        if shape not in today:
            yield f"{shape} is gone. Stored books hold it, and could not be read."
        elif shape == CURRENCIES:
            yield from currency_breaches(pins, today[shape])
        else:
            yield from field_breaches(shape, pins, today[shape])


def currency_breaches(pins, today):
    usual = Pin(str(USUAL_DECIMALS))
    for code in sorted({*pins, *today}):
        if pins.get(code) != today.get(code):
            yield (
                f"{code} has {today.get(code, usual).type} decimals, and is pinned at {pins.get(code, usual).type}. "
                "Amounts are stored in minor units, so each stored amount would become another sum."
            )


def field_breaches(shape, pins, today):
    for name, pin in pins.items():
        if name not in today:
            yield f"{shape}: {name} is gone. Stored entries that hold it could not be read."
            continue
        if not still_fits(pin.type, today[name].type):
            yield (
                f"{shape}: {name} has the type {today[name].type}, and is pinned as {pin.type}. "
                "Stored values would be refused, or read as something else."
            )
        if today[name].default != pin.default:
            yield (
                f"{shape}: {name} has the default {today[name].default or 'nothing'}, and is pinned with "
                f"{pin.default or 'nothing'}. An entry leaves out a value that equals its default, "
                "so old entries would change their meaning, or the same command its bytes."
            )
    for name, pin in today.items():
        if name not in pins and not pin.default:
            yield f"{shape}: {name} is new and has no default. Stored entries lack it, and could not be read."
    order = [name for name in pins if name in today]
    if order != [name for name in today if name in pins]:
        yield (
            f"{shape}: the fields must keep the order {', '.join(order)}. They are stored in that order, and a "
            "derived reference is a hash of those bytes, so a row that is sent again would be recorded twice."
        )


def still_fits(pinned, today):
    """The same type, though it may offer further choices."""
    if CHOICES.sub("choice", pinned) != CHOICES.sub("choice", today):
        return False
    pairs = zip(CHOICES.findall(pinned), CHOICES.findall(today), strict=True)
    return all(set(old.split(" | ")) <= set(new.split(" | ")) for old, new in pairs)


def additions(pinned, today):
    """The shapes, fields and choices that have no pin yet."""
    for shape, pins in today.items():
        if shape not in pinned:
            yield shape
            continue
        for name, pin in pins.items():
            old = pinned[shape].get(name)
            if old is None:
                yield f"{shape}: {name}"
            elif old.type != pin.type and still_fits(old.type, pin.type):
                yield f"{shape}: a further choice of {name}"


def add_new_pins(file):
    pinned = read_pins(file.read_text(encoding="utf-8"))
    today = shapes()
    if broken := list(breaches(pinned, today)):
        sys.exit("\n".join([*broken, "Nothing was added."]))
    file.write_text(written(today), encoding="utf-8")
    for addition in additions(pinned, today):
        print(f"Pinned {addition}")


if __name__ == "__main__":
    add_new_pins(FILE)
