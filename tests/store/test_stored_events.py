from decimal import Decimal
from fractions import Fraction

import pytest
from msgspec import ValidationError, inspect

from ledger import Book
from ledger.commands import Admit, Contribute
from ledger.events import EVENTS
from ledger.events.contributions import Deposited
from ledger.store.entries import encode


def structs(kind):
    if isinstance(kind, inspect.StructType):
        yield kind
    inner = [getattr(kind, name) for name in ("item_type", "value_type") if hasattr(kind, name)]
    for each in (*inner, *getattr(kind, "types", ()), *(field.type for field in getattr(kind, "fields", ()))):
        yield from structs(each)


def required(struct):
    return {
        field.name: {} if isinstance(field.type, inspect.DictType) else Decimal(7)
        for field in struct.fields
        if field.required
    }


@pytest.mark.parametrize("text", ["NaN", "sNaN", "-Infinity", "1e999999"])
def test_no_event_holds_a_decimal_that_is_no_figure(text):
    tried = set()
    for struct in (each for event in EVENTS.values() for each in structs(inspect.type_info(event))):
        for field in (
            field for field in struct.fields if "DecimalType" in repr(field.type) and not any(structs(field.type))
        ):
            wrong = {"SEK": Decimal(text)} if isinstance(field.type, inspect.DictType) else Decimal(text)
            with pytest.raises(ValueError, match=f"{field.name} is out of range"):
                struct.cls(**required(struct) | {field.name: wrong})
            tried.add(field.name)
    assert tried >= {"rate", "rates", "per", "volume"}


def test_a_value_that_equals_the_default_is_left_out_whichever_object_it_is():
    tried = set()
    for struct in (each for event in EVENTS.values() for each in structs(inspect.type_info(event))):
        given = required(struct)
        for field in struct.fields:
            if field.default and isinstance(field.default, str | Decimal):
                equal = type(field.default)(str(field.default).encode().decode())
                assert encode(struct.cls(**given, **{field.name: equal})) == encode(struct.cls(**given))
                tried.add(field.name)
    assert tried >= {"tranche", "account", "per"}


@pytest.mark.parametrize("amount", [100.0, Decimal(100), Fraction(100), None])
def test_an_amount_that_is_no_whole_number_is_never_recorded(tmp_path, monkeypatch, amount):
    with Book.create(tmp_path / "book.db", "nasdaq") as book:
        book.record(Admit(member="A", service="commodity"))
        wrong = Deposited(party="A", service="commodity", currency="EUR", amount=amount)
        monkeypatch.setattr("ledger.appending.plan.decide", lambda *given: [wrong])
        with pytest.raises((ValidationError, TypeError)):
            book.record(Contribute(member="A", service="commodity", amount=1))
        assert book.history().entry == 2
