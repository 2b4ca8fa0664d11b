"""The plan against two simple poolings, on generated networks: `python -m benchmarks.pooling`.

The rivals and the scores come from the closed form for alpha 1 and the paper's prices, with none
of the planner's code.
"""

import numpy as np
from scipy.stats import poisson

from app.features.plans.job import run_plan
from app.features.plans.options import PAPER_OPTIONS, PlanOptions
from app.jobs.contract import LocalContext
from benchmarks.cellular import Traffic

SCALE, LOW, HIGH = 5, 0.8, 1.8

# Each case is a network, and the days to hold out.
CASES = {
    "5 days, Monday to Friday": (Traffic(days=5), 1),
    "7 days, the weekend never seen": (Traffic(days=7), 2),
    "The same, with weekends like weekdays": (Traffic(days=7, weekend_effect=0), 2),
    "7 days from Thursday": (Traffic(days=7, first_weekday=3), 2),
    "10 days": (Traffic(days=10), 3),
    "10 days of snapshots": (Traffic(days=10, snapshots=True, typical_peak=40), 3),
    "10 days, with gaps and late cells": (Traffic(days=10, missing_share=0.2, late_share=0.3), 3),
    "10 days of 3 cells": (Traffic(days=10, cells=3), 3),
    "28 days": (Traffic(days=28), 7),
}


def gains(users, *, snapshots):
    """Surplus above on-demand-only: [hour, reservation]."""
    counts = np.arange(int(1.5 * users.max()) + 20)
    worth = SCALE * counts[:, None] * np.log1p(1 / np.arange(1, SCALE * counts.size))
    worth = np.column_stack([HIGH * (counts > 0), worth])
    saved = np.minimum(worth, HIGH) - (np.clip(worth, LOW, HIGH) - LOW) ** 2 / (2 * (HIGH - LOW))
    by_count = np.column_stack([0 * counts, np.cumsum(saved - 1, axis=1)])
    if snapshots:
        return by_count[users.astype(int)]
    return poisson.pmf(counts, users[:, None]) @ by_count


def shares(traffic, holdout_days):
    """The share of hindsight's gain that each method captures, and the one the plan reports."""
    options = PlanOptions.model_validate(PAPER_OPTIONS | {"holdout_days": holdout_days})
    backtest = run_plan(options, LocalContext({"history": traffic.csv()})).backtest
    network = traffic.users()
    totals = dict.fromkeys(["plan", "by hour", "by hour and day type", "hindsight"], 0.0)
    for cell in backtest.cells:
        users = network[int(cell.cell.removeprefix("cell-"))]
        hours = traffic.hours[users >= 0]
        gain = gains(users[users >= 0], snapshots=traffic.snapshots)
        earlier = hours <= traffic.hours[-1] - 24 * holdout_days
        weekend = hours // 24 % 7 >= 5
        for row in np.flatnonzero(~earlier):
            same_hour = earlier & (hours % 24 == hours[row] % 24)
            same_hour = same_hour if same_hour.any() else earlier
            same_type = same_hour & (weekend == weekend[row])
            same_type = same_type if same_type.any() else same_hour
            totals["plan"] += gain[row, cell.schedule[hours[row] // 24 % 7][hours[row] % 24]]
            totals["by hour"] += gain[row, gain[same_hour].sum(axis=0).argmax()]
            totals["by hour and day type"] += gain[row, gain[same_type].sum(axis=0).argmax()]
            totals["hindsight"] += gain[row].max()
    possible = totals.pop("hindsight")
    return {name: total / possible for name, total in totals.items()}, backtest.plan.share_captured


def main():
    print("| History | Held out | Plan | By hour | By hour and day type |\n|---|---|---|---|---|")
    for name, (traffic, holdout_days) in CASES.items():
        figures = " | ".join(f"{share:.1%}" for share in shares(traffic, holdout_days)[0].values())
        print(f"| {name} | {holdout_days} | {figures} |")


if __name__ == "__main__":
    main()
