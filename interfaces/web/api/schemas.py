"""The API's bodies as JSON Schema. Those of commands and views come from their declarations."""

from collections.abc import Mapping
from datetime import time
from typing import Any, get_type_hints

from msgspec.json import schema_components
from pydantic import TypeAdapter

from interfaces.web.access.roles import Role
from interfaces.web.access.scopes import TokenScope
from interfaces.web.approvals.grounds import GivenInput
from interfaces.web.approvals.proposals import Proposal
from interfaces.web.approvals.totals import TotalMoved
from interfaces.web.downloads import XLSX
from ledger.commands import COMMANDS, Command
from ledger.receipts import Caution, ChangedFigure, Outdated, RateUsed, RepeatedRow, Skipped
from ledger.store.entries import Header
from projections import VIEWS
from projections.columns import meanings_of
from projections.declaration import View
from projections.effects import Effect, Restatement
from projections.upgrading import UpgradedDate, UpgradedFigure
from projections.what_if import Misfit

Schema = dict[str, Any]
TEXT = {"type": "string"}
WHOLE = {"type": "integer"}
FLAG = {"type": "boolean"}
BINARY = {"type": "string", "format": "binary"}


def named(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def list_of(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def record(required: Mapping[str, Schema], /, **optional: Schema) -> Schema:
    return {"type": "object", "properties": {**required, **optional}, "required": list(required)}


def columns(row: Any) -> dict[str, Schema]:
    # JSON Schema's format for a time needs an offset, and these are times of day in the rulebook's zone.
    hints: dict[str, Any] = {
        name: str | None if hint in (time, time | None) else hint for name, hint in get_type_hints(row).items()
    }
    return {name: TypeAdapter(hint).json_schema(mode="serialization") for name, hint in hints.items()}


def answers(schema: Schema, description: str, media: str = "application/json") -> Schema:
    return {"description": description, "content": {media: {"schema": schema}}}


def files(description: str, *media_types: str) -> Schema:
    return {"description": description, "content": {media: {"schema": BINARY} for media in media_types}}


def table_or_file(schema: Schema, description: str, *media_types: str) -> Schema:
    """A table as JSON, as CSV, as a workbook, or as one of the other `media_types`."""
    answer = files(description, XLSX, *media_types)
    answer["content"] |= {"application/json": {"schema": schema}, "text/csv": {"schema": TEXT}}
    return answer


def takes(schema: Schema, media: str = "application/json", *, required: bool = True) -> Schema:
    return {"requestBody": {"required": required, "content": {media: {"schema": schema}}}}


def takes_only(required: Mapping[str, Schema], /, **optional: Schema) -> Schema:
    """A body with these fields and no others, which may be left out if it needs none of them."""
    return takes(record(required, **optional) | {"additionalProperties": False}, required=bool(required))


def takes_a_file() -> Schema:
    return takes(BINARY, "application/octet-stream")


def parameter(schema: Schema) -> Schema:
    """A list that is written as text has no default that text could show."""
    is_text_for_a_list = schema.get("type") == "string" and isinstance(schema.get("default"), list)
    return {key: value for key, value in schema.items() if key != "default" or not is_text_for_a_list}


def view_name(declared: View) -> str:
    return f"{declared.name.title().replace('-', '')}View"


def table(row: Any, **beside: Schema) -> Schema:
    """No column is required, because a member is given only some of them."""
    cells = columns(row)
    for name, meaning in meanings_of(row).items():
        if meaning:
            cells[name]["description"] = meaning
    stamp = {"as_of": TEXT, "entry": WHOLE, "hash": TEXT, "rows": list_of(record({}, **cells))}
    warning = {**TEXT, "description": "Only from a practice book"}
    onward = {**TEXT, "description": "The next page, if there is one"}
    return record(stamp | beside, notes=list_of(TEXT), next=onward, drill=warning)


def _command(command: type[Command]) -> Schema:
    schema = command.model_json_schema()
    schema["properties"] = {
        "command": {"const": command.verb, "type": "string"},
        **schema.get("properties", {}),
        "at": {**TEXT, "description": "When it takes effect. Default: when it is recorded"},
        "ref": {**TEXT, "maxLength": 140, "description": "A reference of your own, which makes a retry safe"},
    }
    if command.verb == "upgrade":  # it takes no time
        del schema["properties"]["at"]
    return schema | {"required": ["command", *schema.get("required", ())]}


def _entry() -> dict[str, Schema]:
    """An entry of the feed is its stored header, with its command, its events and its hash."""
    _, parts = schema_components([Header], ref_template=named("{name}")["$ref"])
    entry = parts.pop(Header.__name__) | {"title": "Entry"}
    added = {"command": {"type": "object"}, "events": list_of({"type": "object"}), "hash": TEXT}
    entry["properties"] |= added
    entry["required"] += added
    return {"Entry": entry, **parts}


def components() -> dict[str, Schema]:
    fault = record(dict.fromkeys(("name", "detail", "field", "clause", "source"), TEXT))
    problem = {"type": TEXT, "title": TEXT, "status": WHOLE, "detail": TEXT, "name": TEXT, "count": WHOLE}
    receipt = {
        "recorded": FLAG,
        "entries": list_of(record({"command": TEXT, "ref": TEXT}, entry=WHOLE)),
        "skipped": list_of(record(columns(Skipped))),
        "effects": list_of(record(columns(Effect))),
        "renewed": {**WHOLE, "description": "How many entries keep their results and get a new working"},
        "restated": list_of(record(columns(Restatement))),
        "outdated": list_of(record(columns(Outdated))),
        "repeats": list_of(record(columns(RepeatedRow))),
        "warnings": list_of(record(columns(Caution))),
        "changes": list_of(record(columns(ChangedFigure))),
        "rates": list_of(record(columns(RateUsed))),
        "effect": {**TEXT, "description": "A digest of the effect"},
    }
    verbs = {verb: named(command.__name__)["$ref"] for verb, command in COMMANDS.items()}
    return {
        "Problem": record(problem | {"errors": list_of(fault)}),
        "Receipt": record(
            receipt,
            entry=WHOLE,
            hash=TEXT,
            needs_approval=FLAG,
            missing=list_of(TEXT),
            notes=list_of(TEXT),
            upgrade=named("UpgradePreview"),
            proposal=named("Proposal"),
        ),
        "UpgradePreview": record(
            {
                **dict.fromkeys(("revision", "earliest", "latest"), WHOLE),
                "corrections": list_of(record({"revision": WHOLE, "name": TEXT, "clause": TEXT, "summary": TEXT})),
                "rows": list_of(record(columns(UpgradedFigure))),
                "dates": list_of(record(columns(UpgradedDate))),
                "misfits": list_of(record(columns(Misfit))),
                "warnings": list_of(TEXT),
            }
        ),
        **_entry(),
        "Proposal": record(columns(Proposal)),
        "Review": record(
            columns(Proposal) | {"rows": list_of(named("Command")), "restate": FLAG, "changed": FLAG, "note": TEXT},
            title=TEXT,
            totals=list_of(record(columns(TotalMoved))),
            inputs=list_of(record(columns(GivenInput))),
            recorded_alone=list_of(record(columns(GivenInput))),
            preview=named("Receipt"),
            refusal=named("Problem"),
        ),
        "User": record(
            {
                "name": TEXT,
                "role": {"enum": list(Role)},
                "member": TEXT,
                "scopes": list_of({"enum": list(TokenScope)}),
                "views": list_of(TEXT),
                "commands": list_of(TEXT),
            }
        ),
        "Command": {
            "oneOf": [{"$ref": ref} for ref in verbs.values()],
            "discriminator": {"propertyName": "command", "mapping": verbs},
        },
        **{command.__name__: _command(command) for command in COMMANDS.values()},
        **{view_name(declared): table(declared.row) for declared in VIEWS.values()},
    }
