"""Marking every answer of a practice book's server, whichever route gives it."""

import re
from urllib.parse import quote

from starlette.datastructures import MutableHeaders

from ledger.store.drill_mark import DRILL, DrillMark

_FILE_NAME = re.compile("""(; filename="|; filename\\*=UTF-8'')""")


def mark_answer(headers: MutableHeaders, drill: DrillMark) -> None:
    headers["X-Drill"] = quote(drill.name, safe=" :")
    if named := headers.get("Content-Disposition"):
        headers["Content-Disposition"] = _FILE_NAME.sub(rf"\1{DRILL}-", named)
