"""How many histories are tried, and how a failing one is shown: as a short journal that `dfl import` can read."""

import os


def as_csv(rows):
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return "\n".join([",".join(columns), *(",".join(str(row.get(c, "")) for c in columns) for row in rows)])


def shortest(rows, fails):
    """Drop runs of rows, ever shorter ones, for as long as the journal still fails."""
    for size in (16, 6, 3, 1, 1):
        for end in range(len(rows) - 1, 0, -size):
            if fails(fewer := rows[: max(0, end - size)] + rows[end:]):
                rows = fewer
    return rows


def examples(usual):
    """`HISTORIES=20 pytest tests/model tests/properties` tries twenty times as many."""
    return usual * int(os.environ.get("HISTORIES", "1"))
