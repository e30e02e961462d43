"""The user behind a browser's cookie, and forms that only this site can have made."""

import hmac
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager
from typing import Annotated

from fastapi import Depends, Request, Response
from starlette.datastructures import FormData

from interfaces.web.access.credentials import Kind
from interfaces.web.access.roles import User
from interfaces.web.site import site_of
from ledger import Refusal


def cookie_name(request: Request) -> str:
    """Over TLS, the prefix stops a neighbouring host from planting the cookie.

    A browser sends a host's cookies to all of its ports, so a drill that shared the name would end the real session.
    """
    name = "dfl-drill" if site_of(request).book.drill else "dfl"
    return f"__Host-{name}" if request.url.scheme == "https" else name


def secret_of(request: Request) -> str:
    """Before sign-in this is a random value that stands for nobody, and serves only to tie forms to the browser."""
    return request.cookies.get(cookie_name(request), "")


def keep(request: Request, response: Response, secret: str) -> Response:
    secure = request.url.scheme == "https"
    response.set_cookie(cookie_name(request), secret, httponly=True, samesite="lax", secure=secure)
    return response


def begin_session(request: Request, user: User) -> str:
    """Gives the secret for the cookie."""
    site = site_of(request)
    site.credentials.end(secret_of(request))
    request.state.user = user.name
    return site.credentials.issue(user, Kind.session, site.settings.session_life)


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""


def signed_in(request: Request) -> User | None:
    site = site_of(request)
    secret = secret_of(request)
    return site.credentials.holder(secret, Kind.session, idle=site.settings.session_idle) if secret else None


def form_token(secret: str) -> str:
    return hmac.new(secret.encode(errors="replace"), b"form", "sha256").hexdigest()


def form_of(request: Request) -> AbstractAsyncContextManager[FormData]:
    return request.form(max_files=1, max_fields=2000)


async def _form(request: Request) -> AsyncIterator[FormData]:
    async with form_of(request) as form:
        secret = secret_of(request)
        given = str(form.get("csrf", "")).encode(errors="replace")
        if not (secret and hmac.compare_digest(given, form_token(secret).encode()) and is_from_here(request)):
            message = "this form is from an earlier session or another site, so it was not taken"
            raise Refusal("form-has-expired", message)
        yield form


def is_from_here(request: Request) -> bool:
    if fetched_from := request.headers.get("sec-fetch-site"):
        return fetched_from == "same-origin"
    origin = request.headers.get("origin")
    return origin is None or origin.partition("://")[2] == request.headers.get("host")


def typed(form: FormData) -> dict[str, str]:
    return {name: value for name, value in form.items() if isinstance(value, str)}


Form = Annotated[FormData, Depends(_form)]
