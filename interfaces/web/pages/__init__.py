"""The console: pages rendered on the server, which run no script and fetch nothing from outside."""

from importlib import import_module

from fastapi import APIRouter

# Routes are tried in this order, so the page that everyone asks for at once comes first.
_TOPICS = (
    "today",
    "sign_in",
    "single_sign_on",
    "account",
    "defaults",
    "members",
    "views",
    "log",
    "search",
    "evidence",
    "audit",
    "trail",
    "collecting",
    "drill",
    "forms",
    "steps",
    "statements",
    "uploads",
    "replies",
    "proposals",
)


def routers() -> list[APIRouter]:
    return [import_module(f"{__name__}.{topic}").router for topic in _TOPICS]
