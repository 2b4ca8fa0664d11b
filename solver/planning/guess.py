"""About where a budget puts a utility's scale, found without planning a single cell."""

import math
from collections.abc import Sequence

import numpy as np

from solver.leasing.budget import fit_budget
from solver.model.arrays import Floats
from solver.planning.levels import brackets
from solver.planning.planner import Setting
from solver.planning.tasks import Pack

_ENOUGH_ROWS = 5000
_NEARBY = 1.2
_LEAST_ELASTICITY, _MOST_ELASTICITY = 0.1, 10.0


def guess_scale(packs: Sequence[Pack], setting: Setting, budget: float) -> tuple[float, float]:
    """The scale, and the power of it that spend follows there.

    Every session is taken to buy what it wants at the price of reserving, in fractions.
    """
    sessions = [setting.sampled.by_radio[pack.radio] for pack in packs]
    weights = [
        _sessions_by_count(pack, setting)[each.group] * each.probability
        for pack, each in zip(packs, sessions, strict=True)
    ]

    def spend_at(scale: float) -> float:
        total = 0.0
        for pack, each, weight in zip(packs, sessions, weights, strict=True):
            terms, price = pack.terms, pack.terms.reservation_price or 1.0
            wanted = each.worth.scaled(scale).demand(np.array([price]))[:, 0]
            paid_for = np.clip(wanted, terms.held, terms.limits.most_in_total) - terms.held
            total += price * float(weight @ paid_for)
        return total

    scale = fit_budget(spend_at, budget, guess=packs[0].terms.reservation_price or 1.0).scale
    less, more = spend_at(scale / _NEARBY), spend_at(scale * _NEARBY)
    elasticity = math.log(more / less, _NEARBY**2) if less else _MOST_ELASTICITY
    return scale, min(max(elasticity, _LEAST_ELASTICITY), _MOST_ELASTICITY)


def _sessions_by_count(pack: Pack, setting: Setting) -> Floats:
    """How many of the pack's cells have each count, on average."""
    network, counts = pack.network, setting.sampled.counts
    known = network.where((network.second < setting.until) & ~np.isnan(network.load))
    # A prime stride does not fall in step with the hours of a day.
    load = known.load[:: 1 if known.load.size < _ENOUGH_ROWS else 11]
    index, share = brackets(counts, load)
    chances = np.bincount(index.ravel(), share.ravel(), counts.size) / max(load.size, 1)
    return np.asarray(chances * known.cells.size)
