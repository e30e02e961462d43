from contextlib import suppress
from urllib.parse import urlencode

from fastapi import Request, Response

from interfaces.web.pages.page import Page, see
from interfaces.web.pages.sessions import signed_in
from interfaces.web.pages.templating import heading, html
from interfaces.web.problems import headers_of, status_of
from ledger import Refusal, StoreFault


def failure_page(request: Request, refusal: Refusal) -> Response:
    status, title = status_of(refusal), heading(refusal.name)
    if refusal.name == "credentials-are-needed":
        wanted = f"{request.url.path}?{request.url.query}".rstrip("?") if request.method == "GET" else "/"
        return see("/sign-in" if wanted == "/" else f"/sign-in?{urlencode({'next': wanted})}")
    with suppress(StoreFault):
        if user := signed_in(request):
            return Page(request, user).render("failure.html", title, status, faults=list(refusal))
    response = html("outside.html", status, title=title, faults=list(refusal))
    response.headers.update(headers_of(refusal))
    return response
