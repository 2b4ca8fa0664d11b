"""Reservations sized to a target, and how today's compare with the best."""

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.model.search import TIE
from solver.planning.results import Fit
from solver.planning.rows import Mixtures
from solver.planning.tables import ON_DEMAND, USED, Tables
from solver.planning.terms import Target

# No history rules out a rare peak or lull, so a target of 100% is met to within this.
_HIGHEST_TARGET = 0.9999
_SAVES_FROM_STARVING = 1e200  # No other gain is as large.
# Shares of the best schedule's size and of its cost, within which today's is about right.
_NOTICEABLE_SIZE, _NOTICEABLE_LOSS = 0.1, 0.02
_FITS: tuple[Fit, ...] = ("about_right", "underused", "too_small")


def sized_to(target: Target, tables: Tables, mixtures: Mixtures, dearest: float) -> Integers:
    """The most that keep the utilisation, or the fewest that reach the coverage, over all rows.

    Sub-channels are added in order of their gain, which makes the target as cheap as it can be.
    One that is out of reach is met as nearly as it can be. `dearest` is the highest price on
    demand.
    """
    rows, span = mixtures.flat, mixtures.span
    first = int(np.searchsorted(tables.reservations, tables.held))
    reservations = tables.reservations[first:]

    def by_row(table: Floats) -> Floats:
        return rows @ table[first:, :, span].reshape(reservations.size, -1).T

    gain = by_row(tables.gain)[:, :-1]
    used, bought = by_row(tables.figures[..., USED]), by_row(tables.figures[..., ON_DEMAND])
    # Among sub-channels that gain nothing, those of the busier rows come first.
    merit = gain + TIE * tables.reservation_price * used[:, 1:] / reservations[1:]
    order = np.argsort(-merit.ravel(), kind="stable")

    def running_total(figure: Floats) -> Floats:
        return np.cumsum(np.append(figure[:, 0].sum(), np.diff(figure).ravel()[order]))

    share, in_use = min(target.share, _HIGHEST_TARGET), running_total(used)
    if target.kind == "coverage":
        enough = in_use >= share * (in_use + running_total(bought))
        added = int(enough.argmax()) if enough.any() else order.size
        # Coverage is no reason to give up what cannot be bought on demand.
        indispensable = max(dearest * (1 + TIE), tables.hurdle)
    else:
        reserved = running_total(np.broadcast_to(reservations * 1.0, used.shape))
        most = order.size if target.may_idle else int((gain > tables.hurdle).sum())
        utilisation = (in_use / np.maximum(reserved, 1))[: most + 1]
        nearest = min(share, utilisation.max()) * (1 - TIE)
        added = int(np.flatnonzero(utilisation >= nearest).max()) if nearest else 0
        indispensable = _SAVES_FROM_STARVING
    added = max(added, int((gain > indispensable).sum()))
    return reservations[np.bincount(order[:added] // max(gain.shape[1], 1), minlength=len(rows))]


def fits_of(current: Integers, best: Integers, tables: Tables, week: Mixtures) -> list[Fit]:
    """Whether each cell's `current` is clearly above or below its `best`, and loses money by it."""

    def surplus(reserved: Integers) -> Floats:
        merit = tables.merit(tables.by_row(reserved, week))
        return np.asarray(np.maximum(merit, -1e300) - tables.reservation_price * reserved)

    loss = surplus(best) - surplus(current)
    noticeable = _NOTICEABLE_LOSS * np.array([each.cost for each in tables.outcomes(best, week)])
    is_above = current.sum(axis=1) > (1 + _NOTICEABLE_SIZE) * best.sum(axis=1)
    is_below = current.sum(axis=1) < (1 - _NOTICEABLE_SIZE) * best.sum(axis=1)
    underused = is_above & ((loss * (current > best)).mean(axis=1) > noticeable)
    too_small = is_below & ((loss * (current < best)).mean(axis=1) > noticeable)
    return [_FITS[index] for index in underused + 2 * too_small]
