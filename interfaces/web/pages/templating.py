"""Jinja, with everything escaped, and the ways in which values are spelled."""

import re
import threading
from datetime import datetime, time
from decimal import Decimal
from hashlib import sha256
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from starlette.requests import Request
from starlette.responses import HTMLResponse

from interfaces.spelling import heading, plain_name
from interfaces.web.site import site_of
from interfaces.web.wording.names import label_of, noun_for, plain_if_stored, with_form_names, with_plain_kinds

_STYLE = Path(__file__).parents[1] / "static" / "console.css"


def spelled(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}" if value.year > 1970 else "from the start"
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, bool):
        return "yes" if value else ""
    return "" if value is None else str(value)


def titled(service: str) -> str:
    """A very short name is initials, such as CDS."""
    return service.upper() if len(service) <= 3 else service.capitalize()


def sentence(text: str) -> str:
    """A refusal's message on its own. A first word with digits or capitals in it is a name, and is left alone."""
    first = text.partition(" ")[0]
    text = text[:1].upper() + text[1:] if first.isalpha() and first.islower() else text
    return text if text.endswith((".", "?")) else f"{text}."


def fault_sentence(message: str) -> str:
    """A refusal or a warning. The form already says which command it is in."""
    return sentence(with_form_names(re.sub(r"^in [a-z-]+, ", "", message)))


def summary(docstring: str) -> str:
    return " ".join(docstring.split("\n\n")[0].split()).replace("`", "")


class _CompilingOnce(Environment):
    """Otherwise each of a crowd that came to a new server would compile the page's templates for itself."""

    _lock = threading.Lock()

    def get_template(self, *arguments: Any, **options: Any) -> Template:
        with self._lock:
            return super().get_template(*arguments, **options)


ENVIRONMENT = _CompilingOnce(
    loader=PackageLoader("interfaces.web"),
    autoescape=True,
    auto_reload=False,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
ENVIRONMENT.filters.update(
    spelled=spelled,
    heading=heading,
    label=label_of,
    noun=noun_for,
    plain=plain_name,
    plain_if_stored=plain_if_stored,
    plain_kinds=with_plain_kinds,
    sentence=sentence,
    summary=summary,
    fault_sentence=fault_sentence,
)
ENVIRONMENT.globals["style"] = f"/static/console.css?{sha256(_STYLE.read_bytes()).hexdigest()[:8]}"


def html(request: Request, template: str, status: int = 200, /, **context: object) -> HTMLResponse:
    text = ENVIRONMENT.get_template(template).render(context, drill=site_of(request).book.drill)
    return HTMLResponse(text.encode(errors="replace"), status)
