"""A model's fields as command-line options. Values stay text, so the model is their only judge."""

import inspect
from collections.abc import Callable
from typing import Annotated, Literal, get_args, get_origin

import typer
from pydantic import BaseModel


def options_of(model: type[BaseModel]) -> list[inspect.Parameter]:
    parameters = []
    for name, field in model.model_fields.items():
        flag, help = f"--{name.replace('_', '-')}", field.description or ""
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
            annotation = Annotated[str if field.is_required() else str | None, option]
            default = inspect.Parameter.empty if field.is_required() else None
        parameters.append(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        )
    return parameters


def _offering(choices: tuple[str, ...]) -> Callable[[], list[str]]:
    return lambda: list(choices)
