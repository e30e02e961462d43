"""What every request passes through: a limit on its body, headers on its answer, and one line in the log."""

import asyncio
import json
import logging
import secrets
import time
from datetime import UTC, datetime

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from interfaces.web.drills.marks import mark_answer
from interfaces.web.metrics import ServerMetrics
from interfaces.web.problems import log, problem
from interfaces.web.site import Settings
from interfaces.web.upload_queue import QueuedUpload
from ledger import Refusal
from ledger.store.drill_mark import DrillMark

API = "/api/v1"
UPLOADS = (
    "/upload",
    "/upload/statement",
    "/upload/reply",
    "/attach",
    *(f"{API}/{name}" for name in ("imports", "attachments", "reconciliations", "statements", "payment-status")),
)
# The pages run no script at all, and take their one style sheet and icon from this server.
POLICY = (
    "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "strict-origin",  # an address may hold a one-time code, and proxies log the referrer
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Guard:
    def __init__(self, app: ASGIApp, settings: Settings, metrics: ServerMetrics, drill: DrillMark | None) -> None:
        self.app = app
        self.settings = settings
        self._metrics = metrics
        self._drill = drill
        self._upload_turn = asyncio.Lock()
        self._has_warned_of_proxy = False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        began = time.perf_counter()
        request = secrets.token_hex(8)
        status = 0
        state = scope.setdefault("state", {})
        state["arrived"] = began
        self._warn_of_unknown_proxy(scope)

        async def send_guarded(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers.update({**HEADERS, "X-Request-Id": request})
                headers.setdefault("Cache-Control", "no-store")
                if self._drill:
                    mark_answer(headers, self._drill)
                if scope["scheme"] == "https":
                    headers["Strict-Transport-Security"] = "max-age=31536000"
            await send(message)

        try:
            await self._serve(scope, self._limited(scope, receive), send_guarded)
        except Exception:
            log.exception("failure", extra={"fields": {"request": request}})
            if status:
                raise
            message = f"the server has failed; its log has the cause under request {request}"
            await problem(Refusal("server-has-failed", message))(scope, receive, send_guarded)
        finally:
            seconds = time.perf_counter() - began
            self._metrics.count(scope["method"], _route_of(scope), status, seconds)
            # Neither the query nor the body is logged: they may hold a one-time code, a password or a figure.
            fields = {
                "request": request,
                "method": scope["method"],
                "path": scope["path"],
                "status": status,
                "ms": round(seconds * 1000),
                "client": _client_of(scope),
                **{name: state[name] for name in ("user", "refusal") if name in state},
            }
            log.info("request", extra={"fields": fields})

    def _warn_of_unknown_proxy(self, scope: Scope) -> None:
        is_disbelieved = scope["scheme"] == "http" and Headers(scope=scope).get("x-forwarded-proto") == "https"
        if is_disbelieved and not self._has_warned_of_proxy:
            self._has_warned_of_proxy = True
            message = "a proxy that --proxy does not name says that it has TLS, so cookies are not marked Secure"
            log.warning(message, extra={"fields": {"client": _client_of(scope)}})

    def _is_upload(self, scope: Scope) -> bool:
        """A command's form is one only if it brings a large file, so that the others never queue behind an import."""
        if scope["path"].startswith("/record/"):
            takes_files = Headers(scope=scope).get("content-type", "").startswith("multipart/")
            return takes_files and _declared_length(scope) > self.settings.body_bytes
        return scope["path"] in UPLOADS

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not self._is_upload(scope):
            return await self.app(scope, receive, send)
        with QueuedUpload(receive, self._upload_turn) as upload:

            async def answer(message: Message) -> None:
                upload.end_turn()
                await send(message)

            return await self.app(scope, upload.receive, answer)

    def _limited(self, scope: Scope, receive: Receive) -> Receive:
        limit = self.settings.upload_bytes if self._is_upload(scope) else self.settings.body_bytes
        declared = _declared_length(scope)
        received = 0

        async def receive_limited() -> Message:
            nonlocal received
            if declared <= limit:
                message = await receive()
                received += len(message.get("body", b""))
                if received <= limit:
                    return message
            raise Refusal("body-is-too-large", f"this address takes at most {limit:,} bytes", field="file")

        return receive_limited


def _declared_length(scope: Scope) -> int:
    declared = Headers(scope=scope).get("content-length", "")
    return int(declared[:20]) if declared.isdecimal() else 0


def _client_of(scope: Scope) -> str:
    return str((scope.get("client") or [""])[0])


def _route_of(scope: Scope) -> str:
    """The pattern of the route that answered. Some versions of the framework leave the API's prefix out of it."""
    pattern = getattr(scope.get("route"), "path", "")
    if not pattern:
        return "other"
    return API + pattern.removeprefix(API) if scope["path"].startswith(API) else pattern


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        return json.dumps(line | ({"error": self.formatException(record.exc_info)} if record.exc_info else {}))
