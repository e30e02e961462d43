"""What every layer of a waterfall has. Each kind is one file in `ledger.rules.waterfall.layers`, and enrols here."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, get_args

from pydantic import BeforeValidator, Field, PlainSerializer, SerializationInfo
from pydantic_core import PydanticCustomError

from ledger.rulebook.concepts import Funded, Traits
from ledger.rulebook.section import Section
from ledger.values import Word

UNCOVERED = "uncovered"
HOUSE_PAYMENT = "house-payment"  # what the house has chosen to pay of a loss that no layer covers
BEYOND_THE_WATERFALL = (HOUSE_PAYMENT, UNCOVERED)
ESTATE = "estate"
LAYER_KINDS: dict[str, type["BaseLayer"]] = {}


class BaseLayer(Section):
    """A subclass holds the keys of one kind, narrows `kind` to its name, and compiles the keys into traits."""

    name: Word
    replenished: bool = Field(False, description="Takes only ring-fenced money, and only for a subsequent default")
    kind: str

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        [kind] = get_args(cls.model_fields["kind"].annotation)
        assert kind not in LAYER_KINDS, f"there is already a kind of layer named {kind}"
        LAYER_KINDS[kind] = cls

    @classmethod
    def stored_kind(cls, fields: dict[str, Any]) -> type[Any]:
        if (kind := LAYER_KINDS.get(str(fields.get("kind")))) is None:
            raise ValueError("there is no such kind of layer")
        return kind

    def compiled(self) -> Traits:
        raise NotImplementedError

    @cached_property
    def traits(self) -> Traits:
        return self.compiled()


def _of_its_kind(table: object) -> object:
    if not isinstance(table, dict):
        return table
    if "kind" not in table:
        raise PydanticCustomError("layer_kind", "is missing")
    if not isinstance(table["kind"], str) or table["kind"] not in LAYER_KINDS:
        context = {"given": repr(table["kind"]), "known": ", ".join(map(repr, sorted(LAYER_KINDS)))}
        raise PydanticCustomError("layer_kind", "cannot be {given}: it should be one of {known}", context)
    return LAYER_KINDS[table["kind"]].model_validate(table)


def _with_its_own_keys(layer: BaseLayer, how: SerializationInfo) -> dict[str, Any]:
    return layer.model_dump(mode=how.mode, exclude_defaults=how.exclude_defaults, exclude_none=how.exclude_none)


Layer = Annotated[BaseLayer, BeforeValidator(_of_its_kind), PlainSerializer(_with_its_own_keys)]


def clause_of_uncovered(waterfall: Sequence[BaseLayer]) -> str:
    ordinary = [layer for layer in waterfall if layer.traits.funded is not Funded.IN_LAST_RESORT]
    return f"after {ordinary[-1].clause}"
