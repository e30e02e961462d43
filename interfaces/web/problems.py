"""A refusal as an HTTP status and an RFC 9457 problem."""

import json
import logging
from typing import Any

from starlette.requests import Request
from starlette.responses import JSONResponse

from interfaces.web.access.attempts import WINDOW
from interfaces.web.advice import reworded
from ledger import Refusal, StoreFault

log = logging.getLogger("dfl.web")
SHOWN = 1000
_STATUSES = {
    400: ("request-is-unreadable",),
    401: (
        "credentials-are-needed",
        "password-is-wrong",
        "code-is-needed",
        "code-is-wrong",
        "provider-did-not-vouch",
        "sign-in-has-expired",
    ),
    403: (
        "token-lacks-scope",
        "claims-do-not-fit",
        "passwords-are-not-taken",
        "user-is-disabled",
        "user-is-not-linked",
        "role-may-not-do-this",
        "approver-is-the-proposer",
        "form-has-expired",
        "book-is-read-only",
        "notice-is-withheld",
    ),
    404: (
        "address-is-unknown",
        "book-is-no-drill",
        "view-is-unknown",
        "proposal-is-unknown",
        "link-has-expired",
        "nothing-to-notify",
        "notice-is-not-issued",
        "file-is-unknown",
    ),
    405: ("method-is-not-allowed",),
    409: (
        "clock-has-been-moved",
        "drill-has-ended",
        "repeat-is-ambiguous",
        "effect-has-changed",
        "proposal-is-not-pending",
        "reference-is-taken",
        "restatement-is-needed",
        "verifications-are-waiting",
    ),
    410: ("file-was-erased", "file-was-not-kept"),
    413: ("body-is-too-large",),
    429: ("attempts-are-used-up",),
    500: ("server-has-failed",),
    502: ("provider-is-unusable",),
}
STATUS = {name: status for status, names in _STATUSES.items() for name in names}


class Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        """As ASCII, since a refusal may quote input that is no valid Unicode."""
        return json.dumps(content, separators=(",", ":")).encode()


def told(request: Request, refusal: Refusal) -> Refusal:
    """Note a refusal for the log, and give it as this user may read it: a store's fault names the database's host."""
    request.state.refusal = refusal.name
    if isinstance(refusal, StoreFault):
        log.error("store fault", extra={"fields": {"error": refusal.sentence()}})
        if not getattr(request.state, "insider", False):
            return StoreFault(refusal.name, "the server cannot do that with the book just now; its log says why")
    return reworded(refusal)


def status_of(refusal: Refusal) -> int:
    return STATUS.get(refusal.name, 503 if isinstance(refusal, StoreFault) else 422)


def headers_of(refusal: Refusal) -> dict[str, str]:
    if refusal.name == "token-lacks-scope":
        return {"WWW-Authenticate": 'Bearer error="insufficient_scope"'}  # RFC 6750
    return {
        401: {"WWW-Authenticate": "Bearer"},
        429: {"Retry-After": str(int(WINDOW.total_seconds()))},
        503: {"Retry-After": "5"},
    }.get(status_of(refusal), {})


def problem_content(refusal: Refusal) -> dict[str, Any]:
    status = status_of(refusal)
    faults = list(refusal)
    return {
        "type": f"urn:default-ledger:refusal:{refusal.name}",
        "title": refusal.name.replace("-", " ").capitalize(),
        "status": status,
        "detail": refusal.message,
        "name": refusal.name,
        "count": len(faults),
        "errors": [
            {"name": f.name, "detail": f.message, "field": f.field, "clause": f.clause, "source": f.source}
            for f in faults[:SHOWN]
        ],
    }


def problem(refusal: Refusal) -> Json:
    return Json(problem_content(refusal), status_of(refusal), headers_of(refusal), "application/problem+json")
