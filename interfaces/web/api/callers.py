"""The user behind a token, and the body of a request."""

import json
from collections import Counter
from collections.abc import Sequence, Set
from decimal import Decimal
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from interfaces.web.access.credentials import Kind
from interfaces.web.access.roles import APPROVERS, EVERYONE, OVERSEERS, TREASURY, Role, User
from interfaces.web.access.scopes import TokenScope, scope_words
from interfaces.web.site import Site, admit, site_of
from ledger import Refusal

_bearer = HTTPBearer(auto_error=False, scheme_name="token", description="From `dfl user token NAME`")
OnSite = Annotated[Site, Depends(site_of)]


def token_of(roles: Set[Role], *scopes: TokenScope) -> Any:
    """The token needs one of `scopes`. Where a route names none, it follows from the method and the roles."""

    def caller(request: Request, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]) -> User:
        credentials = site_of(request).credentials
        user = credentials.holder(given.credentials, Kind.token) if given else None
        if given is None or user is None:
            message = "the token is unknown, expired or revoked" if given else "send Authorization: Bearer TOKEN"
            raise Refusal("credentials-are-needed", message)
        admit(request, user, roles)
        held = credentials.scopes(given.credentials, user)
        require_scope(held, scopes or [_usual_scope(request, roles)])
        request.state.scopes = held
        _refuse_repeated_parameters(request)
        return _acting_as(user, held)

    return Depends(caller)


def scopes_of(request: Request) -> frozenset[TokenScope]:
    """Those of the token that `token_of` has admitted."""
    held: frozenset[TokenScope] = request.state.scopes
    return held


def _acting_as(user: User, held: Set[TokenScope]) -> User:
    """With a token that submits and may not approve, an approver is an operator, who rejects nobody's proposal."""
    if user.role is Role.approver and TokenScope.submit in held and TokenScope.approve not in held:
        return user._replace(role=Role.operator)
    return user


def _refuse_repeated_parameters(request: Request) -> None:
    for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
        if count > 1:
            raise Refusal("option-is-invalid", f"{name[:60]} is given more than once", field=name[:60])


def _usual_scope(request: Request, roles: Set[Role]) -> TokenScope:
    if request.method == "GET":
        return TokenScope.read
    return TokenScope.approve if roles == APPROVERS else TokenScope.submit


def require_scope(held: Set[TokenScope], wanted: Sequence[TokenScope]) -> None:
    if held.isdisjoint(wanted):
        message = (
            f"this needs the scope {' or '.join(wanted)}, and the token has {scope_words(held) or 'none'}. "
            "A token gains nothing when its user's role changes, so ask for a new one"
        )
        raise Refusal("token-lacks-scope", message)


def _no_parameters(request: Request) -> None:
    """The framework would ignore them, and approve a proposal that was sent with `dry_run`."""
    for name in request.query_params:
        raise Refusal("option-is-invalid", f"{name[:60]}: this address takes no parameters", field=name[:60])


async def _bytes(request: Request) -> bytes:
    return await request.body()


def _parsed(body: bytes) -> Any:
    """Read here and not by the framework, so that 0.1 stays exactly 0.1."""
    try:
        return json.loads(body, parse_float=Decimal, parse_constant=_no_number, object_pairs_hook=_distinct)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise Refusal("request-is-unreadable", f"the body is not JSON: {str(error)[:200]}") from None


async def _objects(request: Request) -> list[dict[str, Any]]:
    content = _parsed(await request.body() or b"[]")
    if not (isinstance(content, list) and all(isinstance(each, dict) for each in content)):
        raise Refusal("request-is-unreadable", "the body must be a JSON array of objects")
    return content


async def _object(request: Request) -> dict[str, Any]:
    content = _parsed(await request.body() or b"{}")
    if not isinstance(content, dict):
        raise Refusal("request-is-unreadable", "the body must be one JSON object")
    return content


def _no_number(word: str) -> None:
    raise ValueError(f"{word} is no number")


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(content := dict(pairs)) < len(pairs):
        raise ValueError("a field is given twice")
    if any(isinstance(value, dict | list) for value in content.values()):
        raise ValueError("a row is flat: no field holds a list or an object")
    return content


Anyone = Annotated[User, token_of(EVERYONE)]
Overseer = Annotated[User, token_of(OVERSEERS)]
Treasurer = Annotated[User, token_of(TREASURY)]
NoParameters = Annotated[None, Depends(_no_parameters)]
RawBody = Annotated[bytes, Depends(_bytes)]
JsonBody = Annotated[dict[str, Any], Depends(_object)]
JsonRows = Annotated[list[dict[str, Any]], Depends(_objects)]
