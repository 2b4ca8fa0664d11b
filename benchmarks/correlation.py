"""What it costs to plan as if price and load were independent, when they peak together.

Run `python -m benchmarks.correlation`. It prints the table in docs/guides/studies.md.
"""

from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from solver import LognormalPrice, Observations, Scenario, UniformPrice, solve_reservation
from solver.model.prices import Price
from solver.simulation.period import SchemeEstimates, simulate
from solver.simulation.schemes import Scheme

MARKETS = {
    "Uniform, 0.8 to 1.8": UniformPrice(0.8, 1.8),
    "Lognormal, 1.3 ± 1": LognormalPrice(1.3, 1),
}
_COUNTS = np.arange(17)


@dataclass(frozen=True)
class Comparison:
    paired_reservation: int
    independent_reservation: int
    promised_surplus: float  # What the plan that assumes independence expects.
    independent: SchemeEstimates  # That plan played in the paired market, against the paired plan.


def paired_market(prices: Price, coupling: float) -> Scenario:
    """In a share `coupling` of sessions the price has the load's rank; in the rest, any rank.

    Neither the distribution of the load nor that of the price depends on the coupling.
    """
    ranks = _COUNTS.size
    levels = prices.quantile((_COUNTS + 0.5) / ranks)
    chance = coupling * np.eye(ranks) + (1 - coupling) / ranks
    seen = Observations(_COUNTS.repeat(ranks), np.tile(levels, ranks), chance.ravel())
    return Scenario(observations=seen, reservation_price=1, scale=5)


def compare(market: Scenario, sessions: int) -> Comparison:
    apart = replace(
        market, observations=None, traffic=market.traffic_distribution, on_demand_price=market.price
    )
    paired, independent = solve_reservation(market), solve_reservation(apart)
    schemes = [Scheme(paired.reserved), Scheme(independent.reserved)]
    played = simulate(market, schemes, sessions=sessions)[1]
    return Comparison(paired.reserved, independent.reserved, independent.expected.surplus, played)


def main() -> None:
    print("| Prices | Coupling | Reserved: independent, paired | Surplus lost | Overestimate |")
    print("|---|---|---|---|---|")
    for name, prices in MARKETS.items():
        for coupling in 0.5, 1:
            found = compare(paired_market(prices, coupling), sessions=100_000)
            played = found.independent
            difference, surplus = played.surplus_difference, played.surplus
            print(
                f"| {name} | {coupling:g} "
                f"| {found.independent_reservation}, {found.paired_reservation} "
                f"| {-difference.mean:.3f} ± {difference.high - difference.mean:.3f} "
                f"({-difference.mean / played.cost.mean:.1%} of spend) "
                f"| {found.promised_surplus - surplus.mean:.1f} "
                f"± {surplus.high - surplus.mean:.1f} |"
            )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
