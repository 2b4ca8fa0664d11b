"""Slow, plain ways to the same numbers, sharing no code with the solver."""

import math

import numpy as np
from scipy.integrate import quad

BANDWIDTH = 180_000


def slot_rates(snr_db, slots, seed):
    """Bit/s/Hz as [slot, user]."""
    snr = 10 ** (np.asarray(snr_db) / 10)
    return np.log2(1 + snr * np.random.default_rng(seed).exponential(size=(slots, snr.size)))


def rate_by_quadrature(snr_db, weight, user):
    """Bit/s/Hz on one sub-channel, integrating over the user's own fading gain."""
    snr = 10 ** (np.asarray(snr_db) / 10)
    others = np.arange(snr.size) != user

    def integrand(log_gain):
        gain = math.exp(log_gain)
        rate = math.log1p(snr[user] * gain)
        needed = np.expm1(np.minimum(rate * weight[user] / weight[others], 200)) / snr[others]
        return rate * np.prod(-np.expm1(-needed)) * gain * math.exp(-gain)

    pieces = [-40, -12, -6, -3, -1, 0, 1, 2, 3, 4.5]
    return quad(integrand, -40, 4.5, points=pieces, epsabs=0, epsrel=1e-10, limit=400)[
        0
    ] / math.log(2)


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
