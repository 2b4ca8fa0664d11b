"""Reads a history of on-demand prices."""

import numpy as np

from app.files import vocabulary
from app.files.columns.values import Quantity, find_value_column, read_values
from app.files.formats.unpacking import Uploads
from app.files.log import Log
from app.files.opening import open_source
from app.files.options import ReadingOptions
from app.files.report import make_report
from app.files.results import ChosenColumns, PriceHistory
from app.files.tables.frame import Column
from app.files.tables.rows import Rows, Values
from app.files.text import clean, is_missing, quote
from app.files.times.repeats import drop_repeats, in_order, many_clash, telling_columns
from app.files.times.stamps import DAY
from app.files.times.time_columns import find_times
from app.files.times.written import Seconds, read_times
from app.files.times.zones import place_times
from app.schemas.errors import ProblemError
from solver.model import MAX_PRICE

_PRICE = Quantity(
    "price",
    "columns.price",
    vocabulary.is_price,
    vocabulary.NOT_A_PRICE.search,
    (vocabulary.RESERVATION.search,),
)


def read_prices(data: Uploads, options: ReadingOptions) -> PriceHistory:
    """Reads the `prices` file. Raises ProblemError if it is faulty or leaves a choice open."""
    log, own = Log("prices", "price_file."), options.price_file
    named = own.columns
    source = open_source(data, own, [named.time, named.price], vocabulary.is_price, log)
    layout = find_times(source.frame, named, log)
    column = find_value_column(source.frame, _PRICE, named.price, layout.columns, log)
    if vocabulary.RESERVATION.search(column.words):
        log.warn(f"{quote(column.name)} was read as the on-demand price, whatever its name says.")
    taken = [*layout.columns, column]
    labels = [
        other
        for other in source.frame.columns
        if vocabulary.SERIES.search(other.words) and not vocabulary.is_price(other.words)
        if other not in taken and not own.one_series
    ]
    rows = Rows(source, layout.columns + labels, [column], own.where, log)
    times = read_times(rows, layout, own.date_order) if layout.columns else None
    prices, mark = read_values(rows, column, _PRICE, own.decimal_mark)
    rows.drop(np.abs(prices) > MAX_PRICE, "a number too large to be a price")
    for label in labels:
        if len(_series(rows, label)) > 1:
            raise _several_series(rows, label)
    chosen = ChosenColumns(price=column.name)
    if times is None:
        log.warn("no column holds times, so each price counts equally and for every hour.")
        prices, report = prices[rows.kept], make_report(rows, chosen, mark)
        return PriceHistory(prices, np.ones(len(prices)), None, None, False, report, log.warnings)

    one = np.zeros(len(prices), dtype=np.int32)
    line = place_times(rows, times, one, options.timezone, own.file_timezone)
    if times.has_dates and not many_clash(rows, one, line.instant, prices):
        drop_repeats(rows, one, line.instant, prices)
    elif times.has_dates and not own.one_series:
        if telling := telling_columns(rows, taken, one, line.instant, prices):
            raise _several_series(rows, telling[0])
        log.warn("many rows have the same time but different prices, and share that time equally.")
    order = in_order(rows.kept, one, line.instant)
    return PriceHistory(
        prices=prices[order],
        duration_s=_durations(line.instant[order], times.has_dates, log),
        instant=line.instant[order],
        local=line.local[order],
        has_dates=times.has_dates,
        report=make_report(rows, chosen, mark, times, line.zone),
        warnings=log.warnings,
    )


def _series(rows: Rows, column: Column) -> list[str]:
    names = rows.texts(column).mapped(clean).used(rows.kept)
    return sorted(name for name in names if name.isalpha() or not is_missing(name))


def _several_series(rows: Rows, column: Column) -> ProblemError:
    return rows.log.choice(
        f"where.{column.name}",
        f"The prices file holds several series of prices, told apart by {quote(column.name)}.",
        _series(rows, column) or [""],
        [rows.log.answer("Read them as one series", {"one_series": True})],
    )


def _durations(instant: Seconds, has_dates: bool, log: Log) -> Values:
    moments, which, sharing = np.unique(instant, return_inverse=True, return_counts=True)
    steps = np.diff(moments)
    usual = float(np.median(steps)) if len(steps) else DAY
    last = usual if has_dates else moments[0] + DAY - moments[-1]
    if not has_dates and sharing.max() > 1:
        log.warn("there are no dates, so prices at the same time of day count equally on all days.")
    # In a log of changes a long wait is normal; in a steady series it is a hole.
    if has_dates and len(steps) and np.mean(steps == usual) > 0.9 and steps.max() > 24 * usual:
        log.warn(f"one price was taken to hold through a gap of {steps.max() / 3600:,.1f} h.")
    return (np.append(steps, last) / sharing)[which]
