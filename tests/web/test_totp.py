"""One-time codes for those who sign in with a password."""

from base64 import b32encode, b64encode
from datetime import UTC, datetime

import pyotp
import pytest

from interfaces.web.access.credentials import Kind
from interfaces.web.access.roles import Role
from interfaces.web.access.totp import step_of
from interfaces.web.access.totp_keys import TotpKeys
from interfaces.web.loose_ends import loose_ends
from ledger import Refusal
from tests.web.conftest import PASSWORD, Server, hidden, sign_in

OLD_KEY = b64encode(bytes(range(224, 256))).decode()  # with + and /, as OpenSSL writes them
NEW_KEY = b64encode(bytes(range(32))).decode()


@pytest.mark.parametrize(("seconds", "code"), [(59, "287082"), (1111111109, "081804"), (2000000000, "279 037")])
def test_the_codes_are_those_of_rfc_6238(seconds, code):
    """Appendix B, by their last six digits."""
    secret = b32encode(b"12345678901234567890").decode()
    found = [step_of(secret, code, datetime.fromtimestamp(seconds + late, UTC)) for late in (0, 30, 60)]
    assert found == [seconds // 30, seconds // 30, None]


def enrolled(server, clock):
    """The app of a user who has set one up, a minute ago."""
    server.site.users.add("operator-1", Role.operator, password=PASSWORD)
    browser, _ = sign_in(server)
    other, _ = sign_in(server)
    secret = hidden(browser.get("/account/totp"))["secret"]
    app = pyotp.TOTP(secret)
    form = {"secret": secret, "code": app.at(clock.now), "current": PASSWORD}
    assert "password-is-wrong" in browser.send_form("/account/totp", **form | {"current": "a guess"}).text
    mistyped = browser.send_form("/account/totp", **form | {"code": "é"})
    assert "code-is-wrong" in mistyped.text and hidden(mistyped)["secret"] == secret
    assert browser.send_form("/account/totp", **form).headers["location"] == "/account?done=totp"
    assert "totp-is-already-set" in browser.send_form("/account/totp", **form).text
    assert other.get("/").status_code == 303
    clock.advance(minutes=1)
    return app


def test_a_password_alone_is_not_enough_and_a_code_is_good_once(on_each_store, clock):
    app = enrolled(on_each_store, clock)
    code = app.at(clock.now)
    assert "code-is-needed" in sign_in(on_each_store)[1].text
    assert "password-is-wrong" in sign_in(on_each_store, password="a guess", code=code)[1].text
    assert sign_in(on_each_store, code=code)[1].status_code == 303
    assert "code-is-wrong" in sign_in(Server(on_each_store.book, clock=clock), code=code)[1].text


def test_guesses_at_a_code_are_limited(server, clock):
    app = enrolled(server, clock)
    assert [sign_in(server, code="12345")[1].status_code for _ in range(5)] == [401] * 5
    assert sign_in(server, code=app.at(clock.now))[1].status_code == 429


def test_a_link_for_a_new_password_does_not_get_past_the_code_but_a_reset_does(server, clock, dfl):
    enrolled(server, clock)
    browser = server.browser()
    form = hidden(browser.get("/welcome", params={"code": server.token("operator-1", Kind.invitation)}))
    assert browser.post("/welcome", data=form | {"password": PASSWORD, "again": PASSWORD}).url.path == "/sign-in"
    assert [sign_in(server)[1].status_code for _ in range(6)][-1] == 429
    dfl("user", "reset-totp", "operator-1", "--book", server.book.name, "--actor", "root-2", "--reason", "seen\tby Ek")
    assert sign_in(server)[1].status_code == 303
    assert server.site.trail.lines()[-1][2:7] == ("root-2", "totp-removed", "operator-1", "", "seen by Ek")


def test_where_it_is_required_nothing_else_opens_until_it_is_set_up(server, clock):
    strict = Server(server.book, clock=clock, require_totp=True)
    strict.site.users.add("approver-1", Role.approver, password=PASSWORD)
    browser, _ = sign_in(strict, "approver-1")
    answers = [browser.get("/"), browser.get("/export"), browser.send_form("/proposals/1/approve")]
    assert [answer.headers["location"] for answer in answers] == ["/account/totp"] * 3, "totp-is-needed"
    secret = hidden(browser.get("/account/totp"))["secret"]
    browser.send_form("/account/totp", secret=secret, code=pyotp.TOTP(secret).at(clock.now), current=PASSWORD)
    assert browser.get("/").status_code == 200


def with_keys(server, clock, *keys):
    return Server(server.book, clock=clock, totp_keys=TotpKeys(keys))


def stored(server):
    return str(server.book.log.database.query("SELECT * FROM dfl_authenticators"))


def test_under_a_key_the_secret_is_not_stored_and_no_server_starts_without_that_key(server, clock):
    started_earlier = server
    keyed = with_keys(server, clock, OLD_KEY)
    app = enrolled(keyed, clock)
    assert app.secret not in stored(server)
    for keys, name in (([], "totp-key-is-needed"), ([NEW_KEY], "totp-key-is-wrong")):
        with pytest.raises(Refusal, match="operator-1") as refusal:
            with_keys(server, clock, *keys)
        assert refusal.value.name == name
    _, turned_away = sign_in(started_earlier, code=app.at(clock.now))
    assert turned_away.status_code == 503 and "DFL_TOTP_KEY" not in turned_away.text
    assert sign_in(keyed, code=app.at(clock.now))[1].status_code == 303


def test_secrets_are_put_under_a_key_and_then_under_another(on_each_store, location, clock, dfl, tmp_path, monkeypatch):
    server = on_each_store
    app = enrolled(server, clock)
    encrypt = ("user", "encrypt-totp", "--book", location, "--actor", "root-2")
    assert "in the clear" in " ".join(loose_ends(server.book, server.site.settings))
    assert "totp-key-is-needed" in dfl(*encrypt, status=1).err

    file = tmp_path / "totp.key"
    file.write_text(f"{OLD_KEY}\r\n", "utf-16")
    assert "Encrypted 1 secret." in dfl(*encrypt, "--totp-key-file", file).out
    assert app.secret not in stored(server)

    monkeypatch.setenv("DFL_TOTP_KEY", NEW_KEY)
    assert "totp-key-is-wrong" in dfl(*encrypt, status=1).err
    assert "encrypt-totp" in " ".join(loose_ends(server.book, with_keys(server, clock, NEW_KEY, OLD_KEY).site.settings))
    monkeypatch.setenv("DFL_TOTP_KEY", f"{NEW_KEY} {OLD_KEY}")
    assert "Encrypted 1 secret." in dfl(*encrypt).out
    assert "Encrypted 0 secrets." in dfl(*encrypt).out
    assert server.site.trail.lines()[-1][2:4] == ("root-2", "totp-encrypted")
    assert sign_in(with_keys(server, clock, NEW_KEY), code=app.at(clock.now))[1].status_code == 303


def test_after_a_lost_key_a_reset_lets_the_server_start_again(server, clock, dfl):
    enrolled(with_keys(server, clock, OLD_KEY), clock)
    dfl("user", "reset-totp", "operator-1", "--book", server.book.name)
    assert sign_in(with_keys(server, clock, NEW_KEY))[1].status_code == 303


@pytest.mark.parametrize("content", [None, b"", b"hunter2", "ключ".encode(), bytes(range(224, 256))])
def test_a_file_without_a_fit_key_is_refused_and_not_quoted(tmp_path, content):
    file = tmp_path / "totp.key"
    if content is not None:
        file.write_bytes(content)
    with pytest.raises(Refusal) as refusal:
        TotpKeys.given(file)
    assert refusal.value.name == "totp-key-is-unfit" and "hunter2" not in refusal.value.message
