"""What users get under a plan: a few sessions from each cell, played together."""

import math
from collections.abc import Sequence

import numpy as np

from solver.model.arrays import Floats, Integers, pick
from solver.planning.planner import Planner
from solver.planning.rows import Mixtures
from solver.valuation.by_count import SessionsByCount
from solver.valuation.throughput import Throughput

_SESSIONS_IN_ALL, _LEAST_SESSIONS = 4096, 2
# Multiples of these cover a cube evenly, in any stretch.
_IRRATIONALS = np.sqrt([[2], [3], [5], [7]])
_COLUMNS = "users", "price", "fewest", "most", "weight"


def typical_sessions(planner: Planner, cell: int, schedule: Integers, week: Mixtures) -> Floats:
    """[column, session], drawn in proportion to their users; see `SessionsByCount.user_rates`."""
    counts, chances = planner.levels.counts, planner.states.chances[:, week.span]
    users_at = counts @ chances
    by_hour = (week.chances @ users_at).sum(axis=1)
    if planner.setting.rules.utility is None or not by_hour.any():
        return np.empty((len(_COLUMNS), 0))
    draws = max(math.ceil(_SESSIONS_IN_ALL / planner.setting.cells), _LEAST_SESSIONS)
    quantile = (cell * draws + np.arange(1, draws + 1)) * _IRRATIONALS % 1

    hour = pick(by_hour / by_hour.sum(), quantile[0])
    state = _pick_in_rows((week.chances[hour] * users_at).reshape(draws, -1), quantile[1])
    price_level, load_level = np.divmod(state, users_at.size)
    users = counts[_pick_in_rows(chances.T[load_level] * counts, quantile[2])]
    own, limits = planner.terms.on_demand_price, planner.terms.limits
    price = own.quantile(quantile[3]) if own else planner.tariff.levels[price_level]
    most = np.minimum(schedule[hour] + limits.most_on_demand, limits.most_in_total)
    return np.array([users, price, schedule[hour], most, by_hour.mean() / draws / users])


def throughput_of(
    sessions: Sequence[Floats], radio: Integers, samples: Sequence[SessionsByCount], scale: float
) -> Throughput | None:
    """Over the users of all cells, from each cell's `typical_sessions` and its `radio`."""
    rates = []
    for number, sample in enumerate(samples):
        columns = np.hstack([sessions[cell] for cell in np.flatnonzero(radio == number)])
        rates.append(sample.user_rates(scale=scale, **dict(zip(_COLUMNS, columns, strict=True))))
    return Throughput.of(*map(np.concatenate, zip(*rates, strict=True)))


def _pick_in_rows(weights: Floats, quantile: Floats) -> Integers:
    below = weights.cumsum(axis=1)
    return np.asarray((below < quantile[:, None] * below[:, -1:]).sum(axis=1))
