"""A plan's schedules as CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable

from app.features.plans.results import CellPlan

WEEKDAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

# What starts a formula, in ASCII and full width, at the start of a field. Where a spreadsheet
# expects another separator than the comma, a field can start inside the name too.
_FORMULA_START = re.compile(r"""(^|[;,\t\r\n])(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])""")


def schedule_csv(cells: Iterable[CellPlan]) -> bytes:
    """One row for each cell and hour of the week."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["cell", "weekday", "hour", "reserved"])
    for cell in cells:
        name = _FORMULA_START.sub(r"\1'", cell.cell)
        for weekday, day in zip(WEEKDAY_NAMES, cell.schedule, strict=True):
            writer.writerows((name, weekday, hour, reserved) for hour, reserved in enumerate(day))
    # Excel needs the byte order mark to see UTF-8, and other programs are happier without it.
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")
