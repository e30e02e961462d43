"""Declarations by name, each imported when it is first asked for. A call of `dfl` needs one view, and not all sixty."""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar

from ledger.topics import import_topics

T = TypeVar("T")


class LazyCatalogue(Mapping[str, T]):
    """The files of `package` enrol them. One in a file of its own name is found without importing the others.

    They are listed in the `order` given, which does not depend on which file imports which.
    """

    def __init__(self, package: str, order: Callable[[T], Any]) -> None:
        self._package = package
        self._order = order
        self._enrolled: dict[str, T] = {}
        self._is_whole = False

    def enrol(self, name: str, declared: T) -> None:
        self._enrolled[name] = declared

    def __getitem__(self, name: str) -> T:
        if name not in self._enrolled and not self._is_whole:
            self._import_own_file(name.replace("-", "_"))
        if name not in self._enrolled:
            self._import_all()
        return self._enrolled[name]

    def __iter__(self) -> Iterator[str]:
        self._import_all()
        return iter(sorted(self._enrolled, key=lambda name: self._order(self._enrolled[name])))

    def __len__(self) -> int:
        self._import_all()
        return len(self._enrolled)

    def _import_own_file(self, stem: str) -> None:
        if stem.isidentifier() and find_spec(f"{self._package}.{stem}"):
            import_module(f"{self._package}.{stem}")

    def _import_all(self) -> None:
        if not self._is_whole:
            import_topics(self._package)
            self._is_whole = True
