"""What was typed into a form that could not be taken. It travels in the pages, so that nothing is stored or logged."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from fastapi import Request, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from interfaces.web.pages.sessions import form_of, form_token, is_from_here, typed
from interfaces.web.pages.templating import html
from interfaces.web.problems import status_of
from ledger import Refusal, StoreFault

_PREVIEWS = re.compile(r"/upload(/statement)?|/record/(steps/)?[a-z-]+")
_DECISIONS = re.compile(r"(/proposals/[0-9]+)/(?:approve|reject)")
_CONSENT = ("csrf", "action", "effect", "previewed")  # without these, sending a form again only shows it


class Draft(NamedTuple):
    address: str
    fields: dict[str, str]

    def dumps(self) -> str:
        return json.dumps(self, ensure_ascii=False)

    def page(self, request: Request, secret: str, refusal: Refusal | None = None) -> Response:
        """One button, which leads back to the form. It can neither submit nor decide anything."""
        if decision := _DECISIONS.fullmatch(self.address):
            form = {"method": "get", "address": decision[1], "fields": self.fields}
        else:
            form = {"method": "post", "address": self.address, "fields": self.fields | {"csrf": form_token(secret)}}
        status = status_of(refusal) if refusal else 200
        faults = list(refusal) if refusal else []
        return html(
            request, "draft.html", status, title="Your form is kept", faults=faults, in_doubt=status == 503, **form
        )


def draft_in(sign_in: Mapping[str, str]) -> Draft | None:
    """The one that a sign-in form has carried."""
    with suppress(ValueError, TypeError, AttributeError, RecursionError):
        return _draft(*json.loads(sign_in.get("draft", "")))
    return None


async def draft_of(request: Request, refusal: Refusal) -> Draft | None:
    """The form that was sent, if it failed only for want of a session or of the database."""
    path = request.url.path
    if refusal.name not in ("credentials-are-needed", "form-has-expired") and not isinstance(refusal, StoreFault):
        return None
    if request.method == "POST" and is_from_here(request) and (path == "/sign-in" or _is_kept(path)):
        with suppress(Refusal, HTTPException, ClientDisconnect):
            async with form_of(request) as form:
                return draft_in(typed(form)) if path == "/sign-in" else _draft(path, typed(form))
    return None


def without_consent(fields: Mapping[str, object]) -> dict[str, str]:
    return {name: str(value) for name, value in fields.items() if value and name not in _CONSENT}


def _is_kept(address: str) -> bool:
    return bool(_PREVIEWS.fullmatch(address) or _DECISIONS.fullmatch(address))


def _draft(address: str, fields: Mapping[str, object]) -> Draft | None:
    return Draft(address, without_consent(fields)) if _is_kept(address) else None
