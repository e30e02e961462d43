"""The base of events and their parts. They are msgspec's structs, since a replay reads millions of them."""

from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any, dataclass_transform

from msgspec import Meta, Struct, StructMeta, field
from msgspec.structs import force_setattr

Instant = Annotated[datetime, Meta(tz=True)]
_SINGLE = ("0", "''", "()")


class _Declaring(StructMeta):
    """Gives each class what msgspec does not pass on to subclasses."""

    def __new__(cls, name: str, bases: tuple[type, ...], namespace: dict[str, Any], **options: Any) -> "_Declaring":
        defaults = {key: value for base in bases for key, value in getattr(base, "_defaults", {}).items()}
        defaults |= {key: value for key, value in namespace.items() if _has_equals(key, value)}
        numbers = (*(key for base in bases for key in getattr(base, "_numbers", ())), *namespace.get("_numbers", ()))
        if defaults or numbers:
            namespace |= {"_defaults": defaults, "_numbers": numbers, "__post_init__": _settling(defaults, numbers)}
        return super().__new__(cls, name, bases, namespace, kw_only=True, **options)


def _has_equals(name: str, default: object) -> bool:
    """Whether another object can equal this default. There is only one None, True, False, 0, "" and ()."""
    return not name.startswith("_") and type(default) in (str, Decimal, int, tuple) and repr(default) not in _SINGLE


def _settling(defaults: dict[str, Any], numbers: tuple[str, ...]) -> Callable[[Struct], None]:
    pairs = tuple(defaults.items())

    def settle(stored: Struct) -> None:
        for name in numbers:
            if (held := getattr(stored, name)) is not None:
                for number in held.values() if isinstance(held, dict) else (held,):
                    if not (number.is_finite() and abs(number.adjusted()) < 100):
                        raise ValueError(f"{name} is out of range")
        # msgspec leaves out only the very object that is the default, and equal events must have equal bytes.
        for name, default in pairs:
            if (value := getattr(stored, name)) is not default and value == default:
                force_setattr(stored, name, default)

    return settle


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(field,))
class Stored(Struct, metaclass=_Declaring, frozen=True, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """Types are checked when it is read from an entry, and an entry is read back before it is recorded.

    A class names its fields of `Decimal`s in `_numbers`, since msgspec would let NaN through.
    """
