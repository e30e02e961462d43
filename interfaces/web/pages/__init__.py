"""The console: pages rendered on the server, which run no script and fetch nothing from outside."""

from importlib import import_module

from fastapi import APIRouter

_TOPICS = (
    "sign_in",
    "single_sign_on",
    "account",
    "today",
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
