"""Small files to plan from, and a way to plan them in this process."""

from datetime import datetime, timedelta

import numpy as np

from app.features.plans.job import run_plan
from app.features.plans.options import PAPER_OPTIONS, PlanOptions
from app.jobs.contract import LocalContext

MONDAY = datetime(2025, 3, 3)
PRBS = "DL PRBs used"
HOURLY_TERMS = {
    "measure": "prbs",
    "price_per": "hour",
    "currency": "EUR",
    "reservation_price": 0.02,
    "on_demand_price": {"kind": "uniform", "low": 0.03, "high": 0.05},
}


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows]).encode()


def history(cells, minutes=60, column="users"):
    """Each cell's counts from Monday's midnight on; NaN leaves a row out."""
    rows = [
        (MONDAY + timedelta(minutes=minutes * step), cell, f"{count:g}")
        for cell, counts in cells.items()
        for step, count in enumerate(counts)
        if not np.isnan(count)
    ]
    return table(("time", "cell", column), rows)


# The paper's traffic: 0 to 16 users, each once in every hour of a day.
EVERY_COUNT = history({"a": list(range(17)) * 24}, minutes=60 / 17 + 1e-6)


def price_history(prices, minutes=60, start=MONDAY):
    rows = [(start + timedelta(minutes=minutes * step), p) for step, p in enumerate(prices)]
    return table(("time", "price"), rows)


def daily_counts(seed, days, per_hour=1, peak=8):
    hour = np.arange(days * 24 * per_hour) / per_hour
    mean = peak * np.sin(np.pi * hour / 24) ** 2
    return np.random.default_rng(seed).poisson(mean).astype(float)


def request(**options):
    return PlanOptions.model_validate(PAPER_OPTIONS | options)


def plan(history, prices=None, snr=None, **options):
    files = {"history": history, "prices": prices, "snr": snr}
    if prices:
        options.setdefault("on_demand_price", None)
    return run_plan(request(**options), LocalContext(files))


def demand_plan(export, files=(), **options):
    """From PRBs, at 0.02 EUR an hour reserved and 0.04 on average on demand."""
    options = PlanOptions.model_validate(HOURLY_TERMS | options)
    return run_plan(options, LocalContext({"history": export, **dict(files)}))


def steady(days=2, column=PRBS, **cells):
    return history({name: [value] * 24 * days for name, value in cells.items()}, column=column)


def saying(texts, *words):
    return [text for text in texts if all(word in text for word in words)]


def levels(result):
    """Each cell's one reservation."""
    return [np.unique(cell.schedule).item() for cell in result.cells]


def hourly(header, *rows):
    """The same rows in every hour of a day."""
    times = (MONDAY.replace(hour=hour) for hour in range(24))
    return table(("time", *header), [(time, *row) for time in times for row in rows])
