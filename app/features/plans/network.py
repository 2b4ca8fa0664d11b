"""A price file as the planner takes it, and the planner's times as text."""

import numpy as np

from app.files import PriceHistory
from solver.planning import DatedPrices, Tariff


def tariff_of(history: PriceHistory | None) -> Tariff:
    if history is None:
        return Tariff.steady()
    if history.local is None:
        return Tariff.from_sample(history.prices)
    if not history.has_dates:
        return Tariff.from_day(history.prices, history.local)
    # The wall clock runs back once a year.
    order = np.argsort(history.local, kind="stable")
    return Tariff.from_history(
        DatedPrices(history.prices[order], history.local[order], history.duration_s[order])
    )


def as_text(second: int) -> str:
    return str(np.datetime64(second, "s"))
