"""Settles rows with the same cell and time, or asks what tells them apart."""

from collections.abc import Iterator

from app.files import vocabulary
from app.files.columns.cells import Cells
from app.files.log import Log
from app.files.tables.frame import Column, names_of, with_fallbacks
from app.files.tables.rows import Rows, Values
from app.files.text import clean, listing, quote
from app.files.times.repeats import drop_repeats, has_repeats, many_clash, telling_columns
from app.files.times.time_columns import divides_the_hour, is_part_of_the_time
from app.files.times.written import Seconds
from app.schemas.errors import Choice, ProblemError

_MOST_VALUES_OFFERED = 30


def settle_repeats(
    rows: Rows, cells: Cells, taken: list[Column], instant: Seconds, values: Values, as_one: bool
) -> None:
    """Drops rows that repeat a cell and time, unless so many differ that they are other series."""
    series, log = cells.labels.codes, rows.log
    if not has_repeats(series, instant, rows.kept):
        return
    if not many_clash(rows, series, instant, values):
        drop_repeats(rows, series, instant, values)
        return
    if clash := rows.source.if_they_clash:
        origins = [column for column in rows.source.frame.columns if column.is_origin]
        fault, ways = clash.fault, [_as_cells(log, cells, column) for column in origins]
        choices = [*(fault.choices or []), *ways]
        raise ProblemError(fault.field, fault.cause, fault.remedy, 422, fault.candidates, choices)
    telling = (
        [] if as_one else telling_columns(rows, taken + cells.columns, series, instant, values)
    )
    if not telling:
        log.warn(
            "many rows have the same cell and time but different counts. Each was kept as a "
            "sample, and none were added up. If they are different cells, set `columns.cell`."
        )
        return
    if minutes := [column for column in telling if divides_the_hour(column)]:
        cause = (
            f"Rows with the same cell and time differ in {quote(minutes[0].name)}, like minutes."
        )
        raise log.choice(
            "columns.minute", cause, names_of(minutes), [_as_cells(log, cells, minutes[0])]
        )
    if all(map(is_part_of_the_time, telling)):
        raise log.bad_file(
            f"Rows with the same cell and time differ in {quote(telling[0].name)}, which seems to "
            "be a part of the time.",
            "Join the parts in one column, so that each row has a time like 2024-03-31 18:15.",
        )
    choices = [way for column in telling for way in _ways_to_part(rows, cells, column)]
    together = ", ".join(map(quote, with_fallbacks([*cells.columns, telling[0]])))
    as_cells = f"If they are different cells, set the option `columns.cell` to [{together}]."
    picked = f"{{{quote(telling[0].name)}: {quote(telling[0].probes[0])}}}"
    as_kinds = f"If only some are the traffic to plan for, pick them with `where`: {picked}."
    raise log.bad_option(
        "columns.cell",
        "Many rows have the same cell and time but different counts. They differ in "
        f"{listing(names_of(telling))}.",
        as_kinds
        if vocabulary.NAMES_THE_VALUE.search(telling[0].words)
        else f"{as_cells} {as_kinds}",
        names_of(telling),
        choices,
    )


def _as_cells(log: Log, cells: Cells, column: Column) -> Choice:
    together = with_fallbacks([*cells.columns, column])
    return log.answer(f"Read each {quote(column.name)} as a cell", {"columns.cell": together})


def _ways_to_part(rows: Rows, cells: Cells, column: Column) -> Iterator[Choice]:
    name = quote(column.name)
    if not vocabulary.NAMES_THE_VALUE.search(column.words):
        yield _as_cells(rows.log, cells, column)
    for value in sorted(rows.texts(column).mapped(clean).used(rows.kept))[:_MOST_VALUES_OFFERED]:
        label = f"Only the rows whose {name} is {quote(value)}"
        yield rows.log.answer(label, {f"where.{column.name}": value})
