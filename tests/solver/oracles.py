"""Slow, plain ways to the same numbers, sharing no code with the solver."""

import math

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

BANDWIDTH = 180_000


def slot_rates(snr_db, slots, seed):
    """Bit/s/Hz as [slot, user]."""
    snr = 10 ** (np.asarray(snr_db) / 10)
    return np.log2(1 + snr * np.random.default_rng(seed).exponential(size=(slots, snr.size)))


def rate_by_quadrature(snr_db, weight, user):
    """Bit/s/Hz on one sub-channel, integrating over the user's own fading gain.

    The trapezoid rule is halved until it settles. Its terms are all positive, so unlike an
    adaptive rule's error estimate, it has nothing that rounding could upset.
    """
    snr = 10 ** (np.asarray(snr_db) / 10)
    others = np.arange(snr.size) != user

    def total(points):
        gain = np.exp(points - np.exp(-3 - points))  # Crowds the long tail of deep fades.
        rate = np.log1p(snr[user] * gain)
        to_beat = np.minimum(rate[:, None] * (weight[user] / weight[others]), 200)
        wins = np.prod(-np.expm1(-np.expm1(to_beat) / snr[others]), axis=1)
        return (rate * wins * np.exp(-gain) * gain * (1 + np.exp(-3 - points))).sum() / math.log(2)

    points, step = np.linspace(-6.6, 4.5, 257, retstep=True)
    estimate = total(points) * step
    for _ in range(10):
        earlier, step = estimate, step / 2
        estimate = earlier / 2 + total(points + step) * step
        if abs(estimate - earlier) <= 1e-9 * estimate + 1e-25:
            return estimate
        points = np.concatenate([points, points + step])
    raise AssertionError("The quadrature did not settle.")


def shares_of_slots(slots):
    """Linear maps from shares [slot, user] to each slot's total, and to each user's mean rate."""
    count, users = slots.shape
    slot_totals = sparse.kron(sparse.eye(count), np.ones((1, users)))
    by_user = sparse.kron(np.ones((1, count)), sparse.eye(users))
    return slot_totals, by_user @ sparse.diags(slots.ravel() / count)


def best_rates(slots, slope, floor, demand=np.inf, zooms=4):
    """Maximise total utility over shares of `slots`, which holds rates [slot, user].

    The utility, whose derivative is `slope`, is cut into linear pieces, and each zoom cuts those
    around the last answer ten times finer. The simplex method ends exactly on a vertex, so there
    is no tolerance to miss on one processor and meet on another, as with an interior point.
    """
    count, users = slots.shape
    slot_totals, mean_rates = shares_of_slots(slots)
    top = np.maximum(np.minimum(demand, slots.mean(axis=0)), floor)
    edges = np.linspace(floor, top, 41).T
    for zoom in range(1, zooms + 2):
        widths, middles = np.diff(edges), (edges[:, 1:] + edges[:, :-1]) / 2
        pieces = sparse.kron(sparse.eye(users), np.ones((1, widths.shape[1])))
        worth = slope(middles + 1e-9).ravel()
        upper = np.append(np.ones(slots.size), widths)
        found = linprog(
            np.append(np.zeros(slots.size), -count * worth / np.median(worth)),
            A_ub=sparse.block_array([[slot_totals, None], [-mean_rates, pieces]]),
            b_ub=np.append(np.ones(count), -floor),
            bounds=np.column_stack([np.zeros(upper.size), upper]),
            method="highs-ds",
        )
        assert found.success, found.message
        rates = floor + pieces @ found.x[slots.size :]
        finer = rates + np.linspace(-1, 1, 81)[:, None] * (top - floor) / 10**zoom
        edges = np.sort(np.hstack([edges, np.clip(finer, floor, top).T]))
    return rates


def cqi_bps(cqi, table, overhead, layers=1):
    """From the efficiencies as TS 38.214 prints them, to four decimals."""
    low = [0.1523, 0.2344, 0.3770, 0.6016, 0.8770, 1.1758]
    shared = [1.4766, 1.9141, 2.4063, 2.7305, 3.3223, 3.9023, 4.5234, 5.1152, 5.5547]
    printed = {"64qam": low + shared, "256qam": [*low[::2], *shared, 6.2266, 6.9141, 7.4063]}
    efficiency = np.interp(cqi, range(16), [0, *printed[table]])
    return layers * efficiency * BANDWIDTH * 14 / 15 * (1 - overhead)


def alpha_fair(rate, alpha):
    with np.errstate(divide="ignore"):
        return np.log(rate) if alpha == 1 else np.power(rate, 1.0 - alpha) / (1 - alpha)


def enumerate_leasing(values, chances, prices, price_chances, reservation_price, top):
    """Surplus, on-demand quantity and its cost for each reservation, trying every purchase.

    `values[session, n]` is the money that n sub-channels are worth; `top(n)` the most allowed.
    """
    values, prices = np.asarray(values), np.asarray(prices, dtype=float)
    weight = np.outer(chances, price_chances)
    table = []
    for reserved in range(values.shape[1]):
        extra = np.arange(min(top(reserved), values.shape[1] - 1) - reserved + 1)
        net = values[:, None, reserved + extra] - prices[None, :, None] * extra
        bought = net.argmax(axis=2)
        surplus = (weight * net.max(axis=2)).sum() - reservation_price * reserved
        table.append((surplus, (weight * bought).sum(), (weight * bought * prices).sum()))
    return np.array(table)
