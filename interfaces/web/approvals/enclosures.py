"""A submission's note and files as JSON. The content of the files stands apart, so that it can be dropped."""

import json
from base64 import b64decode, b64encode
from typing import Any

from ledger import Attachment, Papers

_PAPERS = "papers"
_CONTENTS = "contents"


def stored_papers(papers: Papers) -> dict[str, Any]:
    """The keys that they add to a stored submission."""
    if not papers:
        return {}
    every = (*papers.files, *papers.sources)
    named = {"note": papers.note, "files": _named(papers.files), "sources": _named(papers.sources)}
    contents = {file.hash: b64encode(file.content).decode() for file in every if file.content is not None}
    return {_PAPERS: named, _CONTENTS: contents}


def _named(files: tuple[Attachment, ...]) -> list[dict[str, Any]]:
    return [{"name": file.name, "hash": file.hash, "size": file.size} for file in files]


def papers_in(stored: dict[str, Any]) -> Papers:
    """Once the content has been dropped, each file is only a source of which the hash is known."""
    named = stored.get(_PAPERS)
    if not named:
        return Papers()
    contents = {hash: b64decode(text) for hash, text in stored.get(_CONTENTS, {}).items()}
    files = tuple(Attachment(**file, content=contents.get(file["hash"])) for file in named["files"])
    sources = tuple(Attachment(**file, content=contents.get(file["hash"])) for file in named["sources"])
    return Papers(named["note"], files, sources) if contents else Papers(named["note"], (), files + sources)


def without_contents(text: str) -> str | None:
    """A stored submission less the content of its files, or None if it has none."""
    stored = json.loads(text)
    return json.dumps(stored) if stored.pop(_CONTENTS, None) else None
