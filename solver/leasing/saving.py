"""What the same service would cost if it were all bought on demand.

At one scale, two schemes spend about alike and differ in service. So the scale of buying on demand
is raised until its service equals ours, and then the bills can be compared.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from solver.leasing.market import Market
from solver.leasing.scores import Score
from solver.model.errors import ConvergenceError
from solver.model.limits import MAX_SCALE, MAX_SUBCHANNELS, MIN_SCALE, SupplyLimits
from solver.model.search import TIE, bracket

_FIRST_STRIDE = 0.125  # In log scale: savings are mostly around a tenth.
_MAX_TRIES = 90


@dataclass(frozen=True)
class _Try:
    scale: float
    cost: float
    service: float

    def tangent(self, service: float) -> float:
        """No way of buying gives `service` for less, as this one is optimal at its scale."""
        return self.cost + self.scale * (service - self.service)


def on_demand_only_cost(market: Market, scale: float, ours: Score) -> float:
    """Of the service that `ours` gives at `scale`, in a `market` at scale 1.

    Sessions may buy up to the most that they can have with our reservation: under a tighter
    `max_on_demand`, the same service could not be had at any cost.
    """
    if ours.reserved == market.held:
        return ours.cost
    most = min(market.limits.most_with(ours.reserved), MAX_SUBCHANNELS)
    on_demand = replace(market, limits=SupplyLimits(capacity=int(most))).merged()

    def outcome_at(scale: float) -> tuple[float, float]:
        expected = on_demand.scaled(scale).expectations([market.held])
        return float(expected.on_demand_cost.mean()), float(expected.value.mean()) / scale

    return cost_at_equal_service(outcome_at, (ours.surplus + ours.cost) / scale, scale=scale)


def cost_at_equal_service(
    outcome_at: Callable[[float], tuple[float, float]],
    service: float,
    *,
    scale: float,
    tolerance: float = 1e-5,
) -> float:
    """The least expected cost at which another scheme gives `service`.

    Parameters
    ----------
    outcome_at : callable
        The other scheme's expected cost and service, when it decides by a given scale. Service is
        V at scale 1: the total utility G, or minus the unserved sub-channels of a demand.
    service : float
        Ours.
    scale : float
        Ours: u_g, or the price of unserved demand. If it is infinite, both serve all they can.
    tolerance : float
        The error allowed, as a share of the cost.

    Returns
    -------
    float
        Where service jumps over ours, the cost of mixing the decisions on either side. If no
        scale reaches it, the cost of the best service that there is.

    Examples
    --------
    Eight users with alpha = 1 and a price of 1 spend 8 u_g, for a utility of 8 ln(u_g):

    >>> outcome_at = lambda scale: (8 * scale, 8 * math.log(scale))
    >>> round(cost_at_equal_service(outcome_at, 8 * math.log(6), scale=5), 3)
    48.0
    """
    if not math.isfinite(scale + service):
        return outcome_at(scale)[0]

    @cache
    def tried(at: float) -> _Try:
        return _Try(math.exp(at), *outcome_at(math.exp(at)))

    own = tried(math.log(scale))
    if abs(own.tangent(service) - own.cost) <= TIE * own.cost:
        return own.cost
    ends = bracket(
        lambda at: tried(at).service >= service,
        math.log(scale),
        stride=_FIRST_STRIDE,
        lowest=math.log(MIN_SCALE),
        highest=math.log(MAX_SCALE),
    )
    if math.isinf(ends[1] - ends[0]):
        return tried(min(ends, key=abs)).cost
    less, more = map(tried, ends)
    for done in range(_MAX_TRIES):
        # Cost is convex in service, so it lies between the chord and the tangents.
        share = (service - less.service) / (more.service - less.service)
        chord = less.cost + share * (more.cost - less.cost)
        tangent = max(less.tangent(service), more.tangent(service))
        doubt = chord - max(tangent, less.cost)
        if doubt <= tolerance * chord or more.scale <= less.scale * (1 + tolerance):
            return chord
        # Interpolating is quick where service is smooth; the chord's slope finds a jump at once.
        slope = (more.cost - less.cost) / (more.service - less.service)
        between = less.scale * (more.scale / less.scale) ** share
        if done % 3:
            # Where both stall, halving every third time still ends it.
            is_inside = done % 3 == 1 and less.scale < slope < more.scale
            between = slope if is_inside else math.sqrt(less.scale * more.scale)
        latest = tried(math.log(between))
        less, more = (less, latest) if latest.service >= service else (latest, more)
    raise ConvergenceError(
        "scale", f"No scale gave equal service in {_MAX_TRIES} tries.", "Change it a little."
    )
