"""How often SGD's 95% interval covers the true optimum, in easy scenarios and in hard ones.

Run `python -m benchmarks.coverage [seeds]`. It prints the table in docs/methods/computation.md.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats
from scipy.optimize import bisect
from threadpoolctl import threadpool_limits

from solver import (
    AlphaFair,
    Cell,
    ConvergenceError,
    EmpiricalTraffic,
    Scenario,
    SgdOptions,
    SupplyLimits,
    UniformPrice,
    UniformTraffic,
    solve_policy,
    solve_reservation,
)

_PAPER = Scenario(
    traffic=UniformTraffic(0, 16),
    on_demand_price=UniformPrice(0.8, 1.8),
    reservation_price=1,
    scale=5,
)
_TWO_KINDS = replace(_PAPER, traffic=UniformTraffic(0, 4), cell=Cell(snr_db_samples=(-3.0, 15.0)))
_SCARCE = replace(_PAPER, utility=AlphaFair(2), scale=100, limits=SupplyLimits(max_on_demand=5))

SCENARIOS = {
    "The paper's": _PAPER,
    "Alpha 0.8, weak and strong users": replace(_TWO_KINDS, utility=AlphaFair(0.8)),
    "Flat: near break-even": replace(_PAPER, on_demand_price=UniformPrice(0.9, 1.25)),
    "Flat, with alpha 2": replace(
        _TWO_KINDS, utility=AlphaFair(2), scale=100, on_demand_price=UniformPrice(1.1, 1.45)
    ),
    "Kinked: at the capacity less max_on_demand": replace(
        _PAPER, limits=SupplyLimits(capacity=42, max_on_demand=12)
    ),
    "A peak in 1 session of 10,000": replace(
        _SCARCE, traffic=EmpiricalTraffic([5, 300], [9999, 1]), cell=Cell(snr_db_samples=(10.0,))
    ),
    "A very weak user, 1 in 500": replace(
        _SCARCE, traffic=EmpiricalTraffic([3]), cell=Cell(snr_db_samples=(-15.0,) + (10.0,) * 499)
    ),
}


@dataclass(frozen=True)
class Coverage:
    """Runs that covered the optimum, that missed it, and that ended in an error."""

    covered: int
    missed: int
    refused: int
    worst_error: float
    median_steps: float


def true_optimum(scenario: Scenario) -> float:
    """From every session that can occur, where the cell has at most two SNRs."""
    alpha, traffic = scenario.alpha, scenario.traffic_distribution
    snrs = np.array(scenario.cell.snr_db_samples or [0.0])
    weak, strong = snrs.min(), snrs.max()
    thetas, chances = [], []
    for count, chance in zip(traffic.counts, traffic.probability, strict=True):
        for weak_users in range(count + 1) if weak < strong else [count]:
            users = [weak] * weak_users + [strong] * (count - weak_users)
            thetas.append(solve_policy(users, subchannels=1, utility=scenario.utility).theta)
            chances.append(chance * stats.binom.pmf(weak_users, count, np.mean(snrs == weak)))
    worth = scenario.scale * np.array(thetas)[:, None]
    prices = scenario.price.quantile((np.arange(20_000) + 0.5) / 20_000)

    def gradient(reserved: float) -> float:
        top = reserved + scenario.limits.most_on_demand
        out_of_reach = worth * top**-alpha * (top < scenario.limits.most_in_total)
        return chances @ np.clip(prices, out_of_reach, worth * reserved**-alpha).mean(axis=1) - 1

    return bisect(gradient, 0.1, 1e4, xtol=1e-9)


def measure(scenario: Scenario, seeds: int) -> Coverage:
    truth, runs = true_optimum(scenario), []
    for seed in range(seeds):
        try:
            runs.append(solve_reservation(scenario, sgd=SgdOptions(), rng=seed).descent)
        except ConvergenceError:
            continue
    covered = sum(run.interval[0] <= truth <= run.interval[1] for run in runs)
    return Coverage(
        covered=covered,
        missed=len(runs) - covered,
        refused=seeds - len(runs),
        worst_error=max((abs(run.average / truth - 1) for run in runs), default=0.0),
        median_steps=float(np.median([run.iterations for run in runs] or [0])),
    )


def main(seeds: int = 100) -> None:
    print("| Scenario | Covered | Missed | Refused | Worst error | Median steps |")
    print("|---|---|---|---|---|---|")
    for name, scenario in SCENARIOS.items():
        found = measure(scenario, seeds)
        print(
            f"| {name} | {found.covered} | {found.missed} | {found.refused} "
            f"| {found.worst_error:.2%} | {found.median_steps:,.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*map(int, sys.argv[1:]))
