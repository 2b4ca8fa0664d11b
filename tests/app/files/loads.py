"""Writes a known load under any columns."""

import numpy as np

from tests.app.files.exports import samples

ROWS = sorted(samples(hours=24), key=lambda row: row[1])
LOAD = np.array([load for _, _, load in ROWS], dtype=float)


def export(columns, rows=ROWS):
    """Each column is a constant, or a function of the row's load, from 3 to 42."""
    header = ";".join(["time", "cell", *columns])
    body = (
        ";".join(
            map(str, [t, c, *(part(u) if callable(part) else part for part in columns.values())])
        )
        for t, c, u in rows
    )
    return "\n".join([header, *body])


def times(factor):
    return lambda load: f"{load * factor:.10g}"


same, other = times(1), times(2)
