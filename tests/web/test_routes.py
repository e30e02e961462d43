"""Every route, with every role and with none."""

import re

import pytest

from interfaces.web import pages
from interfaces.web.access.member_views import VETTED
from interfaces.web.access.roles import Role
from interfaces.web.app import API, API_ROUTERS
from interfaces.web.guard import HEADERS
from projections import VIEWS
from tests.web.conftest import PAYMENT

TREASURY = {"operator", "approver"}
OVERSEERS = TREASURY | {"auditor", "regulator"}
USERS = OVERSEERS | {"member"}
ANYBODY = USERS | {None}
STEPS = ("declaration", "waterfall", "papers", "payments", "deliveries")
ALLOWED = {
    "GET /health": ANYBODY,
    "GET /ready": ANYBODY,
    "GET /openapi.json": ANYBODY,
    "GET /metrics": OVERSEERS,
    **dict.fromkeys(("GET /api/v1/trail", "GET /api/v1/approvers", "GET /api/v1/policy", "GET /trail"), OVERSEERS),
    "GET /search": OVERSEERS,
    **dict.fromkeys(("GET /drill", "GET /drill/report.pdf", "GET /api/v1/drill/report"), OVERSEERS),
    **dict.fromkeys(("POST /drill", "POST /api/v1/drill/clock", "POST /api/v1/drill/end"), TREASURY),
    "GET /api/v1/drill": USERS,
    **dict.fromkeys(("GET /sign-in/provider", "GET /sign-in/callback"), ANYBODY),
    **dict.fromkeys(("GET /account/totp", "POST /account/totp"), USERS),
    "GET /api/v1/me": USERS,
    "GET /api/v1/views/{view}": USERS,
    **{f"GET /api/v1/views/{name}": USERS if name in VETTED else OVERSEERS for name in VIEWS},
    "GET /api/v1/entries": OVERSEERS,
    "POST /api/v1/commands": TREASURY | {"member"},
    "POST /api/v1/imports": TREASURY,
    "GET /api/v1/proposals": OVERSEERS,
    "GET /api/v1/proposals/{number}": OVERSEERS,
    "POST /api/v1/proposals/{number}/approve": {"approver"},
    "POST /api/v1/proposals/{number}/reject": TREASURY,
    "GET /api/v1/verification": OVERSEERS,
    "GET /api/v1/export": OVERSEERS,
    "GET /api/v1/notices/{kind}": USERS,
    **dict.fromkeys(("GET /api/v1/files/{id}", "GET /files/{id}", "GET /proposals/{number}/files/{id}"), OVERSEERS),
    **dict.fromkeys(("POST /api/v1/attachments", "GET /attach", "POST /attach"), TREASURY),
    "GET /api/v1/report": OVERSEERS,
    **dict.fromkeys(("GET /sign-in", "POST /sign-in", "GET /welcome", "POST /welcome"), ANYBODY),
    **dict.fromkeys(("GET /account", "POST /account/password", "POST /account/revoke", "POST /sign-out"), USERS),
    **dict.fromkeys(("GET /", "GET /default", "GET /member", "GET /notices/{kind}"), USERS),
    **dict.fromkeys(("GET /views", "GET /views/{name}", "GET /explain"), USERS),
    **dict.fromkeys(("GET /defaults", "GET /report", "GET /members", "GET /log", "GET /entries/{number}"), OVERSEERS),
    **dict.fromkeys(("GET /audit", "POST /audit", "GET /export"), OVERSEERS),
    **dict.fromkeys(("GET /record", "GET /record/{verb}", "POST /record/{verb}"), TREASURY | {"member"}),
    **dict.fromkeys(("GET /upload", "POST /upload", "POST /proposals/{number}/reject"), TREASURY),
    **dict.fromkeys(("GET /proposals", "GET /proposals/{number}"), OVERSEERS),
    "POST /proposals/{number}/approve": {"approver"},
    **{f"{method} /record/steps/{name}": TREASURY for name in STEPS for method in ("GET", "POST")},
    **dict.fromkeys(("GET /upload/statement", "POST /upload/statement", "POST /issued-notices/send"), TREASURY),
    **dict.fromkeys(("GET /upload/reply", "POST /upload/reply", "POST /api/v1/payment-status"), TREASURY),
    "POST /api/v1/waterfall": TREASURY,
    **dict.fromkeys(("GET /collections", "GET /issued-notices", "GET /issued-notices/copies"), OVERSEERS),
    **dict.fromkeys(("GET /payment-files/{name}", "GET /api/v1/payment-files/{name}"), TREASURY),
    **dict.fromkeys(("POST /api/v1/reconciliations", "GET /api/v1/issued-notices"), OVERSEERS),
    **dict.fromkeys(("POST /api/v1/payments", "POST /api/v1/statements", "POST /api/v1/issued-notices"), TREASURY),
    **dict.fromkeys(("POST /api/v1/issued-notices/send", "POST /api/v1/issued-notices/deliveries"), TREASURY),
}
PARTS = {
    "id": "0" * 12,
    "view": "nonesuch",
    "number": "1",
    "kind": "statement",
    "name": "balances",
    "verb": "request-release",
}
QUERIES = {"default": "defaulter=D", "report": "defaulter=D", "member": "member=A", "statement": "member=A"}
RELEASE = {"command": "request-release", "member": "A", "service": "commodity", "amount": "1"}


def test_the_table_above_names_every_route():
    routes = [(API, route) for router in API_ROUTERS for route in router.routes]
    routes += [("", route) for router in pages.routers() for route in router.routes]
    found = {f"{method} {prefix}{route.path}" for prefix, route in routes for method in route.methods}
    assert found | {"GET /health", "GET /ready", "GET /metrics", "GET /openapi.json"} == set(ALLOWED)


def test_openapi_describes_every_route_of_the_api(server):
    paths = server.browser().get("/openapi.json").json()["paths"]
    described = {f"{method.upper()} {path}" for path, methods in paths.items() for method in methods}
    expected = {route for route in ALLOWED if API in route and "{view}" not in route}
    assert described == expected | {"GET /health", "GET /ready", "GET /metrics"}


@pytest.mark.parametrize("role", [None, *map(str, Role)])
def test_each_route_admits_only_its_roles(defaulted, role):
    defaulted.api(role if role == "operator" else "operator-2").post("/commands", json=PAYMENT)
    entries = defaulted.book.log.head().number
    api = defaulted.api(role)
    for route, allowed in ALLOWED.items():
        method, template = route.split()
        path = re.sub(r"{(\w+)}", lambda part: PARTS[part[1]], template)
        address = f"{path}?{QUERIES.get(path.rpartition('/')[2], '')}"
        if path.startswith(API):
            body = RELEASE if path.endswith("commands") else {}
            response = api.request(method, address.removeprefix(API), json=body if method == "POST" else None)
        elif path == "/metrics":
            response = api.get(f"http://testserver{path}")
        else:
            browser = defaulted.browser(role, follow_redirects=False)
            if role is None:
                browser.get("/sign-in")  # for the cookie that a form's token rests on
            response = browser.send_form(address) if method == "POST" else browser.get(address)
        turned_away = response.status_code == 303 and response.headers["location"].startswith("/sign-in")
        if role in allowed:
            assert response.status_code < 500 and "role-may-not-do-this" not in response.text, route
            assert "credentials-are-needed" not in response.text and "form-has-expired" not in response.text, route
            assert not turned_away or path == "/sign-out", route
        elif role:
            assert response.status_code == 403 and "role-may-not-do-this" in response.text, route
        else:
            assert response.status_code == 401 or (turned_away and not path.startswith(API)), route
        assert all(response.headers[name] == value for name, value in HEADERS.items()), route
        assert response.headers["cache-control"] == "no-store", route
    if role in (None, "auditor", "regulator"):
        assert defaulted.book.log.head().number == entries
        assert [proposal.status for proposal in defaulted.site.desk.proposals.latest()] == ["pending"]


@pytest.mark.parametrize("route", [route for route in ALLOWED if route.startswith("POST") and API not in route])
def test_no_form_is_taken_without_its_token_or_from_another_site(server, route):
    path = re.sub(r"{(\w+)}", lambda part: PARTS[part[1]], route.split()[1])
    browser = server.browser("approver")
    answers = [browser.post(path), browser.send_form(path, csrf="é" + "0" * 63)]
    for header in ({"Origin": "https://other.example"}, {"Sec-Fetch-Site": "same-site"}):
        answers.append(server.browser("approver", headers=header).send_form(path))
    assert [(a.status_code, "form-has-expired" in a.text) for a in answers] == [(403, True)] * 4


def test_a_session_is_no_token_and_a_token_no_session(server):
    browser = server.browser("auditor", follow_redirects=False)
    assert browser.get("/api/v1/me").status_code == 401
    assert browser.get("/api/v1/me", headers={"Authorization": f"Bearer {browser.cookies['dfl']}"}).status_code == 401
    stranger = server.browser(follow_redirects=False, cookies={"dfl": server.token("auditor")})
    assert stranger.get("/").status_code == 303
