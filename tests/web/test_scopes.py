"""What a token may do."""

from interfaces.web.access.roles import Role
from interfaces.web.access.scopes import TokenScope
from tests.web.conftest import PAYMENT, refused

METRICS = "http://testserver/metrics"


def scopes(api):
    return api.get("/me").json()["scopes"]


def test_each_scope_opens_its_own_routes_and_no_others(server):
    server.api("operator").post("/commands", json=PAYMENT)
    opened = {}
    for scope in TokenScope:
        api = server.api("approver", scope)
        answers = {
            "read": api.get("/views/balances"),
            "submit": api.post("/commands?dry_run=true", json=PAYMENT),
            "approve": api.post("/proposals/1/approve"),
            "metrics": api.get(METRICS),
        }
        opened[scope] = [name for name, answer in answers.items() if answer.status_code == 200]
        assert {refused(answer, 403) for name, answer in answers.items() if name != scope} == {"token-lacks-scope"}
    assert opened == {scope: [scope] for scope in TokenScope} | {TokenScope.feed: []}


def test_rejecting_anothers_proposal_needs_the_scope_to_approve(server):
    submitting = server.api("approver", TokenScope.submit)
    server.api("operator").post("/commands", json=PAYMENT)
    submitting.post("/commands", json=PAYMENT)
    assert submitting.post("/proposals/1/reject", json={"reason": "no"}).status_code == 403
    assert submitting.post("/proposals/2/reject").json()["status"] == "withdrawn"
    deciding = server.api("approver", TokenScope.approve)
    assert deciding.post("/proposals/1/reject", json={"reason": "no"}).json()["status"] == "rejected"


def test_a_token_shrinks_with_its_user_and_never_grows_again(on_each_store):
    server = on_each_store
    users = server.site.users
    api = server.api("operator")
    server.api("operator-2").post("/commands", json=PAYMENT)
    users.set_role(users.named("operator"), Role.approver)
    denied = api.post("/proposals/1/approve")
    assert refused(denied, 403) == "token-lacks-scope" and "insufficient_scope" in denied.headers["www-authenticate"]
    assert scopes(api) == ["read", "submit", "metrics"]
    for role in (Role.auditor, Role.approver):
        users.set_role(users.named("operator"), role)
        assert scopes(api) == ["read", "metrics"]
    assert server.api("operator").post("/proposals/1/approve").status_code == 200


def test_a_token_ends_when_its_user_comes_to_act_for_someone_else(server):
    users = server.site.users
    changes = {"member": (Role.auditor,), "member-2": (Role.member, "B"), "operator": (Role.member, "B")}
    for name, standing in changes.items():
        api = server.api(name)
        users.set_role(users.named(name), *standing)
        assert refused(api.get("/views/balances"), 401) == "credentials-are-needed"


def test_scopes_are_chosen_and_listed_at_the_command_line(live, dfl):
    book = ("--book", live.book.name)
    live.user("auditor")
    assert "scope-exceeds-role" in dfl("user", "token", "auditor", *book, "--scope", "submit", status=1).err
    token = dfl("user", "token", "auditor", *book, "--scope", "metrics").out.strip()
    assert scopes(live.api(token=token)) == ["metrics"] and "metrics" in dfl("user", "tokens", *book).out
