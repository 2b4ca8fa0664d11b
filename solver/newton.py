"""Damped Newton on the scheduling weights of a batch of user sets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Floats, Integers
from solver.errors import ConvergenceError
from solver.fading import Users, integrate

# (log weight, padded rate) -> the residual, and its derivatives by log weight and by log rate.
Condition = Callable[[Floats, Floats], tuple[Floats, Floats, Floats]]

_MAX_EVALUATIONS = 300
_MAX_NODES = 20_000
_MAX_STEP = 2.0
_BATCH_ELEMENTS = 40_000  # Keeps the work arrays in cache, and memory flat in the batch size.


@dataclass(frozen=True, slots=True)
class Weights:
    """Arrays [user set, user]. Rates are in nats/s/Hz on one sub-channel."""

    log_weight: Floats
    rate: Floats
    padded_rate: Floats
    airtime: Floats


def find_weights(
    users: Users,
    condition: Condition,
    start: Floats,
    *,
    tolerance: float,
    accuracy: float,
    level: Flags | None = None,
) -> Weights:
    """Solve `condition` on grids that are refined until they have relative `accuracy`.

    Scaling all weights changes no rate, so the residuals of the users in `level` (by default
    all) need only become equal. The others' become zero.
    A set is done when the next step would move no log weight or log rate by `tolerance`.
    """
    sets, size = start.shape
    found = Weights(start.copy(), *np.empty((3, sets, size)))
    trial, step = found.log_weight, np.zeros((sets, size))
    least_merit, evaluations = np.full(sets, np.inf), np.zeros(sets)
    nodes = users.likely_nodes(start, accuracy)

    while (rows := _next_batch(nodes, size)).size:
        evaluations[rows] += 1
        node_count = int(nodes[rows].max())
        if node_count > _MAX_NODES or evaluations.max() > _MAX_EVALUATIONS:
            raise not_converged()
        log_weight = trial[rows]
        integrals = integrate(users, rows, log_weight, node_count)
        residual, own, via_rate = condition(log_weight, integrals.padded_rate)
        if level is None:
            residual -= residual.sum(axis=1, keepdims=True) / size
        else:
            residual[:, level] -= residual[:, level].mean(axis=1, keepdims=True)
        proposal, rate_change = integrals.solve(own, via_rate, -residual)
        proposal -= proposal.sum(axis=1, keepdims=True) / size
        merit = (residual * residual).sum(axis=1)

        resolved = integrals.error <= accuracy
        spread = _spread(proposal)
        misfit = np.abs(residual) / (own + via_rate)
        distance = np.maximum(np.maximum(misfit, np.abs(rate_change)), spread / 2).max(axis=1)
        done = resolved & (distance <= tolerance)
        # No worse is good enough: the merit is flat while a starved user climbs into contention.
        better = resolved & ~done & (merit < least_merit[rows] * (1 + 1e-7))
        if better.any():
            moving, proposal = rows[better], proposal[better]
            least_merit[moving] = merit[better]
            step[moving] = proposal * (_MAX_STEP / np.maximum(spread[better], _MAX_STEP))
            trial[moving] += step[moving]
        if better.all():
            continue
        finished, overshot = rows[done], rows[resolved & ~done & ~better]
        found.rate[finished] = integrals.rate[done]
        found.padded_rate[finished] = integrals.padded_rate[done]
        found.airtime[finished] = integrals.airtime[done]
        nodes[finished] = np.inf
        nodes[rows[~resolved]] = 1.35 * node_count
        step[overshot] *= 0.5
        trial[overshot] -= step[overshot]
    return found


def not_converged() -> ConvergenceError:
    return ConvergenceError(
        "users",
        "The scheduling weights did not converge.",
        "Narrow the range of SNRs or rate floors, or choose a less extreme utility.",
    )


def _spread(step: Floats) -> Floats:
    """Only differences between log weights change who wins a slot."""
    return np.asarray(step.max(axis=1, keepdims=True) - step.min(axis=1, keepdims=True))


def _next_batch(nodes: Floats, size: int) -> Integers:
    """Unfinished sets that need about the same grid, smallest first."""
    fewest = nodes.min()
    if fewest == np.inf:
        return np.empty(0, dtype=np.intp)
    alike: Integers = (nodes <= 1.5 * fewest).nonzero()[0]
    return alike[: max(1, int(_BATCH_ELEMENTS / (size * fewest)))]
