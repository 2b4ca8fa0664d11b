import numpy as np
import pytest

from solver import AlphaFair, Cell, Exponential, Log1p, solve_policy
from solver.simulation.crowds import Crowds

UTILITIES = [AlphaFair(0), AlphaFair(0.5), AlphaFair(1), AlphaFair(10), Log1p(), Exponential()]


@pytest.mark.parametrize("utility", UTILITIES, ids=repr)
def test_the_purchase_against_brute_force(utility):
    rng = np.random.default_rng(1)
    snr_db, totals = rng.uniform(-6, 12, 3), np.arange(15)
    utilities = np.array(
        [solve_policy(snr_db, subchannels=n, utility=utility).total_utility for n in totals]
    )
    # From dearer than any sub-channel to cheaper than all, with a price between each two.
    gains = np.diff(utilities)[1:]
    prices = np.concatenate([[gains[0] * 1e4], gains * 1.03, gains * 0.97, [0]])
    crowds = Crowds(np.tile(snr_db, (prices.size, 1)), utility, Cell())
    for fewest, most in (0, 14), (4, 9), (6, 6):
        surplus = (utilities - prices[:, None] * totals)[:, fewest : most + 1]
        best = crowds.best_total(prices, fewest, most)
        assert best.tolist() == (fewest + surplus.argmax(axis=1)).tolist()


def test_large_purchases_against_theory():
    demands = np.array([1e3, 1e5])
    crowds = Crowds(np.zeros((2, 4)), AlphaFair(1), Cell())
    assert crowds.best_total(4 / demands, 0, 10**15).tolist() == demands.tolist()
