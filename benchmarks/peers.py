"""What one would use without Sublease. Rates are in bit/s/Hz on one sub-channel."""

import math

import cvxpy as cp
import numpy as np
from scipy.integrate import quad
from scipy.optimize import fsolve


def published_rates(snr_db, alpha):
    """The paper's fixed point, r_k = E[b_k; U'(r_k) b_k is the largest], by fsolve over quad."""
    snr = 10 ** (np.asarray(snr_db) / 10)

    def achieved(weight, user):
        ratio, rivals = weight[user] / np.delete(weight, user), np.delete(snr, user)

        def integrand(gain):
            rate = math.log1p(snr[user] * gain)
            wins = np.prod(1 - np.exp(-np.expm1(np.minimum(rate * ratio, 700)) / rivals))
            return rate * wins * math.exp(-gain)

        return quad(integrand, 0, np.inf)[0] / math.log(2)

    def mismatch(log_rate):
        weight = np.exp(-alpha * log_rate)
        return np.log([achieved(weight, user) for user in range(snr.size)]) - log_rate

    with np.errstate(over="ignore"):
        return np.exp(fsolve(mismatch, np.log(np.log2(1 + snr) / snr.size), xtol=1e-7))


def sampled_rates(snr_db, alpha, slots, rng):
    """Time shares of sampled slots, by CVXPY."""
    snr = 10 ** (np.asarray(snr_db) / 10)
    slot_rates = np.log2(1 + snr * rng.exponential(size=(slots, snr.size)))
    share, rates = cp.Variable(slot_rates.shape, nonneg=True), cp.Variable(snr.size)
    totals = cp.sum(cp.multiply(share, slot_rates), axis=0)
    utility = slots * cp.sum(cp.power(rates, 1 - alpha))
    constraints = [cp.sum(share, axis=1) <= 1, slots * rates == totals]
    cp.Problem(cp.Maximize(utility), constraints).solve(solver=cp.CLARABEL)
    return rates.value


def sampled_reservation(sessions, rng):
    """The paper's scenario with alpha 1, on sampled sessions, by CVXPY."""
    users, prices = rng.integers(0, 17, sessions), rng.uniform(0.8, 1.8, sessions)
    busy = users > 0
    reserved, bought = cp.Variable(nonneg=True), cp.Variable(busy.sum(), nonneg=True)
    surplus = 5 * users[busy] @ cp.log(reserved + bought) - prices[busy] @ bought
    cp.Problem(cp.Maximize(surplus - sessions * reserved)).solve(solver=cp.CLARABEL)
    return float(reserved.value)
