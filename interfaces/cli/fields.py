"""A model's fields as command-line options. Values stay text, so the model is their only judge."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, get_args, get_origin

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo


def options_of(model: type[BaseModel]) -> list[inspect.Parameter]:
    parameters = []
    for name, field in model.model_fields.items():
        flag = f"--{name.replace('_', '-')}"
        help = field.description or ""
        if field.annotation is bool:
            annotation: object = Annotated[bool, typer.Option(flag, help=help)]
            default: object = False
        else:
            choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
            if not field.is_required() and field.default:
                help += f". Default: {field.default}"
            option = typer.Option(
                flag,
                help=help + (f" ({', '.join(choices)})" if choices else ""),
                metavar=name.upper(),
                autocompletion=_offering(choices) if choices else None,
            )
            kind = list[str] if _separator(field) else str
            annotation = Annotated[kind if field.is_required() else kind | None, option]
            default = inspect.Parameter.empty if field.is_required() else None
        parameters.append(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        )
    return parameters


def cells_of(model: type[BaseModel], options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as the cells of a row. One that may be repeated is joined by its field's separator."""
    fields = model.model_fields
    return {name: _separator(fields[name]).join(v) if isinstance(v, list) else v for name, v in options.items()}


def _separator(field: FieldInfo) -> str:
    return str(field.json_schema_extra.get("separator", "")) if isinstance(field.json_schema_extra, dict) else ""


def _offering(choices: tuple[str, ...]) -> Callable[[], list[str]]:
    return lambda: list(choices)
