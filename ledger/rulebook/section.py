from typing import Annotated, Self

from pydantic import Field, model_validator

from ledger.values import Frozen, Text

Days = Annotated[int, Field(ge=0, le=3660)]
NOTES = ("clause", "clauses", "assumed")


class Section(Frozen):
    """A table of a rulebook file.

    `clause` is the source of its values, and `clauses` that of single ones. `assumed` names the values that the rule
    text does not give, or holds "all".
    """

    clause: Text
    clauses: dict[str, Text] = {}
    assumed: tuple[str, ...] = ()

    def cite(self, parameter: str) -> str:
        return self.clauses.get(parameter, self.clause)

    def assumes(self, parameter: str) -> bool:
        return parameter in self.assumed or "all" in self.assumed

    @model_validator(mode="after")
    def _notes_name_parameters(self) -> Self:
        for name in (*self.clauses, *self.assumed):
            if name != "all" and name not in type(self).model_fields:
                raise ValueError(f"clauses or assumed names {name!r}, which is no parameter of this table")
        return self
