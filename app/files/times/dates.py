"""Turns written dates into days, settling the order of day and month for a whole column."""

import re
from datetime import date
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from app.files.log import Log
from app.files.options import DateOrder
from app.files.text import quote
from app.files.times.stamps import full_year

NO_DAY = -(1 << 30)
Days = NDArray[np.int64]

_EPOCH = date(1970, 1, 1).toordinal()
_FEWEST_DAYS_IN_A_ROW = 3


def day_numbers(packed: Days, order: DateOrder | None) -> Days:
    """Days since 1970, or NO_DAY. With no order the dates are YYYYMMDD, otherwise AABBYYYY."""
    distinct, codes = np.unique(packed, return_inverse=True)
    return np.array([_day(value, order) for value in distinct.tolist()], dtype=np.int64)[codes]


def _day(packed: int, order: DateOrder | None) -> int:
    first, second, last = packed // 1_000_000, packed // 10_000 % 100, packed % 10_000
    year, month, day = {
        None: (packed // 10_000, packed // 100 % 100, packed % 100),
        "day_first": (full_year(last), second, first),
        "month_first": (full_year(last), first, second),
        "year_first": (full_year(first), second, last),
    }[order]
    try:
        return date(year, month, day).toordinal() - _EPOCH if 1899 <= year <= 2200 else NO_DAY
    except ValueError:
        return NO_DAY


def find_order(
    packed: Days, named: DateOrder | None, example: str, is_hourly: bool, log: Log
) -> DateOrder:
    """The order that makes dates of most rows; if several do, the one that leaves no gaps."""
    distinct, counts = np.unique(packed, return_counts=True)
    days = {order: day_numbers(distinct, order) for order in get_args(DateOrder)}
    valid = {order: days[order] != NO_DAY for order in days}
    scores = {order: int(counts[valid[order]].sum()) for order in days}
    orders: list[DateOrder] = [order for order in days if scores[order] == max(scores.values())]
    best = orders[0]
    if named and scores[named] < 0.99 * scores[best]:
        cause = f"Many dates like {quote(example)} cannot be read {named.replace('_', ' ')}."
        raise log.choice("date_order", cause, orders)
    if named:
        return named
    others = np.logical_or.reduce([valid["day_first"], valid["month_first"]]) & ~valid[best]
    if counts[others].sum() > max(1, len(packed) // 100):
        raise log.bad_file(
            f"Some dates like {quote(example)} have the day first, and others the month.",
            "Write all dates one way, such as 2024-03-31.",
        )
    if all(np.array_equal(days[order], days[best]) for order in orders):
        return best
    # Dates with dots would be read by habit, against which even two days in a row count.
    is_dotted = re.search(r"\b\d\d?\. ?\d\d?\. ?\d{4}", example)
    fewest = 2 if is_dotted else _FEWEST_DAYS_IN_A_ROW
    unbroken = [order for order in orders if _is_unbroken(days[order][valid[order]], fewest)]
    is_monthly = (distinct // 1_000_000 == 1).all()
    if len(unbroken) == 1 and is_hourly:
        best, why = unbroken[0], "only then do the days follow one another"
    elif best == "day_first" and is_dotted and (unbroken in ([], [best]) or is_monthly):
        why = "that is how dates with dots are written"
    else:
        cause = f"Dates such as {quote(example)} leave the order of day and month open."
        raise log.choice("date_order", cause, orders)
    if best == "year_first" or {"day_first", "month_first"} <= {*orders}:
        log.warn(
            f"dates such as {quote(example)} leave the order of day and month open. They were "
            f"read {best.replace('_', ' ')}, since {why}. Set {log.option('date_order')} to "
            "confirm or change this."
        )
    return best


def _is_unbroken(days: Days, fewest: int) -> bool:
    return len(days) >= fewest and bool(np.median(np.diff(np.sort(days))) == 1)


def check_not_swapped(plain: Days, other_days: Days, log: Log) -> None:
    """A spreadsheet set to another country swaps day and month where it can, and leaves the rest
    as text. Swapping back then brings the two kinds of date together."""
    plain = np.unique(plain)
    swapped = day_numbers(plain // 10_000 * 10_000 + plain % 100 * 100 + plain // 100 % 100, None)
    other_days = other_days[other_days != NO_DAY]
    if (swapped == NO_DAY).any() or not len(other_days):
        return
    spans = [np.ptp(np.append(days, other_days)) for days in (swapped, day_numbers(plain, None))]
    if 2 * spans[0] < spans[1]:
        raise log.bad_file(
            "Some dates are text and others are not, and those seem to have day and month swapped, "
            "as when a spreadsheet opens a file from another country.",
            "Send the export as it was before the spreadsheet opened it.",
        )
