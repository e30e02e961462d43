"""What a browser is shown when a request for a page is refused."""

from contextlib import suppress
from urllib.parse import urlencode

from fastapi import Request, Response

from interfaces.web.pages.drafts import Draft
from interfaces.web.pages.page import TOTP_PAGE, Page, see
from interfaces.web.pages.sessions import secret_of, signed_in
from interfaces.web.pages.sign_in import sign_in_page
from interfaces.web.pages.templating import html
from interfaces.web.problems import headers_of, status_of, told
from ledger import Refusal, StoreFault

_TITLES = {
    401: "You are not signed in",
    403: "That is not open to you",
    404: "That was not found",
    410: "That is not kept",
    429: "There have been too many attempts",
    500: "The server has failed",
    503: "The book cannot be reached",
}


def failure_page(request: Request, refusal: Refusal, draft: Draft | None) -> Response:
    if refusal.name == "totp-is-needed":
        return see(TOTP_PAGE)
    user = None
    title = _TITLES.get(status_of(refusal), "That cannot be done")
    with suppress(StoreFault):
        user = signed_in(request)
        if user and not draft and refusal.name != "credentials-are-needed":
            return Page(request, user).render("failure.html", title, refusal)
    refusal = told(request, refusal)
    if draft and (user or isinstance(refusal, StoreFault)):
        return draft.page(request, secret_of(request), refusal)
    if draft:
        ended = Refusal("credentials-are-needed", "your session has ended; sign in, and your form comes back as typed")
        return sign_in_page(request, ended, draft=draft)
    if refusal.name == "credentials-are-needed":
        wanted = f"{request.url.path}?{request.url.query}".rstrip("?") if request.method == "GET" else "/"
        return see("/sign-in" if wanted == "/" else f"/sign-in?{urlencode({'next': wanted})}")
    response = html(request, "outside.html", status_of(refusal), title=title, faults=list(refusal))
    response.headers.update(headers_of(refusal))
    return response
