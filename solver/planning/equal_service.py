"""What a cell would pay for the same service with nothing reserved."""

import math
from dataclasses import dataclass, field

import numpy as np

from solver.leasing.expectations import expect
from solver.model.arrays import Floats
from solver.model.errors import UnboundedError
from solver.model.search import TIE, bracket, halve
from solver.planning.results import Means
from solver.planning.tabulation import States

# Scales on a grid this fine spend about 2.5% apart. A line between two is right to 0.01%.
_SPACING = 0.025
_WIDEST_LOG_RATIO = 100


@dataclass(frozen=True)
class OnDemandOnly:
    """Buying on demand alone, at whatever scale gives as much utility or serves as much demand.

    Cells share what is worked out for each scale on a grid about the plan's own `scale`.
    """

    states: States
    scale: float
    is_demand: bool
    _grid: dict[float, Floats] = field(default_factory=dict)

    def cost_to_match(self, ours: Means, chances: Floats, span: slice) -> float:
        """`chances` is [price level, load level]. NaN if no scale gives the service of `ours`."""
        wanted = -ours.unserved if self.is_demand else (ours.surplus + ours.cost) / self.scale
        size = ours.used + ours.on_demand if self.is_demand else ours.cost / self.scale
        slack = TIE * size

        def at(step: float) -> list[float]:
            """The service and its cost."""
            return list(np.tensordot(self._at(step)[:, :, span], chances).tolist())

        def suffices(step: float) -> bool:
            return at(step)[0] >= wanted - slack

        if not math.isfinite(wanted):
            return math.nan
        try:
            if abs(at(0)[0] - wanted) <= slack:
                return at(0)[1]
            # Strides that double keep every step that is tried on the grid.
            reach = 2 ** int(math.log2(_WIDEST_LOG_RATIO / self._spacing)) - 1
            low, high = bracket(suffices, 0, stride=1, lowest=-reach, highest=reach)
            if math.isinf(high - low):
                return math.nan if math.isinf(high) else at(high)[1]
            (less, cheaper), (more, dearer) = map(at, halve(suffices, low, high, width=1))
        except UnboundedError:
            return math.nan
        return cheaper + (dearer - cheaper) * min((wanted - less) / (more - less), 1)

    @property
    def _spacing(self) -> float:
        """Spend rises as the scale to the power of one over the curvature."""
        curvature = self.states.sessions.worth.curvature
        return _SPACING * (curvature if 0 < curvature < 1 else 1)

    def _at(self, step: float) -> Floats:
        """[service or cost, price level, load level]."""
        if step not in self._grid:
            states, terms = self.states, self.states.terms
            # Any price above the dearest serves all of a demand.
            dearest = max(price.knots[-1] for price in states.prices) or 1.0
            anchor = 1.01 * dearest if math.isinf(self.scale) else self.scale
            scale = anchor * math.exp(step * self._spacing)
            sessions, columns = states.sessions.scaled(scale), []
            for price in states.prices:
                bought = expect(sessions, price, terms.limits, [terms.held])
                service = -bought.unserved if self.is_demand else bought.value / scale
                by_count = np.maximum(np.hstack([service, bought.on_demand_cost]), -1e300)
                columns.append(by_count.T @ states.chances)
            self._grid[step] = np.stack(columns, axis=1)
        return self._grid[step]
