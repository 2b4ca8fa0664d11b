"""One session on a real radio, whose rates are steady: water-filling, with floors and demands."""

import bisect
import math
from dataclasses import replace
from typing import Self

import numpy as np

from solver.model.arrays import Floats
from solver.model.cell import Cell
from solver.model.errors import RateFloorError
from solver.model.population import is_served
from solver.model.users import Users
from solver.model.utility import Utility
from solver.scheduling.scheduler import Policy, Scheduler, finite_weights
from solver.scheduling.water_filling import WaterFilling


class SteadyScheduler(Scheduler):
    """A user out of range gets nothing, whatever its floor."""

    def __init__(self, users: Users, utility: Utility, cell: Cell) -> None:
        self.utility, self._users, self._cell = utility, users, cell
        self._unit_bps = utility.unit_bps(cell)
        self._served = is_served(users.channel, users.demand_bps)
        listed = np.array([users.channel, users.min_rate_bps, users.demand_bps])
        rate_on_one, floor, self._demand = listed[:, self._served] / self._unit_bps
        self._filling = WaterFilling(utility, rate_on_one, floor, self._demand)
        self._knots: list[float] = self._filling.subchannels(np.ones(floor.size)).tolist()
        self.size = floor.size
        self._rates: dict[float, Floats] = {}
        self.required_subchannels = math.ceil(self._knots[0])

    @property
    def scales(self) -> bool:
        return super().scales and bool(np.isinf(self._demand).all())

    def without_floors(self) -> Self:
        users = replace(self._users, min_rate_bps=np.zeros(self._served.size))
        return type(self)(users, self.utility, self._cell)

    def policy(self, subchannels: int) -> Policy:
        if subchannels < self.required_subchannels:
            raise RateFloorError(subchannels, self.required_subchannels)
        filling, rates = self._filling, self.served_rates(subchannels)
        log_price = self._log_slope(subchannels or 1)
        # Once all have enough, sub-channels are free, and any weights that tie are right.
        binds = log_price > -math.inf
        log_weight = (log_price if binds else 0.0) - np.log(filling.rate_on_one)
        gap = 0.0
        if subchannels and binds:
            gap = self._gap(log_weight, rates, filling.rates_at(log_price))
        weight, throughput, airtime = np.zeros((3, self._served.size))
        weight[self._served] = finite_weights(log_weight)
        throughput[self._served] = rates * self._unit_bps
        airtime[self._served] = rates / (filling.rate_on_one * (subchannels or 1))
        return Policy(
            weight=weight,
            throughput_bps=self._within_bounds(throughput),
            airtime_share=airtime,
            total_utility=self.total_utility(subchannels),
            theta=self.theta() if self.scales else None,
            duality_gap=gap,
        )

    def served_rates(self, subchannels: float) -> Floats:
        if subchannels not in self._rates:
            self._rates[subchannels] = self._filling.rates_along(*self._locate(subchannels))
        return self._rates[subchannels]

    def marginal_utility(self, subchannels: float) -> float:
        return math.exp(self._log_slope(subchannels))

    def subchannels_at(self, price_in_utility: float) -> float:
        """The least real n at which G' has fallen to this price."""
        filling, wanted = self._filling, self._knots[-1]
        log_price = math.log(price_in_utility) if price_in_utility else -math.inf
        if log_price > filling.log_price[-1]:
            wanted = float((filling.rates_at(log_price) / filling.rate_on_one).sum())
        return wanted

    def _log_slope(self, subchannels: float) -> float:
        return float(self._filling.log_slope_along(*self._locate(subchannels)))

    def _locate(self, subchannels: float) -> tuple[int, float]:
        """As `locate`, in plain floats: a purchase has no time for arrays of one."""
        knots = self._knots
        stretch = bisect.bisect_right(knots, subchannels) - 1
        if stretch == len(knots) - 1:
            return stretch, 0.0
        return stretch, (subchannels - knots[stretch]) / (knots[stretch + 1] - knots[stretch])

    def _within_bounds(self, throughput_bps: Floats) -> Floats:
        """The change of unit must not leave a user a last digit below its floor."""
        floor = self._users.min_rate_bps * self._served
        return np.minimum(np.maximum(throughput_bps, floor), self._users.demand_bps)
